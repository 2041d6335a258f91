"""CHARMA's eigenvalue conditions and implied moments."""

import tracemalloc

import numpy as np
import pytest

import volcourse as vc

AR1 = vc.ARMA(ar=1, constant=False)


def design(mean=AR1, **variances):
    lags = {
        group: [int(name[len(symbol) :]) for name in variances if name.startswith(symbol)]
        for group, symbol in (("shocks", "alpha"), ("levels", "eta"))
    }
    params = {"omega": 0.01, **variances} | dict.fromkeys(mean.names, 0.4)
    return vc.Model(mean, vc.CHARMA(**lags)), params


YEN = {
    "alpha1": 0.1071,
    "alpha3": 0.0975,
    "alpha5": 0.0949,
    "alpha6": 0.0792,
    "alpha8": 0.0317,
}  # Section 3.4.4
LAU = {
    "a": (design(eta5=0.4356), 0.881485),
    "b": (design(alpha5=0.4356), 0.846872),
    "c": (design(eta5=0.4356, alpha5=0.36), 0.975005),
    "d": (design(eta1=0.4356, eta5=0.36, eta6=0.156816), 1.037238),
    "e": (design(alpha1=0.4356, alpha5=0.36, alpha6=0.156816), 0.985634),
    "M1": (design(eta5=0.64), 0.949016),
    "M2": (design(alpha1=0.64, eta5=0.25), 0.973336),
    "M3": (design(eta1=0.64, eta5=0.25, eta6=0.16), 1.085836),
    "Table 6": (design(eta1=0.4356, eta4=0.36, eta5=0.156816), 1.043991),
    "Table 9": (design(alpha1=0.4356, alpha12=0.36, alpha13=0.156816), 0.993289),
    "Yen": (design(vc.ARMA(constant=False), **YEN), 0.816427),
}


@pytest.mark.parametrize("name", LAU)
def test_radii_of_the_thesis_designs(name):
    (model, params), radius = LAU[name]
    result = model.stationarity(params)
    assert result.radius == pytest.approx(radius, abs=1e-5)
    assert result.holds == (name not in ("d", "M3", "Table 6"))
    assert np.isfinite(model.theory(params).return_variance()) == result.holds


def random_case(seed):
    """A model, its parameters, and each group's covariance laid out by lag."""
    rng = np.random.default_rng(seed)

    def lags(longest):
        return [lag for lag in range(1, longest + 1) if rng.random() < 0.5]

    seasonal = {"seasonal_ar": int(rng.random() < 0.3), "seasonal_ma": int(rng.random() < 0.3)}
    mean = vc.ARMA(ar=lags(2), ma=lags(2), period=2, constant=False, **seasonal)
    variance = vc.CHARMA(shocks=lags(4), levels=lags(4), correlated=True)
    params = {name: rng.uniform(-0.9, 0.9) for name in mean.names} | {"omega": 0.3}
    covariances = {}
    for symbol, used in (("alpha", variance.shocks), ("eta", variance.levels)):
        root = np.zeros((5, 3))
        root[list(used)] = rng.normal(size=(len(used), 3)) * rng.choice([0.03, 0.2, 0.5])
        covariances[symbol] = matrix = root @ root.T
        params |= {f"{symbol}{i}": matrix[i, i] for i in used}
        params |= {f"{symbol}{i}_{j}": matrix[i, j] for i in used for j in used if i < j}
    return vc.Model(mean, variance), params, covariances


def plain_kronecker(model, params, covariances):
    """Lau's matrix on a state of four levels and four shocks, summed entry by entry."""
    ar, ma = model.mean.polynomials(model.parts(params).mean)
    M = np.eye(8, k=-1)
    M[4] = 0
    M[0, : len(ar) - 1], M[0, 4 : 3 + len(ma)] = -ar[1:], ma[1:]
    total, unit = np.kron(M, M), np.eye(8)
    newest = unit[0] + unit[4]
    for symbol, offset in (("eta", -1), ("alpha", 3)):
        for (i, j), entry in np.ndenumerate(covariances[symbol]):
            total += entry * np.kron(*(np.outer(newest, unit[offset + k]) for k in (i, j)))
    return total, np.kron(newest, newest)


@pytest.mark.parametrize("seed", range(150))
def test_fast_results_equal_the_plain_kronecker_ones(seed):
    model, params, covariances = random_case(seed)
    plain, noise = plain_kronecker(model, params, covariances)
    result, theory = model.stationarity(params), model.theory(params)
    assert result.radius == pytest.approx(np.abs(np.linalg.eigvals(plain)).max(), abs=1e-8)
    assert len(result.eigenvalues) == len(result.matrix) == len(result.state) ** 2
    # Traces of powers fix the non-zero eigenvalues, and rounding scatters the zero ones.
    for power in range(1, 9):
        trace = pytest.approx(np.trace(np.linalg.matrix_power(plain, power)), rel=1e-7, abs=1e-9)
        assert np.sum(result.eigenvalues**power) == trace
        assert np.trace(np.linalg.matrix_power(result.matrix, power)) == trace
    if result.holds:
        moments = np.linalg.solve(np.eye(64) - plain, 0.3 * noise).reshape(8, 8)
        assert theory.return_variance() == pytest.approx(moments[0, 0])
        assert theory.unconditional_variance() == pytest.approx(moments[4, 4])


