"""Data sets that are too large for the repository. The tests that read them skip where they are absent."""

from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
DATA = SHARED / "data"


def needs(folder):
    return pytest.mark.skipif(not (DATA / folder).is_dir(), reason=f"the public {folder} files are absent")
