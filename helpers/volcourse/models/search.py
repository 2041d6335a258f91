"""Which starting points to climb from, and which summit to keep."""

from collections.abc import Sequence

import numpy as np

from volcourse.arrays import Array
from volcourse.models.likelihood import Evaluation, Likelihood
from volcourse.models.optimiser import Climb, Optimiser
from volcourse.models.walls import TOUCHING

# The evidence of a moving variance below which the likelihood counts as flat.
FLAT = 10.0
# An outlier can raise a second summit if its z^2 is more than this share of the sum of them all.
OUTLIER_SHARE = 0.03


def _height(point: Evaluation) -> float:
    return point.loglik


def _best(climbs: list[Climb[Evaluation]]) -> Climb[Evaluation]:
    """The highest. Among equals, one that converged."""
    return max(climbs, key=lambda climb: climb.top.loglik + 1e-4 * climb.converged)


def _evidence(top: Evaluation) -> float:
    """n var(log h): under normal errors, twice the likelihood ratio against a constant h."""
    return float(len(top.h) * np.log(top.h).var())


def _may_have_rivals(climb: Climb[Evaluation]) -> bool:
    """Second summits go with short samples, outliers, bounds and loosely determined variances."""
    top, likelihood = climb.top, climb.top.likelihood
    if likelihood.model.variance.many_summits:
        return True
    short = len(top.z) < likelihood.model.variance.short_sample
    outlier = np.abs(top.z).max() > max(8, np.sqrt(OUTLIER_SHARE * len(top.z)))
    if not climb.converged or short or outlier:
        return True
    if np.any((top.x == likelihood.lower) | (top.x == likelihood.upper)):
        return True
    if likelihood.has_walls and likelihood.walls(top.x)[0].min() < TOUCHING:
        return True
    return bool(sum("beta" in name for name in likelihood.names) > 1 or np.log(top.h).std() < 0.25)


def _distinct_summits(climbs: list[Climb[Evaluation]]) -> list[Evaluation]:
    """Those that a later climb may join. On a flat ridge, nearness says nothing."""
    tops = dict.fromkeys(climb.top for climb in climbs if climb.converged)
    return [top for top in tops if _evidence(top) > FLAT]


def _climb(
    optimiser: Optimiser[Evaluation],
    start: Evaluation,
    steps: int,
    earlier: list[Climb[Evaluation]],
) -> Climb[Evaluation]:
    """A start inside a smaller model goes to that model's top first, so it cannot end lower."""
    likelihood, known = start.likelihood, _distinct_summits(earlier)
    nesting = [name in likelihood.model.variance.nests_at_bound for name in likelihood.names]
    held = np.array(nesting) & (start.x == likelihood.lower)
    if held.any():
        start = optimiser.holding(held, start).climb(start, steps).top
        if optimiser.is_top(start):
            return Climb(start, True)
    return optimiser.climb(start, steps, known)


def maximise(likelihood: Likelihood, extra: Sequence[Array], iterations: int) -> Climb[Evaluation]:
    """Climb from the likeliest start, and from the others wherever there is reason to doubt."""
    first_row, *other_rows = likelihood.starts()
    points = sorted(map(likelihood, first_row), key=_height, reverse=True)
    feasible = [point for point in points if not point.problem]
    given = [point for point in map(likelihood, extra) if not point.problem]
    if not feasible + given:
        raise ValueError(f"Impossible parameters: {points[-1].problem}.")
    if not likelihood.names:
        return Climb(points[0], True)

    model = likelihood.model
    of_mean = np.array([name in model.mean.names for name in likelihood.names])
    kinked = (
        [] if model.errors.smooth and model.variance.smooth else np.flatnonzero(of_mean).tolist()
    )
    walls = likelihood.walls if likelihood.has_walls else None
    optimiser = Optimiser(likelihood, likelihood.lower, likelihood.upper, kinked, walls)
    climbs = [_climb(optimiser, point, iterations, []) for point in given + feasible[:1]]
    if _may_have_rivals(_best(climbs)):
        for point in feasible[1:]:
            # Where AR and MA roots can cancel, summits lie along a ridge and none is joined.
            climbs.append(_climb(optimiser, point, iterations, [] if other_rows else climbs))

    for row in other_rows:
        point = likelihood(np.where(of_mean, row[0], _best(climbs).top.x))
        if not point.problem:
            climbs.append(_climb(optimiser, point, iterations, []))
    return _best(climbs)
