"""Settings: the inputs of a model under dotted names, as studies and tables spell them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

Settings: TypeAlias = Mapping[str, Any]
"""Values under names such as "failure_cost", "life.family", "life.shape", "policy.age" and "bounds.age.high"."""

ENDS = ("low", "high")
KINDS = ("family", "process")
"""The keys that say which kind of law, or of wear, a table describes."""


def parts(settings: Settings, name: str) -> dict[str, Any]:
    """The settings below a name, without it."""
    return {key[len(name) + 1 :]: value for key, value in settings.items() if key.startswith(name + ".")}


def override(settings: Settings, changes: Settings) -> dict[str, Any]:
    """Settings with changes laid over them. Parameters are never carried from one family or process to another."""
    merged = dict(settings)
    for key, value in changes.items():
        name, _, part = key.rpartition(".")
        merged.pop(name, None)
        cleared = name if part in KINDS and settings.get(key, value) != value else key
        for old in parts(settings, cleared):
            merged.pop(f"{cleared}.{old}", None)
    return merged | dict(changes)
