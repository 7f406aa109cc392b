"""Plain text for the terminal: results on stdout, everything else on stderr."""

import re
import sys
from collections.abc import Collection, Iterator, Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Spell out control characters, so that a name in a case cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def _printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def show(text: str) -> None:
    print(_printable_lines(text))


def report(text: str) -> None:
    print(_printable_lines(text), file=sys.stderr, flush=True)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> Iterator[str]:
    """Lines of aligned columns, never cut short. The columns numbered in `right` are aligned right."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = ((cell.rjust if index in right else cell.ljust)(widths[index]) for index, cell in enumerate(row))
        yield "  ".join(padded).rstrip()


def show_conversion(case: object, notes: list[str]) -> None:
    show("\n".join([f"Wrote {case}. What is approximated or left out:", *(f"- {note}" for note in notes)]))
