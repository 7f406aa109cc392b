"""Fail if a file of the package is missing from the wheel, as happens when pyproject.toml does not list its folder."""

import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDERS = {"lbmp": "lbmp", **{name: f"lbmp/{name}" for name in ("contracts", "flows", "sql", "tasks")}}


def package_files() -> set[str]:
    return {
        f"{installed}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, installed in FOLDERS.items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


if __name__ == "__main__":
    with zipfile.ZipFile(sys.argv[1]) as wheel:
        missing = sorted(package_files() - set(wheel.namelist()))
    if missing:
        sys.exit("Missing from the wheel; see [tool.setuptools] in pyproject.toml:\n" + "\n".join(missing))
