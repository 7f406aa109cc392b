"""The manual's examples, read from its pages and run in this process, in the current folder.

`sh` blocks write files and give commands, `console` blocks give each command's output too, `python` blocks are run and
`pycon` blocks are doctests. In an output, `...` stands for any text.
"""

import doctest
import io
import re
import shlex
from contextlib import redirect_stdout
from itertools import groupby
from pathlib import Path

import pytest

from lbmp.cli import main

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_FILE = re.compile(r"^cat > (\S+) <<EOF\n(.*?)^EOF\n", re.MULTILINE | re.DOTALL)
_LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def read(page, section=None):
    text = (ROOT / page).read_text(encoding="utf-8")
    return text.split(f"\n## {section}\n")[1].split("\n## ")[0] if section else text


def commands(language, block):
    """The arguments of each `lbmp` command in a block, with the output shown for it."""
    if language not in ("sh", "console"):
        return
    # A command ends at the first line break outside quotes.
    pattern = r'^\$ ((?:"[^"]*"|.)*)\n((?:(?!\$ ).*\n)*)' if language == "console" else r'((?:"[^"]*"|.)+)\n()'
    for line, shown in re.findall(pattern, _FILE.sub("", block).replace("\\\n", ""), re.MULTILINE):
        for _, group in groupby(shlex.split(line, comments=True), "&&".__eq__):
            words = list(group)
            words = words[2:] if words[:2] == ["uv", "run"] else words
            if words[0] == "lbmp":
                yield words[1:], shown


def write_files(text):
    for name, content in _FILE.findall(text):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content, encoding="utf-8")


def call(arguments):
    """What a command prints. It must succeed."""
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)) as out:
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        printed = out.buffer.getvalue().decode()
    assert stopped.value.code == 0, f"lbmp {shlex.join(arguments)}\n{printed}"
    return printed


def follow(text, languages=("sh", "console", "python", "pycon")):
    """Do as the text says, and check what it shows. Returns all that its commands print, and the names it defines."""
    blocks = [(language, block) for language, block in FENCE.findall(text) if language in languages]
    assert blocks
    printed, names = "", {}
    for language, block in blocks:
        write_files(block)
        for arguments, shown in commands(language, block):
            printed += (output := call(arguments))
            assert not shown or doctest.OutputChecker().check_output(shown, output, _LOOSELY), f"{shown}\n{output}"
        if language == "python":
            exec(block, names)
        elif language == "pycon":
            example, faults = doctest.DocTestParser().get_doctest(block, names, "the manual", None, 0), []
            doctest.DocTestRunner(verbose=False, optionflags=_LOOSELY).run(example, out=faults.append)
            assert not faults, "".join(faults)
    return printed, names
