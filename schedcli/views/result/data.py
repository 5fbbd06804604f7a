"""The JSON result. Its rows are encoded directly, as there may be a million."""

from collections.abc import Callable, Sequence

from schedcli.model.numbers import to_text
from schedcli.model.project import Amounts
from schedcli.model.result import PeriodRow, Result, ScheduleRow, UnfundedRow
from schedcli.views.json_text import FORMAT, Encoded, quote


def result_data(result: Result) -> dict[str, object]:
    """For `json_text.dumps`. It holds no timing, so the same result gives the same bytes."""
    resources = result.project.resources
    data: dict[str, object] = {
        "format": FORMAT,
        "name": result.name,
        "method": result.method,
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "rules": result.rules.stated(),
        "periods": periods_data(result.periods, resources),
        "schedule": schedule_data(result.schedule, resources),
        "unfunded": unfunded_data(result.unfunded),
        "budget_changes": [change._asdict() for change in result.budget_changes],
        "notes": result.notes,
    }
    if result.steps is not None:
        from schedcli.views.steps import steps_json

        data["steps"] = steps_json(result.steps)
    return data


def periods_data(periods: Sequence[PeriodRow], resources: Sequence[str]) -> Encoded:
    amounts = _amounts_encoder(resources)
    return Encoded(
        f'{{"id": {quote(name)}, "q": {to_text(q)}, "budget": {amounts(budget)}, "spent": {amounts(spent)}, '
        f'"effect": {to_text(effect)}}}'
        for name, q, budget, spent, effect in periods
    )


def schedule_data(schedule: Sequence[ScheduleRow], resources: Sequence[str]) -> Encoded:
    amounts = _amounts_encoder(resources)
    return Encoded(
        f'{{"activity": {quote(activity)}, "period": {quote(period)}, "share": {to_text(share)}, '
        f'"cost": {amounts(cost)}, "effect": {to_text(effect)}{"" if name is None else _named(name)}}}'
        for activity, period, share, cost, effect, name in schedule
    )


def unfunded_data(unfunded: Sequence[UnfundedRow]) -> Encoded:
    return Encoded(
        f'{{"activity": {quote(activity)}, "share": {to_text(share)}{"" if name is None else _named(name)}}}'
        for activity, share, _, _, name in unfunded
    )


def _named(name: str) -> str:
    return f', "name": {quote(name)}'


def _amounts_encoder(resources: Sequence[str]) -> Callable[[Amounts], str]:
    """A number for plain costs, and a mapping for named resources."""
    if not resources[0]:
        return lambda amounts: to_text(amounts[0])
    keys = [f"{quote(resource)}: " for resource in resources]
    return lambda amounts: "{" + ", ".join([key + to_text(n) for key, n in zip(keys, amounts, strict=True)]) + "}"
