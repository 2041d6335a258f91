"""The models that the data cannot tell from the best (Hansen, Lunde and Nason 2011)."""

from typing import Any

import numpy as np
import pandas as pd

from volcourse.arrays import Array
from volcourse.evaluation.inputs import aligned, by_model, confidence
from volcourse.models.lags import whole_number

FEWEST_BLOCKS = 4


def _resampled_means(x: Array, block: int, replications: int, rng: np.random.Generator) -> Array:
    """Column means of circular block resamples. A block's sum is a difference of running totals."""
    n = len(x)
    running = np.cumsum(np.vstack([np.zeros_like(x[0]), x, x[:block]]), axis=0)
    total = np.zeros((replications, x.shape[1]))
    for filled in range(0, n, block):
        first = rng.integers(n, size=replications)
        total += running[first + min(block, n - filled)] - running[first]
    return total / n


def _eliminate(means: Array, noise: Array) -> Array:
    """Drop the model with the largest t ratio against any other, until one is left."""
    gaps, noise = means[:, None] - means, noise[:, :, None] - noise[:, None, :]
    # The floor lets two models with the same losses tie, at a ratio of zero.
    errors = np.sqrt(np.mean(noise**2, axis=0)).clip(np.finfo(float).tiny ** 0.5)
    ratios, null_ratios = gaps / errors, noise / errors
    left, p_values, so_far = list(range(len(means))), np.ones(len(means)), 0.0
    while len(left) > 1:
        worst_ratios = ratios[np.ix_(left, left)].max(axis=1)
        by_chance = null_ratios[:, left][:, :, left].max(axis=(1, 2))
        so_far = max(so_far, float(np.mean(by_chance >= worst_ratios.max())))
        p_values[left.pop(worst_ratios.argmax())] = so_far
    return p_values


def model_confidence_set(
    losses: Any,
    level: float = 0.9,
    *,
    block: int | None = None,
    replications: int = 2000,
    seed: Any = 0,
) -> pd.DataFrame:
    """A row for each column of `losses`, best first: its mean loss, p-value and membership.

    The set holds the best model with probability `level`. The test is the range statistic, under
    a circular bootstrap with blocks of `block` dates, by default the cube root of their number.
    """
    level, named = confidence(level), by_model(losses, "losses")
    if len(named) < 2:
        raise ValueError("A confidence set needs the losses of at least two models, a column each.")
    x = np.column_stack(aligned({f"losses {name!r}": values for name, values in named.items()}))
    block = int(np.ceil(len(x) ** (1 / 3))) if block is None else whole_number(block, "block", 1)
    if len(x) < FEWEST_BLOCKS * block:
        raise ValueError(
            f"Too few dates: {len(x)}, where blocks of {block} need {FEWEST_BLOCKS * block}."
        )
    means, count = x.mean(axis=0), whole_number(replications, "replications", 100)
    noise = _resampled_means(x - means, block, count, np.random.default_rng(seed))
    p_values = _eliminate(means, noise)
    columns = {"loss": means, "p_value": p_values, "in_set": p_values >= round(1 - level, 12)}
    found = pd.DataFrame(columns, index=list(named))
    return found.sort_values(["p_value", "loss"], ascending=[False, True])
