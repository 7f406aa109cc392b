"""Plotly's script, made to start sooner.

The Python package has only the full bundle. Each edit here leaves a bundle that it does not recognise as it is, which
is slower but draws the same.
"""

import re

from plotly.offline import get_plotlyjs  # type: ignore[import-untyped, unused-ignore]

_WRAPPED = re.compile(r'\(\s*function\(root, factory\) \{.{0,400}?\(\) => \{\n("use strict";)', re.DOTALL)
_UNWRAPPED = re.compile(r"\nreturn Plotly;\n\}\)\);\s*$")
_TRACE_MODULES = re.compile(r"\.register\(\[((?:[\w$]+\(\),){20,}[\w$]+\(\))\]\)")
# Scatter is part of Plotly's core. The costly modules, for 3D and maps, come after the two others that are drawn.
_UNTIL_ALL_ARE_FOUND = (
    ".register(((wanted) => [{}].flatMap((load) => wanted.size ? (wanted.delete(load().name), load()) : []))"
    '(new Set(["bar", "heatmap"])))'
)


def plotly_script() -> str:
    return _without_later_traces(_without_wrapper(get_plotlyjs()))


def _without_wrapper(script: str) -> str:
    """A browser reads all five megabytes once more for each function that is wrapped around them."""
    start, end = _WRAPPED.search(script, 0, 1000), _UNWRAPPED.search(script, len(script) - 100)
    if not (start and end):
        return script
    return script[: start.start()] + script[start.start(1) : end.start()]


def _without_later_traces(script: str) -> str:
    return _TRACE_MODULES.sub(lambda found: _UNTIL_ALL_ARE_FOUND.format(found[1].replace("()", "")), script)
