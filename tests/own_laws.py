"""Laws as a user would write them."""

import numpy as np
from scipy import stats


def own_law(a=0, b=None, **methods):
    """An rv_continuous that has only these methods."""
    members = {f"_{name}": (lambda f: lambda self, x: f(x))(function) for name, function in methods.items()}
    return type("Own", (stats.rv_continuous,), members)(a=a, b=b)


def from_hazard(cumulative, hazard, logarithms=False):
    """With `logarithms`, the law can be followed past the point at which its density underflows."""
    methods = {
        "sf": lambda x: np.exp(-cumulative(x)),
        "cdf": lambda x: -np.expm1(-cumulative(x)),
        "pdf": lambda x: hazard(x) * np.exp(-cumulative(x)),
    }
    if logarithms:
        methods |= {"logsf": lambda x: -cumulative(x), "logpdf": lambda x: np.log(hazard(x)) - cumulative(x)}
    return own_law(**methods)
