"""The flags that say which law to fit, and for which units."""

import argparse
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from overhaul._core import FINITE, Domain
from overhaul._files import option, quote
from overhaul.cli._output import typed
from overhaul.fitting import Records
from overhaul.fitting._internal import CHOICES, FORMS, coded


class Choice(NamedTuple):
    family: str
    fixed: dict[str, float]
    at: dict[str, Any]


def add_law_options(parser: argparse.ArgumentParser) -> None:
    meaning = "A law is the probability distribution of a unit's life."
    add = parser.add_argument_group("choosing the law", meaning).add_argument
    add(
        "--family",
        metavar="F",
        type=str.lower,
        choices=CHOICES,
        default="weibull",
        help="%(choices)s (default: weibull)",
    )
    pairs: dict[str, Any] = {"metavar": "NAME=VALUE", "type": typed(_pair), "action": "append", "default": []}
    add(
        "--fixed",
        **pairs,
        help="a parameter that is known, such as shape=2 or overhaul_effect=0.8; repeat it for several",
    )
    add("--at", **pairs, help="the value of a --covariate to answer for (default: its mean); repeat it for several")


def law_choice(arguments: argparse.Namespace, records: Records) -> Choice:
    """It is checked against the whole file, so that a slip is not reported as a fault of each group."""
    family = arguments.family
    if records.mode is not None and family != "best" and FORMS[family].has_parts:
        raise ValueError(f"--family {family} has two parts of its own, so it does not go with --mode-column")
    return Choice(family, dict(_fixed(arguments.fixed, family, records)), dict(_at(arguments.at, records)))


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name.strip() or not value.strip():
        raise ValueError(f"write a name, an equals sign and a value, not {quote(text)}")
    return name.strip(), value.strip()


def _number(flag: str, name: str, text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{flag}: {quote(name)} takes a plain number such as 2.5, not {quote(text)}")


def _among(name: str, names: Iterable[str], start: str) -> str:
    """The name as the records spell it, whatever its case."""
    names = list(names)
    found = [name] if name in names else [each for each in names if each.casefold() == name.casefold()]
    if len(found) != 1:
        listed = ", ".join(map(quote, names[:30])) + ", ..." * (len(names) > 30)
        raise ValueError(f"{start} {quote(name)}; give one of {listed}")
    return found[0]


def _once(flag: str, name: str, seen: set[str]) -> str:
    if name in seen:
        raise ValueError(f"{flag} gives {quote(name)} twice")
    seen.add(name)
    return name


def _fixed(pairs: list[tuple[str, str]], family: str, records: Records) -> Iterator[tuple[str, float]]:
    if not pairs:
        return
    if family == "best":
        raise ValueError("--fixed needs one --family, since each has parameters of its own")
    domains = {each.name: each.domain for each in FORMS[family].parameters}
    for column, values in (records.covariates or {}).items():
        terms = [f"{column}={label}" for label in coded(values)[0][1:]] if values.dtype == object else [column]
        domains |= dict.fromkeys(terms, FINITE)
    modes = [] if records.mode is None else coded(records.mode[records.failed])[0]
    domains |= {f"{mode}.{name}": domain for mode in modes for name, domain in domains.items()}
    yield from fixed_values(pairs, domains, f"--fixed: the {family} law has no parameter")


def fixed_values(pairs: list[tuple[str, str]], domains: dict[str, Domain], lack: str) -> Iterator[tuple[str, float]]:
    """`lack` starts the message for an unknown name."""
    seen: set[str] = set()
    for given, text in pairs:
        name = _once("--fixed", _among(given, domains, lack), seen)
        yield name, domains[name].check_scalar(f"--fixed {name}", _number("--fixed", name, text))


def _at(pairs: list[tuple[str, str]], records: Records) -> Iterator[tuple[str, Any]]:
    seen: set[str] = set()
    for given, text in pairs:
        if not records.covariates:
            raise ValueError(f"--at gives the value of a covariate, so it needs {option('covariate', given)}")
        name = _once("--at", _among(given, records.covariates, "--at: there is no covariate"), seen)
        if (values := records.covariates[name]).dtype == object:
            yield name, _among(text, coded(values)[0], f"--at: column {quote(name)} has no label")
        else:
            yield name, _number("--at", name, text)
