from typing import final

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.fitting.newton import Landscape
from overhaul._ext.fitting.sample import Lifetimes

@final
class Likelihood(Landscape):
    def __init__(self, lifetimes: Lifetimes, kind: float, joining: str, covariates: NDArray[np.float64]) -> None: ...
