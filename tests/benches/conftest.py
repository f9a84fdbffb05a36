"""`make test-benches` runs these tests, and sets LVDSEMU, LVDSEMU_LIBRARY and COCOTB_PYTHON."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    def run(arguments):
        return subprocess.run([os.environ["LVDSEMU"], *shlex.split(arguments)], check=True,
                              capture_output=True, text=True, timeout=60).stdout
    return run


@pytest.fixture
def make(tmp_path):
    """Runs make in a folder of the checkout, and returns its status and all that it printed."""
    def run(folder, *arguments):
        unset = "MAKEFLAGS", "MAKELEVEL", "PYTHONPATH", "PYTEST_CURRENT_TEST"
        done = subprocess.run(
            ["make", "-j2", "-C", ROOT / folder, f"OUT={tmp_path}",
             f"LVDSEMU_LIBDIR={Path(os.environ['LVDSEMU_LIBRARY']).parent}", *arguments],
            env={name: value for name, value in os.environ.items() if name not in unset},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300)
        return done.returncode, done.stdout
    return run
