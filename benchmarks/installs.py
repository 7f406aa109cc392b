"""This checkout and the baseline release, each installed with its bytecode, on the same libraries."""

import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import HERE, Measurement, measure

BASELINE = "c04932d"


@dataclass(frozen=True)
class Install:
    folder: TemporaryDirectory[str]

    def measure(self, *arguments: object, timeout: float) -> Measurement:
        packages = str(Path(self.folder.name, "packages"))
        return measure([sys.executable, "-P", "-m", "lbmp", *arguments], timeout, PYTHONPATH=packages)


@cache
def installed(commit: str = "HEAD") -> Install:
    """Changes that are not committed are left out."""
    folder = TemporaryDirectory()
    source, packages = Path(folder.name, "source"), Path(folder.name, "packages")
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", HERE.parent, source], check=True)
    subprocess.run(["git", "-C", source, "checkout", "--quiet", "--detach", commit], check=True)
    options = ["--quiet", "--no-deps", "--compile-bytecode", "--python", sys.executable, "--target", packages]
    subprocess.run(["uv", "pip", "install", *options, source], check=True)
    return Install(folder)
