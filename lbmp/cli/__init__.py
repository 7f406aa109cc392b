"""The `lbmp` command. Every module in `commands/` adds itself to the app."""

import atexit
import gc
import importlib
import pkgutil
import sys

from lbmp.cli import commands
from lbmp.cli.app import app
from lbmp.cli.terminal import report
from lbmp.errors import InputError, LbmpError


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 on success, 2 for bad input or usage, and 1 for anything else."""
    # The libraries hold millions of objects, which Python would search for garbage as they load and as it exits.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")
    try:
        app(arguments, prog_name="lbmp")
    except InputError as error:
        for problem in error.problems:
            report(f"error: {problem}")
        sys.exit(2)
    except (LbmpError, OSError) as error:
        report(f"error: {error}")
        sys.exit(1)
