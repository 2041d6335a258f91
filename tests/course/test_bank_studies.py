"""The studies that need a bank's files are skipped without them, and only then."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FILES = {"shilling": ["cbk_usd.csv"], "dalasi": ["cbg_usd.json", "cbg_eur.json", "cbg_gbp.json"]}


@pytest.mark.parametrize(
    ("present", "skipped", "planned"),
    [
        (FILES["shilling"] + FILES["dalasi"][:2], "gmd_cbg", "shilling"),
        (FILES["dalasi"], "kes_cbk", "dalasi"),
    ],
)
def test_only_the_study_with_a_missing_file_is_skipped(tmp_path, present, skipped, planned):
    for name in present:
        (tmp_path / name).touch()
    # A plan runs no cell, so nothing can be downloaded even if the skipping is broken.
    command = [sys.executable, "-m", "pytest", "-n0", "--setup-plan", "-p", "no:cacheprovider"]
    done = subprocess.run(
        [*command, *(f"lessons/studies/{study}.ipynb" for study in FILES)],
        cwd=ROOT,
        env=os.environ | {"VOLCOURSE_DOWNLOADS": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    (reason,) = [line for line in done.stdout.splitlines() if line.startswith("SKIPPED")]
    assert f"{skipped} has not been downloaded" in reason
    assert [study for study in FILES if f"{study}.ipynb::Cell" in done.stdout] == [planned]
