"""Settings and fixtures that the tests share."""

import os
from pathlib import Path

import pytest

# The tests already use every core. Workers and notebook kernels inherit these before NumPy loads.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


@pytest.fixture(scope="session")
def shared():
    """Reference series and downloads that may not be redistributed, kept beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("there is no folder ../shared with the reference files")
    return folder


@pytest.fixture
def tiny_course(tmp_path):
    """A course of a few files, which a test may change to imitate a new release."""
    root = tmp_path / "source"
    for name in (
        "lessons/welcome.ipynb",
        "lessons/01_returns.ipynb",
        "lessons/exercises/01_returns.ipynb",
        "course/install.md",
        "data/README.md",
    ):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(b"first")
    return root
