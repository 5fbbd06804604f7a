"""The periods and the resources, from the file and from the options that replace them."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from schedcli.model import caps
from schedcli.model.building import NO_BUDGET, every_resource
from schedcli.model.faults import Faults
from schedcli.model.numbers import Number, ratio, to_text
from schedcli.model.project import Period
from schedcli.model.values import exact, fold, kind_of
from schedcli.read.faults import CommandOption, OnNote
from schedcli.read.formats import read_column
from schedcli.read.schema import PeriodEntry
from schedcli.read.validate import Entry, settle_numbers, valid_entries

Typed = Number | float | str
"""A number, or the text of one."""

_NEXT_RESOURCE = re.compile(r"[,;]\s*(?=[^\W\d][^=,;]*=)")


class Overrides(NamedTuple):
    """What `--budget`, `--q` and `--discount-rate` say."""

    budgets: Sequence[Typed | Mapping[str, Typed]] = ()
    q: Sequence[Typed] = ()
    discount_rate: Typed | None = None


def given_periods(
    settings: Entry, overrides: Overrides, faults: Faults, on_note: OnNote, *, shared: bool, anew: bool, funded: bool
) -> tuple[list[Entry], tuple[str, ...]]:
    """The periods as they are listed, and the resources that their budgets name. Both are empty if there are none.

    If budgets are `shared` out by `budget_share`, a period may lack its own. `anew` takes away those that it has.
    If the project is `funded`, all the periods may lack theirs.
    """
    decimal, raw = settings.get("decimal"), settings.get("periods", [])
    may_lack = (shared or funded) and isinstance(raw, list | tuple)
    lacking = [k for k, entry in enumerate(raw) if _lacks_budget(entry)] if may_lack else []
    raw = [{**entry, "budget": {}} if k in lacking else entry for k, entry in enumerate(raw)] if lacking else raw
    entries = _entries(raw, decimal, faults, on_note)
    if settings.get("discount_rate") is not None and any("q" in entry for entry in entries):
        faults.add(("discount_rate",), "the periods have q as well; keep either q or discount_rate")
    if overrides.budgets:
        entries = _with_budgets(entries, overrides, decimal, faults, on_note)
    resources = _resources(entries, faults)
    has_its_own = overrides.budgets or not (anew or lacking)
    if shared and "funds_are" in settings and has_its_own:
        return entries, resources  # the share is then for the sources alone
    if shared and overrides.budgets:
        faults.add(("budget_share",), "give either --budget or --budget-share, not both")
    elif shared and entries and not (anew or lacking):
        faults.add(("budget_share",), "every period has a budget of its own; remove those budgets, or this key")
    elif shared:
        to_share = range(len(entries)) if anew else lacking
        for k in to_share:
            del entries[k]["budget"]
    elif lacking and overrides.budgets:
        on_note("--budget limits what each period spends, and adds no money; --fund changes what a fund has")
    else:
        for k in lacking:
            del entries[k]["budget"]
            if len(lacking) < len(entries):
                faults.add(("periods", k, "budget"), NO_BUDGET)
    return entries, resources


def _lacks_budget(entry: object) -> bool:
    return isinstance(entry, Mapping) and "budget" not in map(fold, map(str, entry))


def weighted_periods(
    entries: list[Entry], resources: tuple[str, ...], settings: Entry, overrides: Overrides, faults: Faults
) -> tuple[Period, ...]:
    """Once their number is known, which a table's years may decide, the periods get their q."""
    if not entries:
        faults.add(("periods",), "there are no periods; give --budget once for each, or list `periods:` in a project")
        return ()
    decimal, rate = settings.get("decimal"), settings.get("discount_rate")
    if overrides.discount_rate is not None:
        faults.origins["discount_rate",] = CommandOption("--discount-rate")
        rate = overrides.discount_rate
        if overrides.q:
            faults.add(("discount_rate",), "give either --q or --discount-rate, not both")
    if overrides.q:
        weights = _weights(_with_q(len(entries), overrides.q, decimal, faults), faults)
    else:
        weights = _weights(entries, faults) if rate is None else _discounted(rate, len(entries), decimal, faults)
    periods = []
    for k, (entry, weight) in enumerate(zip(entries, weights, strict=True)):
        budget = entry.get("budget", 0)
        named = {fold(name): amount for name, amount in budget.items()} if isinstance(budget, dict) else {"": budget}
        if resources and named.keys() != set(map(fold, resources)):
            faults.add(("periods", k, "budget"), every_resource(resources))
        periods.append(Period(entry.get("id", str(k + 1)), tuple(named.get(fold(r), 0) for r in resources), weight))
    return tuple(periods)


