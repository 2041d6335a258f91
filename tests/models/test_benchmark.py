"""Normal GARCH(1,1) on DEM/GBP, against Fiorentini, Calzolari and Panattoni (1996).

The figures are as recorded in the TSP benchmarks and in R's tsgarch. `pytest -s` shows the errors.
"""

import numpy as np
import pytest

NAMES = ["mu", "omega", "alpha1", "beta1"]
PUBLISHED = {
    "estimate": [-0.0061904083799, 0.0107613978518, 0.15313406182, 0.80597367031],
    "hessian": [0.00846212, 0.00285271, 0.0265228, 0.0335527],
    "opg": [0.00843359, 0.00132298, 0.0139737, 0.0165604],
    "robust": [0.009189354, 0.006493186, 0.053531703, 0.07246145],
}
LOGLIK = -1106.60788104129


@pytest.mark.parametrize("kind", PUBLISHED)
def test_five_significant_digits(dem_gbp_fit, kind):
    ours = dem_gbp_fit.params if kind == "estimate" else dem_gbp_fit.std_errors(kind)
    errors = np.abs(ours[NAMES] / PUBLISHED[kind] - 1)
    print(kind, *(f"{name} {ours[name]:.6g} ({errors[name]:.1e})" for name in NAMES))
    assert (errors < 1e-5).all()


def test_log_likelihood(dem_gbp_fit):
    print(f"log-likelihood {dem_gbp_fit.loglik:.11f}")
    at_published = dem_gbp_fit.model.filter(
        dict(zip(NAMES, PUBLISHED["estimate"], strict=True)), dem_gbp_fit.returns
    )
    assert dem_gbp_fit.loglik == pytest.approx(at_published.loglik, abs=1e-8)
    # Our copy of the returns has six decimals. That rounding moves the sum by about 3e-5.
    assert dem_gbp_fit.loglik == pytest.approx(LOGLIK, abs=1e-4)


def test_the_fit_is_clean_and_defaults_to_robust_errors(dem_gbp_fit):
    assert dem_gbp_fit.converged is True
    assert not dem_gbp_fit.notes
    np.testing.assert_allclose(dem_gbp_fit.std_errors(), PUBLISHED["robust"], rtol=1e-5)
