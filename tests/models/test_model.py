"""What the models share, tried on the simplest."""

import dataclasses
import inspect
import pickle

import numpy as np
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from truth import close

PUMP = {"life": oh.Weibull(2.5, 1000), "preventive_cost": 1, "failure_cost": 5}
BEST_AGE = 493.046957596695


class Rounded(stats.rv_continuous):
    """An exponential law whose probabilities have only so many digits."""

    def _cdf(self, x, digits):
        return -np.expm1(-x) * (1 + 10.0**-digits * np.sin(1e9 * x) * np.exp(-x))

    def _pdf(self, x, digits):
        return np.exp(-x)

    def _ppf(self, q, digits):
        return -np.log1p(-q)


def pump(**changes):
    return oh.AgeReplacement(**PUMP | changes)


def test_scalars_in_give_scalars_out():
    best = pump().optimize()
    assert [type(x) for x in (best.policy["age"], best.value, best.baseline, best.error, best.status)] == [
        float
    ] * 4 + [str]


@pytest.mark.parametrize("law", [oh.Weibull, oh.Gamma, lambda k, mu: oh.Lognormal(mu, 1 / k)])
@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_place_in_a_batch_changes_no_digit(law, rate):
    def answers(shape):
        model = pump(life=law(shape, 3), discount_rate=rate)
        best = model.optimize()
        return [best.policy["age"], best.value, best.baseline, model.cost_rate(2), model.gradient(2)["age"]]

    shapes = np.linspace(1.1, 5, 91)
    assert np.transpose(answers(shapes)).tolist() == list(map(answers, shapes))


@pytest.mark.parametrize("workers", [1, 3, -1])
def test_a_fleet_equals_a_loop(workers):
    shapes, costs = np.linspace(0.5, 4, 9), np.array([1, 3, 20])
    fleet = pump(life=oh.Gamma(shapes[:, None], 10), failure_cost=costs).optimize(workers=workers)
    for i, j in np.ndindex(9, 3):
        one = pump(life=oh.Gamma(shapes[i], 10), failure_cost=costs[j]).optimize()
        assert (fleet.policy["age"][i, j], fleet.value[i, j], fleet.status[i, j]) == (
            one.policy["age"],
            one.value,
            one.status,
        )


def test_bounds():
    best = pump().optimize(bounds={"age": ([0, 600, 100, 1e9], [300.1, inf, 900, inf])})
    assert best.status.tolist() == ["at_bound", "at_bound", "optimal", "never"]
    assert best.policy["age"].tolist() == [300.1, 600, close(BEST_AGE), inf]
    assert best.value == close(pump().cost_rate(best.policy["age"]))
    assert pump(life=oh.Exponential(1)).optimize(bounds={"age": (None, 1e4)}).policy == {"age": 1e4}


def test_a_fixed_variable_is_returned_as_given():
    best = pump().optimize(age=[0.1, inf])
    assert best.policy["age"].tolist() == [0.1, inf]
    assert best.status.tolist() == ["optimal", "never"]


def test_one_hard_asset_spoils_no_other_and_warns_once():
    with pytest.warns(oh.AccuracyWarning, match="2 of 3 elements, the first at index 1") as caught:
        best = pump(life=Rounded(a=0)([16, 7, 7])).optimize()
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert best.status.tolist() == ["never", "not_converged", "not_converged"]


def test_models_are_immutable_keyword_only_values():
    model = pump(failure_cost=[5, 6])
    assert pickle.loads(pickle.dumps(model)) == model != pump()
    with pytest.raises(AttributeError):
        model.failure_cost = 3
    with pytest.raises(TypeError):
        oh.AgeReplacement(*PUMP.values())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pump(failure_cost=np.nan), "failure_cost"),
        (lambda: pump(preventive_cost=[1, -2]), "preventive_cost must be finite and not negative, got -2.0 at index 1"),
        (lambda: pump(discount_rate=inf), "discount_rate"),
        (lambda: pump(life=oh.Weibull([2, 3], 1), failure_cost=[1, 2, 3]), r"life \(2,\), failure_cost \(3,\)"),
        (lambda: pump(failure_cost=[1, 2]).cost_rate([1, 2, 3]), r"failure_cost \(2,\), age \(3,\)"),
        (lambda: pump().cost_rate(-1), "age"),
        (lambda: pump().optimize(workers=0), "workers"),
        (lambda: pump().optimize(workers=1.5), "workers"),
        (lambda: pump().optimize(bounds=(1, 2)), "bounds must be a dict"),
        (lambda: pump().optimize(bounds={"interval": (1, 2)}), "bounds .* 'age', got 'interval'"),
        (lambda: pump().optimize(bounds={"age": 3}), "bounds of age must be a pair"),
        (lambda: pump().optimize(bounds={"age": (3, 2)}), "bounds of age"),
        (lambda: pump().optimize(bounds={"age": (np.nan, 2)}), "bounds of age"),
        (lambda: pump().optimize(age=1, bounds={"age": (1, 2)}), "held fixed"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_model_is_made_as_a_dataclass_is():
    given = {"life": oh.Weibull(2, 1), "preventive_cost": 1, "failure_cost": 5}
    model = oh.AgeReplacement(**given)
    assert list(inspect.signature(oh.AgeReplacement).parameters) == [*given, "discount_rate"]
    assert dataclasses.replace(model, discount_rate=0.1) == oh.AgeReplacement(**given, discount_rate=0.1) != model
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.failure_cost = 2
    with pytest.raises(TypeError, match="unexpected keyword argument 'discount'"):
        oh.AgeReplacement(**given, discount=0.1)
    with pytest.raises(TypeError, match=r"missing 1 required .* 'failure_cost'"):
        oh.AgeReplacement(life=given["life"], preventive_cost=1)
    with pytest.raises(TypeError, match="positional"):
        oh.AgeReplacement(1, **given)


def test_a_subclass_may_add_fields():
    @dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
    class Tagged(oh.MinimalRepair):
        tag: str = ""

    model = Tagged(life=oh.Weibull(2, 1), preventive_cost=1, repair_cost=4, tag="P-7")
    assert (model.tag, model.optimize().policy) == ("P-7", {"interval": 0.5})
    assert "tag" in inspect.signature(Tagged).parameters
