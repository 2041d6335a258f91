"""Moments, memory and stationarity against closed forms, matrix products and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import volcourse as vc


def model_for(params):
    arch, garch = (
        [int(name[len(prefix) :]) for name in params if name.startswith(prefix)]
        for prefix in ("alpha", "beta")
    )
    errors = vc.StudentT() if "nu" in params else vc.Normal()
    return vc.Model(vc.ARMA(constant=False), vc.GARCH(arch=arch, garch=garch), errors)


def theory(**params):
    return model_for(params).theory({"omega": 0.2} | params)


@pytest.mark.parametrize(("a", "b"), [(0.1, 0.85), (0.3, 0.0), (0.02, 0.975), (0.0, 0.5)])
@pytest.mark.parametrize(("shape", "k"), [({}, 3), ({"nu": 8}, 4.5)])
def test_garch_1_1_closed_forms(a, b, shape, k):
    found, lags = theory(alpha1=a, beta1=b, **shape), np.arange(12)
    assert_allclose(found.persistence(), a + b)
    assert_allclose(found.unconditional_variance(), 0.2 / (1 - a - b))
    assert_allclose((a + b) ** found.half_life(), 0.5)
    assert_allclose(found.kurtosis(), k * (1 - (a + b) ** 2) / (1 - (a + b) ** 2 - (k - 1) * a**2))
    first = a * (1 - a * b - b**2) / (1 - 2 * a * b - b**2)
    assert_allclose(found.acf_of_squares(12), first * (a + b) ** lags, atol=1e-12)
    assert_allclose(found.arch_weights(12), a * b**lags)
    assert list(found.arch_weights(12).index) == list(lags + 1)


HIGHER = [
    {"alpha1": 0.1, "alpha2": 0.15},
    {"alpha1": 0.05, "alpha2": 0.05, "beta1": 0.4, "beta2": 0.3},
    {"alpha1": 0.08, "beta1": 0.3, "beta3": 0.5},
    {"alpha1": 0.05, "alpha4": 0.08, "beta2": 0.6},
    {"alpha2": 0.1, "beta1": 0.7, "beta3": 0.0},
]


def companion(params):
    """F and G in X_t = (F + z_t^2 G) X_{t-1} + constant, for X = (h_{t+1}, ..., e_t^2, ...)."""
    m = 5
    alpha, beta = (
        np.array([params.get(f"{p}{lag}", 0.0) for lag in range(1, m + 1)])
        for p in ("alpha", "beta")
    )
    fixed, random = np.eye(2 * m - 1, k=-1), np.zeros((2 * m - 1, 2 * m - 1))
    fixed[0], fixed[m] = np.append(beta, alpha[1:]), 0.0
    random[0, 0], random[m, 0] = alpha[0], 1.0
    return fixed, random


@pytest.mark.parametrize("params", HIGHER, ids=str)
def test_higher_orders_against_the_companion_form(params):
    (f, g), found = companion(params), theory(**params)
    a, c = f + g, 0.2 * np.eye(len(f))[0]
    first = np.linalg.solve(np.eye(len(a)) - a, c)
    carry = np.kron(a, a) + 2 * np.kron(g, g)
    constant = np.kron(c, c) + np.kron(c, a @ first) + np.kron(a @ first, c)
    second = np.linalg.solve(np.eye(len(carry)) - carry, constant).reshape(a.shape)
    assert_allclose(found.unconditional_variance(), first[0])
    assert_allclose(found.kurtosis(), 3 * second[0, 0] / first[0] ** 2)

    covariance = second - np.outer(first, first)
    acf = [(np.linalg.matrix_power(a, k) @ covariance)[5, 5] for k in range(1, 9)]
    assert_allclose(found.acf_of_squares(8), np.divide(acf, covariance[5, 5]), atol=1e-12)
    weights = [(np.linalg.matrix_power(f, k) @ g)[0, 0] for k in range(8)]
    assert_allclose(found.arch_weights(8), weights, atol=1e-14)
    radius = np.abs(np.linalg.eigvals(a)).max()
    assert_allclose(found.stationarity().radius, radius)
    assert_allclose(radius ** found.half_life(), 0.5)


@pytest.mark.parametrize("params", [{"alpha1": 0.1, "beta1": 0.7}, *HIGHER[1:4]], ids=str)
def test_against_a_long_simulation(params):
    path = model_for(params).simulate({"omega": 0.2} | params, 1_000_000)
    found, squares = theory(**params), path["returns"].to_numpy() ** 2
    assert_allclose(squares.mean(), found.unconditional_variance(), rtol=0.01)
    assert_allclose(np.mean(squares**2) / squares.mean() ** 2, found.kurtosis(), rtol=0.02)
    acf = [np.corrcoef(squares[k:], squares[:-k])[0, 1] for k in range(1, 6)]
    assert_allclose(acf, found.acf_of_squares(5), atol=0.01)


def test_moments_that_do_not_exist():
    assert np.isfinite(theory(alpha1=3**-0.5 - 1e-6).kurtosis())
    for found in (theory(alpha1=3**-0.5 + 1e-6), theory(alpha1=0.1, nu=4)):
        assert found.kurtosis() == np.inf
        with pytest.raises(ValueError, match="fourth moment is infinite"):
            found.acf_of_squares()
    # These three sum to one only after rounding.
    for found in (theory(alpha1=0.7, alpha2=0.2, beta1=0.1), theory(alpha1=0.3, beta1=0.8)):
        assert found.unconditional_variance() == found.half_life() == found.kurtosis() == np.inf
        assert not found.stationarity().holds


def test_constant_variance():
    found = vc.Model(variance=vc.ConstantVariance()).theory({"mu": 0, "omega": 2})
    assert list(found.summary()) == [0, 2, 0, 3, -np.inf]
    assert list(found.acf_of_squares(3)) == list(found.arch_weights(3)) == [0, 0, 0]


def test_arch_1_is_strictly_stationary_up_to_nelsons_limit():
    limit = 2 * np.exp(np.euler_gamma)
    for alpha in (0.5, limit, 5.0):
        assert theory(alpha1=alpha).lyapunov() == pytest.approx(np.log(alpha / limit), abs=1e-7)
    assert theory(alpha3=0.5).lyapunov() == pytest.approx(np.log(0.5 / limit) / 3)


def test_lyapunov_exponent_of_igarch_with_t_errors():
    logs = np.log(0.2 * np.random.default_rng(0).standard_t(5, 400_000) ** 2 * 0.6 + 0.8)
    found = theory(alpha1=0.2, beta1=0.8, nu=5).lyapunov()
    assert found == pytest.approx(logs.mean(), abs=4 * logs.std() / np.sqrt(len(logs)))
    assert found < 0


@pytest.mark.parametrize("params", [*HIGHER, {"alpha1": 1.5, "alpha2": 1.0}], ids=str)
def test_lyapunov_exponent_against_matrix_products(params):
    (f, g), rng = companion(params), np.random.default_rng(1)
    states, growth = np.ones((len(f), 200)), []
    for _ in range(600):
        states = f @ states + rng.normal(size=200) ** 2 * (g @ states)
        growth.append(np.log(states.sum(axis=0)))
        states /= states.sum(axis=0)
    chains = np.mean(growth[100:], axis=0)
    # Both sides are simulated, ours with twice the steps.
    error = chains.std() * np.sqrt(1.5 / 200)
    assert theory(**params).lyapunov() == pytest.approx(chains.mean(), abs=4 * error)


@pytest.mark.parametrize(("ar", "radius"), [(0.5, 0.9), (-0.98, 0.98**2), (1.0, 1.0), (1.1, 1.21)])
def test_stationarity_of_mean_and_variance_together(ar, radius):
    params = {"mu": 0, "ar1": ar, "omega": 1, "alpha1": 0.1, "beta1": 0.8}
    found = vc.Model(vc.ARMA(ar=1)).stationarity(params)
    assert found.radius == pytest.approx(radius)
    assert found.holds is (radius < 1)
