"""A module that has gone back to its first path still answers to both."""

import subprocess
import sys


def test_the_engine_of_sweeps_is_an_attribute_and_loads_no_pandas():
    program = (
        "import sys, obbp_core; assert obbp_core.trials.COLUMNS; assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
