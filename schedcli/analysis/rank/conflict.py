"""Why there is no list: a scenario that has no schedule, or scenarios that no one list can serve."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from schedcli.analysis.rank.ledger import Case
from schedcli.analysis.rank.order import funded_in
from schedcli.analysis.solve import explained
from schedcli.model.clock import Clock, OutOfTime
from schedcli.model.entries import LIMIT_FIGURES
from schedcli.model.phrases import listed, named
from schedcli.model.project import Limit, Project, trusted_copy
from schedcli.model.result import Result
from schedcli.model.rules.limits import figure_text, name_of
from schedcli.solvers.lists.together import can_share_a_list

_T = TypeVar("_T")


def no_schedule(cases: Sequence[Case], impossible: list[int], alone: dict[int, Result], clock: Clock) -> list[str]:
    """The first of them is explained, and its result in `alone` gets the reason too."""
    names, first = [cases[s].name for s in impossible], impossible[0]
    alone[first] = explained(alone[first], clock)
    reasons = [note for note in alone[first].notes if note not in cases[first].project.notes]
    if len(names) == 1:
        return [f"Scenario {names[0]} has no schedule, so no list can serve it.", *reasons]
    return [f"Scenarios {listed(names)} have no schedule. What follows is about {names[0]}.", *reasons]


def no_list(cases: Sequence[Case], alone: Mapping[int, Result], clock: Clock) -> list[str]:
    """For scenarios that are proved to have no list in common: as few of them, and of the limits, as are to blame."""
    project = cases[0].project

    def clash(chosen: Iterable[int], limits: Iterable[int]) -> bool:
        kept = [*limits]
        projects = [cases[s].project for s in chosen]
        eased = [trusted_copy(each, limits=tuple(each.limits[n] for n in kept)) for each in projects]
        return bool(eased) and can_share_a_list(eased, clock) is False

    every_limit = range(len(project.limits))
    chosen = _fewest(range(len(cases)), lambda some: clash(some, every_limit))
    limits = _fewest(every_limit, lambda some: clash(chosen, some))
    names = [cases[s].name for s in chosen]
    if len(chosen) == 1:
        notes = [
            f"No list can serve scenario {names[0]}. It keeps its rules only by funding a part of some divisible "
            "activity, and a list funds each activity in full or not at all."
        ]
    else:
        notes = [
            f"No one list can serve scenarios {listed(names)}. On a list, a scenario that funds more must fund all "
            "that the others do, and these cannot keep their rules in that way.",
            *_examples(project, [(cases[s].name, alone.get(s)) for s in chosen]),
        ]
    if limits:
        which = listed([_limit_in_words(project.limits[n]) for n in limits], "; ", "; ")
        notes.append(f"The clash comes from {'this limit' if len(limits) == 1 else 'these limits'}: {which}.")
    return [*notes, f"Leave {'one of them' if len(chosen) > 1 else 'it'} out, or ease the rules, and rank again."]


def _limit_in_words(limit: Limit) -> str:
    stated = ((key, getattr(limit, key)) for key in LIMIT_FIGURES)
    return f"{name_of(limit)} ({', '.join(f'{key} {figure_text(each)}' for key, each in stated if each is not None)})"


def _fewest(items: Iterable[_T], still_clash: Callable[[list[_T]], bool]) -> list[_T]:
    """Each is dropped in turn, if the rest are proved to clash without it."""
    kept = list(items)
    with suppress(OutOfTime):
        for item in list(kept):
            if still_clash(rest := [other for other in kept if other != item]):
                kept = rest
    return kept


def _examples(project: Project, results: list[tuple[str, Result | None]]) -> Iterable[str]:
    funded = {name: funded_in(result.plan) for name, result in results if result and result.value is not None}
    for name, own in funded.items():
        apart = {i for others in funded.values() for i in own - others}
        if ids := [named(project.activities[i].id) for i in sorted(apart)]:
            other = "the other" if len(results) == 2 else "some other"
            yield f"By itself, {name} funds {listed(ids, most=6)}, which {other} does not."
