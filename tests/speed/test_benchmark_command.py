"""The benchmark runs and reports. How fast anything is, is not tested."""

import subprocess
import sys
from pathlib import Path

import pytest


def run(*arguments):
    command = [sys.executable, Path(__file__).with_name("benchmark.py"), *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=200)


def test_a_chosen_case_gives_a_ratio_and_a_lead_for_each_currency():
    done = run("garch", "--repeats", "1")
    assert done.returncode == 0, done.stderr
    header, *rows = (line.split() for line in done.stdout.partition("\ngarch\n")[2].splitlines())
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert [row["data"] for row in rows] == ["JPY", "GBP", "SEK"]
    for row in rows:
        ratio = float(row["peer_ms"]) / float(row["ours_ms"])
        assert float(row["ratio"]) == pytest.approx(ratio, rel=0.01)
        assert 0 <= float(row["lead"]) < 1


def test_an_unknown_case_is_named_beside_the_real_ones():
    done = run("garhc")
    assert done.returncode == 2
    assert "garhc" in done.stderr
    assert "figarch" in done.stderr
