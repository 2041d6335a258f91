"""Quick versions of tests/size_study.py, and the power that a test of the right size must have."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from scipy import stats

import volcourse as vc

study = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "size_study.py")))


def assert_right_size(p_values):
    """Within 99.9% binomial bounds. So few draws see a test that rejects too seldom only at 50%."""
    for level in (0.05, 0.5):
        low, high = stats.binom.interval(0.999, len(p_values), level)
        rejections = (p_values < level).sum()
        assert rejections.between(low, high).all(), (level, rejections.to_dict())


def series_p_values(case, tests, replications):
    samples = study.series_samples(study.SERIES_CASES[case], replications, 500, seed=1)
    return study.p_values({name: study.SERIES_TESTS[name] for name in tests}, samples)


# Fat tails skew McLeod-Li's distribution at this sample size: see course/validation.md.
@pytest.mark.parametrize(("case", "others"), [("Normal", ["McLeod-Li"]), ("t(8)", [])])
def test_size_on_independent_draws(case, others):
    tests = ["Phillips-Perron", "Robust Ljung-Box", "Rank", *others]
    assert_right_size(series_p_values(case, tests, 120))


def test_only_the_robust_ljung_box_keeps_its_size_under_garch():
    found = series_p_values("GARCH, t(8)", ["Ljung-Box", "Robust Ljung-Box"], 300)
    assert_right_size(found[["Robust Ljung-Box"]])
    assert (found["Ljung-Box"] < 0.05).sum() > stats.binom.ppf(0.999, 300, 0.05)


@pytest.mark.parametrize(
    ("case", "tests"),
    [
        ("ARCH(1), normal", ["Li-Mak", "Squared", "Absolute"]),
        ("GARCH, t(5), t likelihood", ["Absolute"]),
    ],
)
def test_size_on_residuals(case, tests):
    fits = study.fitted_samples(study.RESIDUAL_CASES[case], 100, 1000, seed=1)
    assert_right_size(study.p_values({name: study.RESIDUAL_TESTS[name] for name in tests}, fits))


def test_power_against_an_autoregression_with_garch():
    case = study.Case(study.AR_GARCH, study.GARCH | {"ar1": 0.3})
    # The study cumulates its draws for the unit-root tests; here they must stay stationary.
    samples = list(study.series_samples(case, 10, 2000, seed=1))
    tests = study.SERIES_TESTS | {
        "ADF": vc.diagnostics.adf,
        "Phillips-Perron": vc.diagnostics.phillips_perron,
    }
    assert ((study.p_values(tests, samples) < 0.05).mean() >= 0.9).all()


def test_power_against_too_short_a_memory():
    samples = study.series_samples(study.RESIDUAL_CASES["GARCH, normal"], 10, 2000, seed=1)
    found = study.p_values(study.RESIDUAL_TESTS, map(study.ARCH1.fit, samples))
    assert ((found < 0.05).mean() >= 0.9).all()
