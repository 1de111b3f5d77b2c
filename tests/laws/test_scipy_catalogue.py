"""Every continuous law in scipy.stats whose support starts at 0 or later, at the parameters of SciPy's own tests."""

import warnings

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from truth import close, quad

PARAMETERS = pytest.importorskip("scipy.stats._distr_params").distcont
LAWS = [law for name, shapes in PARAMETERS if (law := getattr(stats, name)(*shapes)).support()[0] >= 0]


def by_quadrature(law, ages):
    """F, and the mean time in service, at rising ages."""
    start = law.support()[0]
    spans = list(zip([start, *ages], ages, strict=False))
    if law.dist.name in ("ksone", "kstwo", "kstwobign"):  # whose densities in SciPy are slow, or have only eight digits
        return law.cdf(ages), start + np.cumsum([quad(law.sf, *span, np.arange(20) / 20) for span in spans])
    failed = np.cumsum([quad(law.pdf, *span) for span in spans])
    return failed, ages * (1 - failed) + np.cumsum([quad(lambda t: t * law.pdf(t), *span) for span in spans])


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.dist.name)
def test_a_law_is_right_or_refused(law):
    if law.dist.name == "studentized_range":
        with pytest.raises(ValueError, match=r"life cannot be stats\.studentized_range, because"):
            oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=10)
        return
    model = oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=10)
    best = model.optimize()
    with warnings.catch_warnings(action="ignore"):
        ages = np.unique([*law.ppf([0.1, 0.6, 0.97]), min(best.policy["age"], law.ppf(0.97))])
        failed, service = by_quadrature(law, ages)
    exact = (1 + 9 * failed) / service
    assert model.cost_rate(ages) == close(exact, 1e-9)
    assert best.value <= exact.min() * (1 + 1e-9)
    if best.policy["age"] in ages:
        assert best.value == close(exact.min(), 1e-9)

    repaired = oh.MinimalRepair(life=law, preventive_cost=1, repair_cost=1)
    exact = (1 - np.log1p(-failed)) / ages
    assert repaired.cost_rate(ages) == close(exact, 1e-9)
    assert repaired.optimize().value <= exact.min() * (1 + 1e-9)
