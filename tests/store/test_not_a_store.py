from datetime import date

import duckdb
import pytest

from lbmp.errors import InputError
from lbmp.store.day_file import DayFile


def another_database(path):
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE other (a INTEGER)")


@pytest.mark.parametrize("write", [lambda path: path.write_text("garbage"), another_database])
def test_a_file_that_is_no_day_file_is_bad_input(tmp_path, write):
    file = DayFile(tmp_path, date(2026, 7, 15))
    write(file.path)
    with pytest.raises(InputError, match=r"2026-07-15\.duckdb cannot be read as a day file"), file.read():
        pass
