"""Building a CHARMA model."""

import numpy as np

from volcourse import datasets
from volcourse.arrays import Array
from volcourse.data.returns import log_returns
from volcourse.exercises.exercise import Exercise
from volcourse.exercises.samples import unseen
from volcourse.models.arma import ARMA
from volcourse.models.model import Model
from volcourse.models.variances.charma import CHARMA


def _next(shock: float = 1.5, level: float = -1.0) -> float:
    return np.sqrt(0.223 + 0.126 * shock**2 + 0.057 * level**2)


def _regression(shocks: Array, lag: int, h: Array | float = 1.0) -> Array:
    squares, weights = shocks**2, 1 / np.broadcast_to(h, len(shocks) - lag)
    return np.polyfit(squares[:-lag], squares[lag:], 1, w=weights)[::-1]


def _step(shocks: Array, lag: int, omega: float, alpha: float, power: float = 1.0) -> Array:
    return _regression(shocks, lag, (omega + alpha * shocks[:-lag] ** 2) ** power)


def _later(kind: str = "robust") -> dict[str, float]:
    y = log_returns(datasets.load("us_m1")["M1"].loc["1995":"2019"]).diff(12).dropna()
    mean = ARMA(ma=[1, 3, 6, 9], seasonal_ma=1, period=12, constant=False)
    fit = Model(mean, CHARMA(shocks=[12], levels=1)).fit(y)
    return {
        "alpha12": fit.params["alpha12"],
        "eta1": fit.params["eta1"],
        "error of eta1": fit.std_errors(kind)["eta1"],
    }


EXERCISES = {
    "13.1": Exercise(
        answer=_next,
        hints=[
            "alpha12 goes with the shock a year before the target, eta1 with last month's level."
        ],
        mistakes={
            "That is the variance. Take its square root.": lambda: _next() ** 2,
            "The shock goes with alpha12, and the level with eta1.": lambda: _next(-1.0, 1.5),
        },
    ),
    "13.2": Exercise(
        answer=_regression,
        inputs=lambda: [(unseen(400, 200), 4), (unseen(700), 12)],
        hints=["Regress squares[lag:] on a column of ones and squares[:-lag], by np.linalg.lstsq."],
        mistakes={
            "Return omega first, then alpha.": lambda e, lag: _regression(e, lag)[::-1],
            "Use the given lag, not lag 1.": lambda e, lag: _regression(e, 1),
        },
    ),
    "13.3": Exercise(
        answer=_step,
        inputs=lambda: [(unseen(400, 200), 4, 2.0, 0.3), (unseen(700), 12, 1.0, 0.5)],
        hints=["Compute h from the given estimates. Divide both columns and the target by h."],
        mistakes={
            "The error's standard deviation is proportional to h itself, not to its root.": (
                lambda e, lag, omega, alpha: _step(e, lag, omega, alpha, 0.5)
            ),
            "That is the unweighted regression. Divide each row by h.": (
                lambda e, lag, omega, alpha: _regression(e, lag)
            ),
        },
    ),
    "13.4": Exercise(
        answer=_later,
        rtol=5e-3,
        atol=1e-3,
        hints=["Use the lesson's mean, with vc.CHARMA(shocks=[12], levels=1)."],
        mistakes={"Report the robust standard error.": lambda: _later("hessian")},
    ),
}
