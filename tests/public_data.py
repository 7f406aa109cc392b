"""Data sets that are too large for the repository. The tests that read them skip where they are absent."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("LBMP_PUBLIC_DATA") or Path(__file__).parents[2] / "shared/data").expanduser().absolute()
SHARED = DATA.parent


def needs(folder):
    return pytest.mark.skipif(not (DATA / folder).is_dir(), reason=f"the public {folder} files are absent")