def _entries(raw: object, decimal: str | None, faults: Faults, on_note: OnNote) -> list[Entry]:
    if not isinstance(raw, list | tuple):
        faults.add(("periods",), f"must be a list such as [{{budget: 17}}, {{budget: 19}}], not {kind_of(raw)}")
        return []
    if len(raw) > caps.MAX_PERIODS:
        faults.add(("periods",), caps.TOO_MANY_PERIODS)
        faults.raise_any()
    settled, remarks = settle_numbers(raw, ("budget", "q"), decimal)
    for remark in remarks:
        on_note(remark)
    return list(valid_entries(PeriodEntry, "periods", settled, faults))


def _with_budgets(
    entries: list[Entry], overrides: Overrides, decimal: str | None, faults: Faults, on_note: OnNote
) -> list[Entry]:
    """As many budgets as the file has periods keep their ids and q. Any other number makes new periods."""
    given = Faults(CommandOption("--budget"))
    budgets = _entries([{"budget": _budget(text)} for text in overrides.budgets], decimal, given, on_note)
    faults.extend(given.problems)
    faults.paths |= given.paths
    faults.origins["periods", "budget"] = given.origin
    if len(budgets) == len(entries):
        return [entry | budget for entry, budget in zip(entries, budgets, strict=True)]
    if any("q" in entry for entry in entries) and not overrides.q and overrides.discount_rate is None:
        on_note(f"--budget replaces the file's {len(entries)} periods, so every q is 1; give --q to weight them")
    return budgets


def _budget(given: Any) -> object:
    """`money=17,crew=6` names resources."""
    if isinstance(given, Mapping):
        return dict(given)
    if not isinstance(given, str) or "=" not in given:
        return given
    pairs = [part.partition("=")[::2] for part in _NEXT_RESOURCE.split(given)]
    return dict(pairs) if len(dict(pairs)) == len(pairs) else given


def _with_q(count: int, q: Sequence[Typed], decimal: str | None, faults: Faults) -> list[Entry]:
    faults.origins["periods", "q"] = CommandOption("--q")
    if len(q) != count:
        faults.add(("periods", 0, "q"), f"given {len(q)} time(s) for {count} period(s); give it once for each")
        return [{}] * count
    entries = [{"budget": 0, "q": weight} for weight in read_column(q, decimal).values]
    return list(valid_entries(PeriodEntry, "periods", entries, faults))


def _weights(entries: list[Entry], faults: Faults) -> list[Number]:
    given = any("q" in entry for entry in entries)
    for k, entry in enumerate(entries):
        if given and "q" not in entry:
            faults.add(("periods", k, "q"), "is missing; give q on all periods or on none")
    return [entry.get("q", 1) for entry in entries]


def _discounted(given: object, count: int, decimal: str | None, faults: Faults) -> list[Number]:
    try:
        rate = exact(read_column([given], decimal).values[0])
        if rate < 0:
            raise ValueError("must be zero or more, since q may not rise")
        if rate > 1 and "%" not in str(given):
            shown = to_text(rate)
            raise ValueError(f"{shown} would be {to_text(rate * 100)}%; write {shown}% or {to_text(ratio(rate, 100))}")
    except ValueError as error:
        faults.add(("discount_rate",), str(error))
        rate = 0
    weights: list[Number] = []
    factor = Fraction(1)
    for _ in range(count):
        weights.append(ratio(round(factor * 10**6), 10**6))
        factor = factor / (1 + rate) if weights[-1] else factor
    return weights


def _resources(entries: list[Entry], faults: Faults) -> tuple[str, ...]:
    """In the order and the spelling in which budgets first name them; none if no budget could be read."""
    budgets = [entry["budget"] for k, entry in enumerate(entries) if ("periods", k, "budget") not in faults.paths]
    names: dict[str, str] = {}
    for budget in budgets:
        if isinstance(budget, dict):
            for name in budget:
                names.setdefault(fold(name), name)
    if len(names) > caps.MAX_RESOURCES:
        faults.add(("periods",), caps.TOO_MANY_RESOURCES)
        return ()
    return tuple(names.values()) or (("",) if budgets else ())
