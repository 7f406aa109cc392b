"""MATLAB text as statements, less its comments and continuations. Nothing is ever run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lbmp.errors import InputError

_TOKEN = re.compile(
    r"""(?P<comment>[%\#][^\n]*)
    |(?P<continuation>\.\.\.[^\n]*\n?)
    |(?P<string>(?<![\w\])}.'])'[^'\n]*+(?:''[^'\n]*+)*+'|"[^"\n]*+")
    |(?P<open>[\[({])
    |(?P<close>[\])}])
    |(?P<separator>[;,\n])
    |(?P<text>(?:[^%\#'"\[\](){};,\n.]++|\.(?!\.\.))++|.)""",
    re.VERBOSE,
)
_CLOSERS = {"[": "]", "(": ")", "{": "}"}


@dataclass(frozen=True)
class Statement:
    """Text that semicolons and line ends inside brackets break into pieces, each with the line it starts on."""

    pieces: list[tuple[int, str]]

    @property
    def line(self) -> int:
        return self.pieces[0][0]


def statements(text: str, file: str) -> Iterator[Statement]:
    line, piece_line = 1, 0
    opened: list[tuple[str, int]] = []
    pieces: list[tuple[int, str]] = []
    piece: list[str] = []
    for token in _TOKEN.finditer(_without_block_comments(text, file) + "\n\n"):
        kind, word = token.lastgroup, token[0]
        if kind == "open":
            opened.append((word, line))
        elif kind == "close" and (not opened or _CLOSERS[opened.pop()[0]] != word):
            raise InputError(f"{file}, row {line}: {word!r} closes no bracket of its kind")
        if kind == "separator" and not (opened and word == ","):
            if piece_line:
                pieces.append((piece_line, "".join(piece).strip()))
            piece, piece_line = [], 0
            if pieces and not opened:
                yield Statement(pieces)
                pieces = []
        elif kind == "continuation":
            piece.append(" ")
        elif kind != "comment":
            piece.append(word)
            piece_line = piece_line or (0 if word.isspace() else line)
        line += word.endswith("\n")
    if opened:
        raise InputError(f"{file}, row {opened[0][1]}: {opened[0][0]!r} is never closed; is the file cut short?")


def _without_block_comments(text: str, file: str) -> str:
    """Blank the lines from %{ to %}. The marks stand alone on their lines, and may nest."""
    lines, opened = text.split("\n"), []
    for at, line in enumerate(lines):
        mark = line.strip()
        if mark in ("%{", "#{"):
            opened.append(at + 1)
        elif opened:
            lines[at] = ""
            if mark in ("%}", "#}"):
                opened.pop()
    if opened:
        raise InputError(f"{file}, row {opened[0]}: the block comment is never closed")
    return "\n".join(lines)
