"""The short form of `benchmarks/soak.py`, which makes its own assertions."""

import subprocess
import sys
from pathlib import Path

SOAK = Path(__file__).parents[2] / "benchmarks" / "soak.py"


def test_each_interval_posts_once_over_the_clock_change_despite_kills_and_bad_data(prefect_api_url, tmp_path):
    options = ["--short", "--kills", "3", "--api-url", prefect_api_url, "--folder", tmp_path]
    soak = subprocess.run([sys.executable, SOAK, *options], capture_output=True, text=True, check=False)
    assert soak.returncode == 0, soak.stdout + soak.stderr
