"""How often each test rejects a true null at the 5% level: the tables of course/validation.md.

python tests/size_study.py [--replications 1000] [--observations 1000] [--seed 0]
"""

import argparse
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import volcourse as vc
from volcourse import diagnostics

LEVEL = 0.05

NOISE = {"mu": 0.0, "omega": 1.0}
ARCH = {"mu": 0.0, "omega": 0.7, "alpha1": 0.3}
GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}

CONSTANT = vc.Model(variance=vc.ConstantVariance())
ARCH1 = vc.Model(variance=vc.GARCH(arch=1, garch=0))
GARCH11 = vc.Model()
AR_GARCH = vc.Model(mean=vc.ARMA(ar=1))


@dataclass(frozen=True)
class Case:
    """`params` generate the data, with t errors if they hold `nu`; `model` is what gets fitted."""

    model: vc.Model
    params: dict[str, float]
    fixed: bool = False

    def draw(self, n, seed):
        family = vc.SkewT if "skew" in self.params else vc.StudentT
        truth = replace(self.model, errors=family() if "nu" in self.params else vc.Normal())
        return truth.simulate(self.params, n, seed=seed)["returns"].to_numpy()


SERIES_CASES = {
    "Normal": Case(CONSTANT, NOISE),
    "t(8)": Case(CONSTANT, NOISE | {"nu": 8}),
    "t(5)": Case(CONSTANT, NOISE | {"nu": 5}),
    "GARCH, t(8)": Case(GARCH11, GARCH | {"nu": 8}),
}
SERIES_TESTS = {
    "ADF": lambda r: diagnostics.adf(r.cumsum()),
    "Phillips-Perron": lambda r: diagnostics.phillips_perron(r.cumsum()),
    "Ljung-Box": diagnostics.ljung_box,
    "Robust Ljung-Box": lambda r: diagnostics.ljung_box(r, robust=True),
    "ARCH-LM": diagnostics.arch_lm,
    "McLeod-Li": diagnostics.mcleod_li,
    "Rank": diagnostics.rank_portmanteau,
}

RESIDUAL_CASES = {
    "GARCH, normal": Case(GARCH11, GARCH),
    "GARCH, t(8)": Case(GARCH11, GARCH | {"nu": 8}),
    "GARCH, t(5)": Case(GARCH11, GARCH | {"nu": 5}),
    "GARCH, t(5), t likelihood": Case(vc.Model(errors=vc.StudentT()), GARCH | {"nu": 5}),
    "AR(1)-GARCH, normal": Case(AR_GARCH, GARCH | {"ar1": 0.5}),
    "AR(1)-GARCH, skewed t(8)": Case(AR_GARCH, GARCH | {"ar1": 0.5, "nu": 8, "skew": -0.4}),
    "ARCH(1), normal": Case(ARCH1, ARCH),
    "ARCH(1), t(5)": Case(ARCH1, ARCH | {"nu": 5}),
    "ARCH(1) with alpha = 0, normal": Case(ARCH1, ARCH | {"alpha1": 0.0}),
    "GARCH, normal, all fixed": Case(GARCH11, GARCH, fixed=True),
}
RESIDUAL_TESTS = {
    "McLeod-Li": lambda fit: diagnostics.mcleod_li(fit.std_residuals),
    "Li-Mak": diagnostics.li_mak,
    "Squared": diagnostics.generalised_portmanteau,
    "Absolute": lambda fit: diagnostics.generalised_portmanteau(fit, power=1),
}


def series_samples(case, replications, n, seed):
    return (case.draw(n, [seed, i]) for i in range(replications))


def fitted_samples(case, replications, n, seed):
    fixed = case.params if case.fixed else None
    return (case.model.fit(r, fixed=fixed) for r in series_samples(case, replications, n, seed))


def p_values(tests, samples):
    """A row for each sample and a column for each test."""
    return pd.DataFrame([{name: test(x).p_value for name, test in tests.items()} for x in samples])


def print_table(cases, tests, samples, replications, n, seed):
    print("| Data |", " | ".join(tests), "|")
    print("|---|" + "--:|" * len(tests))
    for name, case in cases.items():
        found = p_values(tests, samples(case, replications, n, seed))
        assert np.isfinite(found).all(axis=None), f"{name}: a missing p-value would count as a pass"
        rates = (found < LEVEL).mean()
        print(f"| {name} |", " | ".join(f"{100 * rate:.1f}" for rate in rates), "|", flush=True)
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--observations", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    settings = given.replications, given.observations, given.seed
    print_table(SERIES_CASES, SERIES_TESTS, series_samples, *settings)
    print_table(RESIDUAL_CASES, RESIDUAL_TESTS, fitted_samples, *settings)


if __name__ == "__main__":
    main()
