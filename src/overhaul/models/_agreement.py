"""The check that a model's class and its kernels mean the same thing by each column."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from types import ModuleType

from overhaul._core import Domain, Rule
from overhaul._ext.runtime.fleet import Kernel


def check_agreement(model: str, kernels: ModuleType, rules: Mapping[str, Rule], policy: Mapping[str, Domain]) -> None:
    """Raise a TypeError unless every kernel of the module takes and gives what the class declares, by name."""
    arguments = [name + column for name, rule in rules.items() for column in rule.columns]
    ends = [f"{name}.{end}" for name in policy for end in ("low", "high")]
    slopes = [name for name, domain in policy.items() if not domain.whole]
    # For the kernels that every model runs alike: the rest of the row, and how the outputs start.
    shared = {
        "evaluate": ([*policy, "with_gradient"], ["value", "error", *slopes]),
        "optimize": (ends, ["value", "baseline", "error", "status", *policy]),
        "breakdown": ([*policy], ["cycle", "error"]),
        "simulate": ([*policy, "cycles", "seed"], ["value", "standard_error"]),
    }
    for name, kernel in vars(kernels).items():
        if isinstance(kernel, Kernel):
            rest, results = shared.get(name, (kernel.fields[len(arguments) :], []))
            _match(f"{model} and the row of its kernel {name}", [*arguments, *rest], kernel.fields)
            _match(f"{model} and the outputs of its kernel {name}", results, kernel.results[: len(results)])
    for name, rule in rules.items():
        if rule.words and kernels.WORDS[name] != {word: place for place, word in enumerate(rule.words)}:
            raise TypeError(f"{model} and its kernels disagree on the words of {name}: they have {kernels.WORDS[name]}")


def _match(parties: str, declared: Sequence[str], fields: Sequence[str]) -> None:
    """A field's name starts with those of the structs that hold it."""
    for name, field in zip_longest(declared, fields, fillvalue="nothing"):
        if not f".{field}".endswith(f".{name}"):
            raise TypeError(
                f"{parties} disagree: the class has {name} where the kernel has {field}. A field that the kernel is "
                "not to see takes a plain annotation, such as float"
            )
