import pytest

from lbmp.engine.code_version import calculation_id

PYTHON = '"""A rule."""\ndef cost(mw):\n    """In dollars."""\n    return f"{mw * 2:.2f}", "a b"\n'
SQL = "-- A rule.\nSELECT mw * 2, 'a -- b' FROM offers;"


@pytest.mark.parametrize(
    ("name", "old", "new", "counts"),
    [
        ("rule.py", '"""In dollars."""', "# Reworded.\n", False),
        ("rule.py", '"""A rule."""', "", False),
        ("rule.py", "(mw)", "(\n    mw,\n)", False),
        ("rule.py", '"a b"', "'a b'", False),
        ("rule.py", "* 2", "* 2.0", True),
        ("rule.py", "* 2", "/ 2", True),
        ("rule.py", '"a b"', '"a  b"', True),
        ("rule.sql", "-- A rule.", "/* It's\nreworded. */", False),
        ("rule.sql", "mw * 2, ", "\n    mw*2,  -- doubled\n", False),
        ("rule.sql", "-- b", "-- c", True),
        ("rule.sql", "* 2", "* 3", True),
    ],
)
def test_only_what_the_code_does_counts(name, old, new, counts):
    text = PYTHON if name.endswith(".py") else SQL
    assert old in text
    assert (calculation_id({name: text}) != calculation_id({name: text.replace(old, new)})) == counts
