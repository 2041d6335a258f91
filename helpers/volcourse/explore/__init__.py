"""Live explorers. Each opens with one line, such as `vc.explore.GARCHRegions()`."""

from volcourse.explore.arma import ARMARoots, GuessTheOrder
from volcourse.explore.asymmetry import NewsImpact
from volcourse.explore.garch import GARCHRegions
from volcourse.explore.likelihood import LikelihoodSurface
from volcourse.explore.memory import FractionalWeights
from volcourse.explore.outliers import Outliers
from volcourse.explore.qml import SamplingDistribution
from volcourse.explore.rates import Powers, Returns
from volcourse.explore.unit_root import UnitRoot

__all__ = [
    "ARMARoots",
    "FractionalWeights",
    "GARCHRegions",
    "GuessTheOrder",
    "LikelihoodSurface",
    "NewsImpact",
    "Outliers",
    "Powers",
    "Returns",
    "SamplingDistribution",
    "UnitRoot",
]
