import shutil

import pytest
from changing_day import ChangingDay


@pytest.fixture(scope="session")
def _first_ten_minutes(tmp_path_factory):
    day = ChangingDay(folder := tmp_path_factory.mktemp("changing"))
    day.load(80, 80)
    day.run(10)
    return folder


@pytest.fixture
def live(_first_ten_minutes, tmp_path):
    """Posted to 00:10, at 80 MW and $20."""
    return ChangingDay(shutil.copytree(_first_ten_minutes, tmp_path / "live"))
