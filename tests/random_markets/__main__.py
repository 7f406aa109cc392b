"""Write a draw as a case: SEED FOLDER [FEATURE TO LEAVE OUT ...]."""

import sys
from pathlib import Path

from random_markets import random_market

seed, folder, *without = sys.argv[1:]
random_market(int(seed), without=without).write(Path(folder))
