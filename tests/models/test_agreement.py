"""A class and its kernels must mean the same thing by each column."""

from typing import Annotated, ClassVar

import pytest

import overhaul as oh
from overhaul._core import TIME, Money
from overhaul._ext.models import age_replacement
from overhaul.models._model import Model
from overhaul.models._rules import Choice, Life


def test_a_checked_field_that_the_kernel_lacks():
    with pytest.raises(TypeError, match=r"Taxed .* the class has tax where the kernel has age"):

        class Taxed(oh.AgeReplacement):
            tax: Money = 7.0


def test_fields_in_another_order():
    with pytest.raises(TypeError, match=r"has failure_cost where the kernel has asset\.preventive_cost"):

        class Swapped(Model):
            life: Life
            failure_cost: Money
            preventive_cost: Money
            discount_rate: Money
            _kernels: ClassVar = age_replacement
            _policy: ClassVar = {"age": TIME}


def test_a_number_in_the_place_of_a_law():
    with pytest.raises(TypeError, match=r"has life where the kernel has asset\.life\.kind"):

        class Plain(oh.MinimalRepair):
            life: Money


def test_another_policy():
    with pytest.raises(TypeError, match="has interval where the kernel has age"):

        class Periodic(oh.AgeReplacement):
            _policy: ClassVar = {"interval": TIME}


def test_words_in_another_order():
    with pytest.raises(TypeError, match="words of schedule"):

        class Reversed(oh.ShockInspection):
            schedule: Annotated[str, Choice(("random", "periodic"))] = "random"


def test_a_call_with_a_column_too_many():
    model = oh.AgeReplacement(life=oh.Weibull(2, 1), preventive_cost=1, failure_cost=5)
    with pytest.raises(TypeError, match="age, with_gradient, and was given 10"):
        model._fleet.run(age_replacement.evaluate, ("tax", 7.0), ("age", 0.5), ("", 0.0))


def test_a_policy_is_passed_by_name():
    model = oh.StateDependentWear(initial_state=10, wear_rate=2, visit_cost=1, down_cost_rate=9)
    assert model._value(1, threshold=4, interval=1) == model.cost_rate(1, 4) != model.cost_rate(4, 1)
