"""Which columns of a fleet table override a study, and what the others are called in the result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from overhaul._files import option, quote
from overhaul.laws._internal import PROCESSES
from overhaul.studies._building import check_complete
from overhaul.studies._names import EVERYDAY_WORDS, LAWS, PARAMETERS, WEAR_RULES, all_rules, needed, plain, required
from overhaul.studies._settings import KINDS, parts
from overhaul.studies._spelling import nearest
from overhaul.studies._study import Study
from overhaul.studies._synonyms import Synonym, synonym

_LIKENESS = 0.82


@dataclass(frozen=True)
class Layout:
    used: dict[str, int]
    """The index of the column that gives each setting."""
    renamed: dict[int, str]
    """New names for the columns that are named as an output is."""
    outputs: list[str]
    notes: list[str]


def lay_out(study: Study, header: Sequence[str], keep: Iterable[str] = ()) -> Layout:
    """Match a header to a study. Columns in `keep` pass through, whatever their names suggest."""
    kept = {keep} if isinstance(keep, str) else set(keep)
    if absent := sorted(kept - {*header, *map(str.strip, header)}):
        raise ValueError(f"{option('keep')} names {quote(absent[0])}, but the table has no such column")
    names = {plain(name): name for name in study.columns}
    used: dict[str, int] = {}
    notes = []
    free = {index: title for index, title in enumerate(header) if title not in kept and title.strip() not in kept}
    exact = {index: names[plain(title)] for index, title in free.items() if plain(title) in names}
    # A site or a unit's age must never pass for a parameter, nor be refused for looking like one.
    everyday = {f"{argument}.{word}" for argument in all_rules(study.model) for word in EVERYDAY_WORDS}
    names = {bare: name for bare, name in names.items() if name not in everyday}
    for index in [
        index for index in exact if exact[index] in everyday - set(study.settings) and "." not in free[index]
    ]:
        notes.append(f"column {quote(free.pop(index))} is passed through; only {exact.pop(index)} would set the law")
    others = {index: synonym(study, title, names.values()) for index, title in free.items() if index not in exact}
    meant = {index: found.settings[0] for index, found in others.items() if found and found.is_sure}
    for index, title in free.items():
        name, doubt = exact.get(index), None
        if name is None and not (doubt := _doubt(study, title, names)) and (found := others[index]):
            if _is_given(study, found, [*exact.values(), *(() if found.is_sure else meant.values())]):
                notes.append(f"column {quote(title)} is passed through, since other columns give those settings")
            elif found.is_sure:
                name = found.settings[0]
            else:
                doubt = f"may be meant as {_choices(study, found)}, but would not change it; rename it"
        if doubt:
            raise ValueError(f"column {quote(title)} {doubt}, or pass it through with {option('keep', [title])}")
        if name is None:
            if plain(title) in map(plain, study.model._policy):
                notes.append(
                    f"column {quote(title)} is passed through; only policy.{plain(title)} would fix the policy"
                )
            continue
        if name in used:
            raise ValueError(f"columns {quote(header[used[name]])} and {quote(title)} both give {name}")
        if isinstance(study.settings.get(argument := name.partition(".")[0]), tuple):
            raise ValueError(f"column {quote(title)} cannot override {argument}, whose stages the study lists")
        used[name] = index
        if title != name:
            notes.append(f"{name} is read from column {quote(title)}")
    _check_covariates(study, header, used)
    _check_enough(study, {name: index for name, index in used.items() if name not in study.covariates})
    if not used:
        notes.append("no column names a setting of the study, so every row has the same answer")
    outputs = [*study.model._policy, "value", "baseline", "status", "message"]
    renamed: dict[int, str] = {}
    for index, title in enumerate(header):
        if title in outputs:
            renamed[index] = _unused(f"input_{title}", [*header, *renamed.values()])
            notes.append(f"column {quote(title)} is written as {quote(renamed[index])}, since a result has its name")
    return Layout(used, renamed, outputs, notes)


def _is_given(study: Study, found: Synonym, given: list[str]) -> bool:
    """Whether other columns give what this one might, so that it is only a remark."""
    set_by_study = [name for name in found.settings if name in study.settings and not name.endswith(".family")]
    return found.settings[0] in given if found.is_sure else set(set_by_study or found.settings[:1]) <= set(given)


def _choices(study: Study, found: Synonym) -> str:
    return " or ".join([name for name in found.settings if name in study.settings] or found.settings[:2])


def _unused(name: str, taken: Sequence[str]) -> str:
    while name in taken:
        name = f"input_{name}"
    return name


def _doubt(study: Study, title: str, names: dict[str, str]) -> str | None:
    """Why a column that names no setting seems meant as one."""
    bare = plain(title)
    head, dot, _ = title.strip().casefold().partition(".")
    if head in study.model._rules and bare.startswith(f"{head}_at_") and head not in study.regressions:
        return f"sets a covariate, but {head} is not one law fitted to records with covariate_columns; rename it"
    if covariates := [key for key in study.covariates if key.partition(".at.")[2] == bare]:
        match: str | None = covariates[0]
    elif f"policy.{bare}" in study.settings:
        match = f"policy.{bare}"
    elif bare in study.model._policy:
        return None
    elif (matches := _parts_named(study, bare, names)) or (bare in PARAMETERS and bare not in EVERYDAY_WORDS):
        match = next((name for name in matches if name in study.settings), next(iter(matches), None))
    elif bare in study.model._rules and study.model._rules[bare].takes_wear:
        return f"names a process, which takes columns such as {bare}.mean_rate; rename it"
    elif bare in study.model._rules:
        return f"names a law, which takes columns such as {bare}.family and {bare}.scale; rename it"
    else:
        dotted = dot and head in ("policy", "bounds", *study.model._rules)
        match = names.get(nearest(bare, names, 0.0 if dotted else _LIKENESS) or "")
        match = match or next((name for key, name in names.items() if _shares_words(bare, key)), None)
    return f"is not a setting of {study.model.__name__}; did you mean {match!r}? Rename it" if match else None


def _parts_named(study: Study, bare: str, names: dict[str, str]) -> list[str]:
    """The settings that a title would name, if it began with the law or the wear that they belong to."""
    found = (names.get(plain(f"{argument}.{bare}"), "") for argument in all_rules(study.model))
    is_part = bare in (*KINDS, *PARAMETERS, *WEAR_RULES) or bare.partition("_")[0] in WEAR_RULES
    return [name for name in found if "." in name] if is_part else []


def _shares_words(title: str, name: str) -> bool:
    """Whether a title has all the words of a name, as "cost_of_failure" and "failure_cost_usd" have."""
    return "_" in name and set(name.split("_")) <= set(title.split("_"))


def _check_covariates(study: Study, header: Sequence[str], used: dict[str, int]) -> None:
    """Covariates choose the whole law, so no column may set a part of it beside them."""
    covariates = study.covariates
    for key in filter(covariates.__contains__, used):
        law = key.partition(".")[0]
        if rivals := [name for name in used if name.partition(".")[0] == law and name not in covariates]:
            raise ValueError(
                f"columns {quote(header[used[key]])} and {quote(header[used[rivals[0]]])} would both set {law}; give "
                "its covariates or its parameters, and not both"
            )


def _check_enough(study: Study, used: dict[str, int]) -> None:
    """Refuse a table with which no row could be complete."""
    given = dict.fromkeys(used) | dict(study.settings)
    missing = [name for name in required(study.model) if name not in given and not parts(given, name)]
    for name, rule in all_rules(study.model).items():
        if rule.takes_wear:
            if (wear := parts(given, name)) and f"{name}.process" not in used:
                keys = list(PROCESSES[wear["process"]]._rules) if "process" in wear else ["process"]
                missing += [f"{name}.{key}" for key in keys if key not in wear and not parts(wear, key)]
        elif (law := parts(given, name)) and name not in used and f"{name}.family" not in used:
            keys = needed(LAWS[law["family"]]) if "family" in law else ["family"]
            missing += [f"{name}.{key}" for key in keys if key not in law]
    if missing:
        raise ValueError(f"neither the study nor a column of the table gives {', '.join(missing)}")
    if not used:
        check_complete(study.model, study.settings)
