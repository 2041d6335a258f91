import json

import numpy as np
import pandas as pd
import pytest

import volcourse as vc
from volcourse.models.multivariate.model import CCC, DCC


@pytest.fixture(scope="session")
def published_results(shared):
    return json.loads((shared / "reference" / "published.json").read_text())


@pytest.fixture(scope="session")
def currencies():
    """Three currencies against the dollar, through September 1992."""
    rates = vc.datasets.load("fed_daily").loc["1990":"1995", ["GBP", "JPY", "CHF"]]
    return vc.log_returns(rates.dropna())


@pytest.fixture(scope="session")
def joint(currencies):
    return DCC(errors=vc.StudentT()).fit(currencies)


@pytest.fixture(scope="session")
def garch_margin():
    return {"mu": 0.03, "omega": 0.02, "alpha1": 0.08, "beta1": 0.9}


@pytest.fixture(scope="session")
def draw_joint(garch_margin):
    """A DCC path if `params` has an a, or else a CCC path."""

    def draw(params, n, seed=0, k=3, correlation=0.5):
        errors = vc.StudentT() if "nu" in params else vc.Normal()
        model = (DCC if "a" in params else CCC)(errors=errors)
        margins = {f"c{i}": garch_margin for i in range(k)}
        return model.simulate(
            params, n, margins=margins, correlation=correlation, seed=seed, burn=200
        )

    return draw


@pytest.fixture(scope="session")
def margin_z():
    return lambda fit: pd.DataFrame({c: m.std_residuals for c, m in fit.margins.items()}).to_numpy()


@pytest.fixture(scope="session")
def matrices():
    return lambda table: np.reshape(table.to_numpy(), (-1, table.shape[1], table.shape[1]))