def test_the_matrices_of_a_small_case():
    model, params = design(eta1=0.2, alpha1=0.3)
    result = model.stationarity(params)
    assert result.state == ("y[t]", "e[t]")
    np.testing.assert_array_equal(result.M, [[0.4, 0], [0, 0]])
    np.testing.assert_array_equal(result.expected_DD, [[0.2, 0, 0, 0.3]] * 4)


def test_a_period_of_48_needs_no_large_matrix():
    mean = vc.ARMA(ar=1, ma=1, seasonal_ar=1, seasonal_ma=1, period=48)
    variance = vc.CHARMA.seasonal(
        period=48, shocks=1, levels=1, seasonal_shocks=1, seasonal_levels=1
    )
    model = vc.Model(mean, variance)
    params = dict.fromkeys(model.names, 0.1)
    tracemalloc.start()
    result = model.stationarity(params)
    radius, peak = result.radius, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6
    weights = model.theory(params).arch_weights(3000)
    assert weights @ radius ** -weights.index.to_numpy(float) == pytest.approx(1)
    with pytest.raises(ValueError, match="MB"):
        _ = result.matrix


@pytest.mark.parametrize("ar1", [0.0, 0.9, 1.0, 1.2])
def test_without_random_coefficients_only_the_mean_counts(ar1):
    model, params = design(eta12=0.0, alpha1=0.0)
    assert model.stationarity(params | {"ar1": ar1}).radius == pytest.approx(ar1**2)


@pytest.mark.parametrize("errors", [vc.Normal(), vc.GED()])
def test_implied_variances_match_a_long_simulation(errors):
    variance = vc.CHARMA.seasonal(period=4, shocks=1, seasonal_shocks=1, levels=2, correlated=True)
    model = vc.Model(vc.ARMA(ar=1, ma=1), variance, errors)
    params = dict.fromkeys(model.names, 0.0) | {"mu": 1, "ar1": 0.4, "ma1": 0.3, "omega": 0.5}
    params |= {"alpha1": 0.1, "alpha4": 0.15, "alpha5": 0.05, "alpha1_4": 0.05}
    params |= {"eta1": 0.08, "eta2": 0.06, "eta1_2": -0.05} | dict.fromkeys(errors.names, 1.6)
    n = 40_000 if errors.names else 400_000
    path, theory = model.simulate(params, n, seed=1), model.theory(params)
    for values, expected in (
        ((path["returns"] - 1) ** 2, theory.return_variance()),
        (path["variance"], theory.unconditional_variance()),
    ):
        batches = values.to_numpy().reshape(40, -1).mean(axis=1)
        assert abs(batches.mean() - expected) < 4 * batches.std() / np.sqrt(40) < 0.08 * expected


def test_invertibility_equals_the_plain_kronecker_form():
    model = vc.Model(vc.ARMA(ma=2, constant=False), vc.CHARMA(shocks=2, levels=1, correlated=True))
    params = {
        "ma1": 0.5,
        "ma2": -0.3,
        "omega": 1,
        "alpha1": 0.2,
        "alpha1_2": 0.1,
        "alpha2": 0.3,
        "eta1": 0.25,
    }
    covariance = 0.25 * np.outer([1, 0.5, -0.3], [1, 0.5, -0.3])
    covariance[:2, :2] += [[0.2, 0.1], [0.1, 0.3]]
    plain = np.kron(np.eye(3, k=-1), np.eye(3, k=-1))
    plain[0] += covariance.ravel()
    result = model.invertibility(params)
    assert result.radius == pytest.approx(np.abs(np.linalg.eigvals(plain)).max())
    assert result.ma_radius == pytest.approx((0.5 + np.sqrt(1.45)) / 2)
    assert result.holds
    assert not model.invertibility(params | {"eta1": 0.5}).holds
    assert not model.invertibility(params | {"ma1": 0.9}).holds


def test_arch_has_the_same_theory_under_either_name():
    params = {"mu": 0, "omega": 0.2, "alpha1": 0.2, "alpha5": 0.1}
    charma = vc.Model(variance=vc.CHARMA(shocks=[1, 5])).theory(params)
    arch = vc.Model(variance=vc.GARCH(arch=[1, 5], garch=0)).theory(params)
    for question in ("persistence", "half_life", "kurtosis", "return_variance", "acf_of_squares"):
        np.testing.assert_allclose(getattr(charma, question)(), getattr(arch, question)())
    np.testing.assert_allclose(charma.news_impact([-1, 2]), arch.news_impact([-1, 2]))
