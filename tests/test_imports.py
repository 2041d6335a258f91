"""A script that only fits models should not wait for the plotting and notebook libraries."""

import subprocess
import sys

SCRIPT = """
import sys
import volcourse as vc

def heavy():
    return sorted({"matplotlib", "ipywidgets", "statsmodels", "arch", "numba"} & set(sys.modules))

print(heavy())
repr(vc.Model().fit(vc.datasets.load("dem_gbp")["returns"]))
print(heavy())
"""


def test_importing_and_fitting_load_no_heavy_library():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == ["[]", "[]"]
