"""`lbmp check`."""

from lbmp.api import cases
from lbmp.cli.app import Case, OnlyDay, app
from lbmp.cli.terminal import show


@app.command()
def check(case: Case, day: OnlyDay = None) -> None:
    """Validate a case without running it, and list every problem."""
    show(str(cases.check(case, day)))
