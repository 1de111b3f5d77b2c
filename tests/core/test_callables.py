import math

import numpy as np
import pytest

import overhaul as oh
from overhaul import numerics

CALLERS = {
    "f": lambda f: numerics.integrate(f, 0, 1),
    "kernel": lambda f: numerics.resolvent(lambda x, y: f(x), 0, 1),
    "forcing": lambda f: numerics.solve_volterra(np.subtract, f, 0, 1),
    "transform": lambda f: numerics.invert_laplace(f, 1),
    "wear_rate": lambda f: oh.StateDependentWear(initial_state=1, wear_rate=f),
}


@pytest.mark.parametrize("name", CALLERS)
@pytest.mark.parametrize(
    ("function", "for_one_number"),
    [
        (math.exp, True),
        (lambda x: 1 if x > 0.5 else 2, True),
        (lambda x: max(x, 1), True),
        (lambda x: {0: 1}[x], True),
        (lambda x: x / len(None), False),
        (lambda x: {}["rate"], False),
    ],
)
def test_an_exception_names_the_argument(name, function, for_one_number):
    with pytest.raises((TypeError, ValueError, KeyError)) as caught:
        CALLERS[name](function)
    (note,) = caught.value.__notes__
    assert f"`{name}`" in note
    assert ("must take arrays" in note) == for_one_number


def test_a_nested_call_adds_the_note_once():
    with pytest.raises(KeyError) as caught:
        numerics.integrate(lambda x: numerics.integrate(lambda y: {}["rate"], 0, x).value, 0, 1)
    assert len(caught.value.__notes__) == 1
