import pandas as pd
import pytest

import volcourse as vc


@pytest.fixture(scope="session")
def dem_gbp():
    return vc.datasets.load("dem_gbp")["returns"]


@pytest.fixture(scope="session")
def dem_gbp_fit(dem_gbp):
    return vc.Model().fit(dem_gbp)


@pytest.fixture
def dated(dem_gbp):
    """The benchmark returns on made-up weekdays, in a copy that a test may spoil."""
    dates = pd.bdate_range("2001-01-01", periods=len(dem_gbp))
    return pd.Series(dem_gbp.to_numpy(), index=dates, copy=True)
