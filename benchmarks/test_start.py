"""Whole commands beside the import of numpy."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from benchmarks.conftest import compare
from tests.support import write_log

TLD = Path(sys.executable).with_name("tld")

compare("tld rate dual-channel / import numpy", "rate", "numpy", "goal: at most 3")
compare("tld check dual-channel / import numpy", "check", "numpy", "goal: at most 3")


@pytest.mark.parametrize("name", ["numpy", "rate", "check"])
def test_process(timed, tmp_path, name):
    log = write_log(tmp_path / "log.csv", ["1000 inspection", "1050 fault T2_A", "1100 fault CCDL"])
    command = {
        "numpy": [sys.executable, "-c", "import numpy"],
        "rate": [TLD, "rate", "dual-channel", "T2_A", "CCDL"],
        "check": [TLD, "check", "dual-channel", log],
    }[name]
    done = timed(name, partial(subprocess.run, command, capture_output=True, check=True), rounds=15)
    assert name == "numpy" or b"80 per million h" in done.stdout
