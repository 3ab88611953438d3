import subprocess
import sys
from pathlib import Path

import pytest

import incflow

TRACKERS = {
    "maxflow": incflow.IncrementalMaxFlow,
    "resistance": incflow.IncrementalResistance,
    "pnorm": lambda s, t: incflow.IncrementalPNormFlow({s: -1, t: 1}, p=2, threshold=0.1),
}


@pytest.fixture(params=TRACKERS)
def problem(request):
    return request.param


@pytest.fixture
def make(problem):
    """Makes a tracker from a source and a sink."""
    return TRACKERS[problem]


@pytest.fixture
def run_script():
    """Runs a scenario of scenarios.py in a process of its own, and returns what it printed."""

    def run(*arguments):
        done = subprocess.run(
            [
                sys.executable,
                "-c",
                Path(__file__).with_name("scenarios.py").read_text(),
                *arguments,
            ],
            cwd=Path(incflow.__file__).parents[1],
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
