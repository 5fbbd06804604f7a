"""From the totals that the rules write to their families: the amounts and the pattern of each measure."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from schedcli.model.numbers import Number, magnitude
from schedcli.model.project import COST, Project
from schedcli.model.rules.rows import Measure, Total
from schedcli.solvers.common.arrays import Indices, Whole, whole
from schedcli.solvers.general.usage import Family


class _Factors(NamedTuple):
    """A family's `amounts` and `pattern`, before its weights and its sign."""

    amounts: Whole
    pattern: Whole
    at_finish: int = 0
    outlay: Whole | None = None


class Measurer:
    """States totals in whole numbers, all of one type."""

    def __init__(self, project: Project, totals: Sequence[Total], duration: Indices, delay: Indices) -> None:
        self.project, self.totals, self.duration, self.delay = project, totals, duration, delay
        self.count = len(project.periods)
        self._price_levels, self._price_scale = project.whole_price_levels
        self._alike: dict[object, list[int]] = {}
        for row, t in enumerate(totals):
            shared = tuple(map(id, (t.members, t.weights, t.baseline, t.figures)))
            kind = t.measure, t.at_least, t.resource, t.running, t.of, t.by_q, _is_pooled(t)
            self._alike.setdefault((kind, shared), []).append(row)
        self._costs: dict[int, Whole] = {}

    def unit(self, total: Total) -> int:
        """How many of the instance's units make one of the project's."""
        if total.of is not None:
            return self.project.scale_of(total.of) * (self.project.scaled.q_scale if total.by_q else 1)
        if total.measure is not Measure.SPEND:
            return 1
        return self.project.scaled.cost_scale[total.resource] * (1 if total.resource else self._price_scale)

    def families(self) -> list[Family]:
        found = []
        for rows in self._alike.values():
            first = self.totals[rows[0]]
            listed = self._members(first)
            order = np.argsort(listed, kind="stable")
            members, sign = listed[order], -1 if first.at_least else 1
            factors = self._factors([self.totals[row] for row in rows], members, order)
            weights = whole([1], self._reach) if first.weights is None else whole(first.weights, self._reach)[order]
            amounts = factors.amounts.astype(weights.dtype) * (sign * weights[:, None])
            outlay = amounts if factors.outlay is None else factors.outlay * weights[:, None]
            baseline = first.baseline or {}
            found.append(
                Family(
                    first.measure,
                    sign,
                    np.array(rows),
                    members,
                    amounts,
                    factors.pattern,
                    baseline,
                    factors.at_finish,
                    outlay,
                )
            )
        return found

    def _members(self, total: Total) -> Indices:
        """Most activities may have nothing of a measure, and those are left out."""
        listed = np.arange(len(self.duration)) if total.members is None else np.array(total.members, np.intp)
        if total.of is None or total.of not in self.project.measures:
            return listed
        return listed[np.isin(listed, list(self.project.measures[total.of]))]

    @cached_property
    def _reach(self) -> int:
        """More than the size of any sum that a search can make."""
        scaled = self.project.scaled
        turnover, firsts = len(self.duration), [self.totals[rows[0]] for rows in self._alike.values()]
        for r, (cost, profiles) in enumerate(zip(scaled.cost, scaled.profile, strict=True)):
            amounts = sum(map(abs, cost)) + sum(sum(map(abs, profile)) for profile in profiles.values())
            amounts += self.count * sum(map(abs, scaled.running[r].values()))
            amounts = max(amounts, int(self._in_figures(r) * scaled.cost_scale[r]))
            turnover = max(turnover, amounts * max(self._levels(r).values()))
        heaviest = max((max(total.weights or [1]) for total in firsts), default=1)
        reach = heaviest * turnover
        for name, by_q in {(total.of, total.by_q) for total in firsts if total.of is not None}:
            brought = turnover
            if name != COST:
                figures, by_period, _ = self.project.whole_measure(name)
                brought = 1 + sum(map(abs, figures)) + sum(sum(map(abs, each)) for each in by_period.values())
            reach = max(reach, brought * (max(1, *scaled.q) if by_q else 1))
        return 4 * reach

    def _in_figures(self, r: int) -> Number:
        """The size of all the amounts in totals that have figures of their own."""
        totals = (self.totals[rows[0]] for rows in self._alike.values())
        figures = (each for total in totals if total.resource == r for each in total.figures or ())
        return sum(magnitude(amount) for costs, running in figures for amount in (*costs, self.count * running))

    def _levels(self, r: int) -> dict[int, int]:
        """`Project.price_levels` for one resource, in whole numbers."""
        return dict.fromkeys(self._price_levels, 1) if r else self._price_levels

    def _factors(self, totals: list[Total], members: Indices, order: Indices) -> _Factors:
        """`covered` is 1, or q, for each total's periods. It runs on past the last with zeros, as work might."""
        first, count = totals[0], self.count
        if first.measure is Measure.CHANGED:
            kept = [_start(first, i, int(self.duration[i]), count) for i in members.tolist()]
            kinds, one_hot = _kinds(np.array(kept, np.intp))
            changed = (kinds[:, None] != np.arange(count + 1)).astype(float)
            return _Factors(one_hot, np.repeat(changed[:, :, None], len(totals), axis=2))
        weights = self.project.scaled.q if first.by_q else [1] * count
        too_large = max(weights) * max(self._price_levels.values()) * count >= 2**53
        covered = np.zeros((2 * count + 1, len(totals)), object if too_large else float)
        for t, total in enumerate(totals):
            covered[total.periods, t] = [weights[k] for k in total.periods]
        if first.measure is Measure.SPEND or first.of == COST:
            return self._spending(replace(first, running=first.running or first.of == COST), members, order, covered)
        if first.of is not None:
            return self._bringing(first.of, members, covered)
        if first.measure is Measure.COUNTING:
            delays, one_hot = _kinds(np.minimum(self.delay[members], count))
            return _Factors(one_hot, _by_step(covered, count)[delays], at_finish=len(delays))
        # `WORKING` and `FINISHING` agree for a whole activity: it counts if any of its periods is covered.
        lengths, one_hot = _kinds(self.duration[members])
        working = np.array([_by_step(covered, count)[:length].max(axis=0) for length in lengths.tolist()])
        return _Factors(one_hot, working.reshape(len(lengths), count + 1, len(totals)))

    def _bringing(self, name: str, members: Indices, covered: Whole) -> _Factors:
        """A column for each delay until a measure counts. Effects by period have one for each period too."""
        figures, by_period, _ = self.project.whole_measure(name)
        count, places = self.count, np.flatnonzero(np.isin(members, list(by_period)))
        delays, one_hot = _kinds(np.minimum(self.delay[members], count))
        plain = whole([0 if i in by_period else figures[i] for i in members.tolist()], self._reach)
        amounts, patterns = [plain[:, None] * one_hot], [_by_step(covered, count)[delays]]
        for k in range(count if len(places) else 0):
            timed, only_then = 0 * plain, 0 * covered
            timed[places], only_then[k] = [by_period[i][k] for i in members[places].tolist()], covered[k]
            amounts.append(timed[:, None] * one_hot)
            patterns.append(_by_step(only_then, count)[delays])
        return _Factors(np.hstack(amounts), np.concatenate(patterns), at_finish=len(delays) * len(amounts))

    def _spending(self, total: Total, members: Indices, order: Indices, covered: Whole) -> _Factors:
        """Costs have a column for each period from the start, and running costs one for each duration.

        Under inflation, costs that are in the prices of their own years have columns of their own for each such start.
        """
        project, count, levels = self.project, self.count, self._levels(total.resource)
        costs, running = self._figures(total, members, order)
        inflated = total.resource == 0 and project.inflation != 0
        if not inflated and not running.any():
            return _Factors(costs, _by_step(covered, count)[: costs.shape[1]])

        priced = covered.copy()
        priced[:count] *= np.array([levels[k] for k in range(count)], covered.dtype)[:, None]
        planned = np.full(len(members), -1)
        if inflated and project.uses("priced_at"):
            planned = np.array([project.planned_start(i) for i in members.tolist()], np.intp)
        amounts, patterns = [costs * (planned < 0)[:, None]], [_by_step(priced, count)[: costs.shape[1]]]
        for start in np.unique(planned[planned >= 0]).tolist():
            own = costs * (planned == start)[:, None]
            steps = np.flatnonzero((own != 0).any(axis=0))
            slipped = np.array([*(levels[k - start] for k in range(count)), 0], covered.dtype)
            amounts.append(own[:, steps])
            patterns.append(_by_step(covered, count)[steps] * slipped[:, None])

        from_then_on, lengths = priced[::-1].cumsum(axis=0)[::-1], np.minimum(self.duration[members], count)
        runs = np.unique(lengths[running != 0])
        amounts.append(running[:, None] * (lengths[:, None] == runs))
        patterns.append(_by_step(from_then_on, count)[runs])
        outlay = costs * min(levels[k] for k in levels if k >= 0 or (planned >= 0).any())
        return _Factors(np.hstack(amounts), np.concatenate(patterns), len(runs), outlay)

    def _figures(self, total: Total, members: Indices, order: Indices) -> tuple[Whole, Whole]:
        """Each member's costs by period from its start, and its running cost. Nothing is spent past the last period."""
        scaled, r = self.project.scaled, total.resource
        if total.figures is None:
            running = scaled.running[r] if total.running else {}
            amounts = [running.get(i, 0) for i in members.tolist()] if running else [0] * len(members)
            return self._own_costs(r)[members], whole(amounts, self._reach)
        figures, scale = [total.figures[place] for place in order.tolist()], scaled.cost_scale[r]
        width = min(max((len(each.costs) for each in figures), default=1), self.count) or 1
        costs = [int(cost * scale) for each in figures for cost in (*each.costs, *[0] * width)[:width]]
        running_costs = [int(each.running * scale) for each in figures]
        return whole(costs, self._reach).reshape(len(figures), width), whole(running_costs, self._reach)

    def _own_costs(self, r: int) -> Whole:
        if r not in self._costs:
            cost = whole(self.project.scaled.cost[r], self._reach)
            costs = np.zeros((len(cost), min(self.duration.max(initial=1), self.count)), cost.dtype)
            costs[:, 0] = cost
            for i, profile in self.project.scaled.profile[r].items():
                costs[i, : len(profile)] = profile[: self.count]
            self._costs[r] = costs[:, : 1 + np.flatnonzero((costs != 0).any(axis=0)).max(initial=0)]
        return self._costs[r]


def _is_pooled(total: Total) -> bool:
    """The funds' sums add up the same amounts as the budgets do, but each must stay a family of its own."""
    return total.name[0] == "funds"


def _by_step(by_period: Whole, count: int) -> Whole:
    """For each step from the start, each start and each total: the entry for that period."""
    return sliding_window_view(by_period, count + 1, axis=0).transpose(0, 2, 1)


def _kinds(values: Indices) -> tuple[Indices, Whole]:
    """The distinct values, and for each member a 1 under its own. Members of one kind share a pattern."""
    kinds, kind = np.unique(values, return_inverse=True)
    return kinds, np.eye(len(kinds), dtype=np.int64)[kind]


def _start(total: Total, i: int, duration: int, count: int) -> int:
    """The choice that leaves an activity as the baseline has it, or -1 if no choice does."""
    shares = (total.baseline or {}).get(i)
    if not shares:
        return count
    return min(shares) if duration > 1 or list(shares.values()) == [1] else -1
