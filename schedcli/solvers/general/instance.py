"""A project as this search sees it: each activity's choices, the links between activities, and totals."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from schedcli.model.graphs import components
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Activity, Project, Rules
from schedcli.model.rules import in_force
from schedcli.model.rules.rows import Demand, Measure, Payment, Precedence, Row, Total, Window, accumulated
from schedcli.model.work import Part, Plan, Shares
from schedcli.solvers.common.arrays import Flags, Floats, Indices, Whole
from schedcli.solvers.general.gains import Gains
from schedcli.solvers.general.measures import Measurer
from schedcli.solvers.general.objective import objective
from schedcli.solvers.general.payments import FundTotals
from schedcli.solvers.general.usage import Family

_T = TypeVar("_T")

WHOLE, SPLIT, DIVISIBLE = range(3)
"""How an activity is paid: as its choice says; over several periods, earning in the last; or earning as it is paid."""


class Schedule(NamedTuple):
    """Each activity's start, which is `Instance.never` if it is unfunded, and the shares of those not done whole."""

    start: Indices
    shared: Mapping[int, Shares] = {}

    def shares(self, i: int, never: int) -> Shares:
        """A long activity has one share, in the period where it starts."""
        return self.shared.get(i) or ({} if self.start[i] == never else {int(self.start[i]): 1})

    def changed(self, placed: Mapping[int, Shares], never: int) -> "Schedule":
        """A copy with these activities' shares in place of their own."""
        start = self.start.copy()
        start[list(placed)] = [min(shares, default=never) for shares in placed.values()]
        kept = {i: shares for i, shares in self.shared.items() if i not in placed}
        return Schedule(start, kept | {i: s for i, s in placed.items() if s and list(s.values()) != [1]})


@dataclass(frozen=True)
class Instance:
    """Arrays go by the activities' positions. Numbers are in the whole units of `Project.scaled`."""

    gain: Gains
    q: list[int]
    effect: Whole
    delay: Indices
    """These three are for the ranking alone, which needs gains that fall together: no choice gains more than its
    effect times the q of the period that is `delay` after its start. Of effects by period, this one is the largest."""
    duration: Indices
    kind: Indices
    first: Indices
    last: Indices
    """It may start, or have shares, from `first` to `last`. If there is no such period it stays unfunded."""
    must: Flags
    links: Indices
    """Rows of (follower, needed, gap): the follower starts at least `gap` periods after the needed one last does."""
    groups: list[list[int]]
    """At most one activity of each gets any work."""
    limit: list[Number]
    """For each total; a minimum has its signs turned."""
    families: list[Family]
    totals: list[Total] = field(repr=False)
    group_totals: list[Total] = field(repr=False)
    units: list[int] = field(repr=False)
    """For each total, how many of these units make one of the project's."""
    funding: FundTotals | None = None

    @property
    def never(self) -> int:
        """The choice of being unfunded."""
        return len(self.q)

    @cached_property
    def empty(self) -> Schedule:
        return Schedule(np.full(len(self.effect), self.never))

    @cached_property
    def live(self) -> Indices:
        return np.flatnonzero(self.first <= self.last)

    @cached_property
    def choices(self) -> int:
        """How many starts are open to the activities, all together."""
        return int((self.last - self.first + 1)[self.live].sum())

    @cached_property
    def has_shares(self) -> bool:
        """Whether any activity that may be funded is divisible or split."""
        return bool((self.kind[self.live] != WHOLE).any())

    @cached_property
    def exact_finish(self) -> Flags:
        """The split activities that could gain by seeming to finish later than they do."""
        matters = self.gain.finishing.rising.copy()
        for family in self.families:
            if family.at_finish:
                matters[family.members] |= (family.finishing.amounts != 0).any(axis=1)
        return np.asarray(matters & (self.kind == SPLIT))

    @cached_property
    def step(self) -> int:
        """Every schedule's value is a multiple of this; 0 if shares earn."""
        divides = (self.kind[self.live] == DIVISIBLE).any()
        return 0 if divides or self.gain.paying is not None else self.gain.step(self.live)

    @cached_property
    def reach(self) -> Whole:
        """For each total, more than the size of any sum that it can have."""
        reach = np.ones(len(self.limit), self.families[0].amounts.dtype if self.families else np.int64)
        for family in self.families:
            reach[family.rows] += abs(family.amounts).sum(axis=0) @ family.peaks
        return reach

    @cached_property
    def room(self) -> Whole:
        """`limit` as whole activities see it."""
        reach = self.reach.tolist()
        return np.array(
            [max(-r, min(r, limit // 1)) for limit, r in zip(self.limit, reach, strict=True)], self.reach.dtype
        )

    @cached_property
    def blur(self) -> Floats:
        """For each total, how far a sum in floating point may be off; 0 where whole numbers of its size are exact."""
        reach = self.reach.astype(float)
        return np.where(reach < 2.0**52, 0, reach * 2.0**-40)

    @cached_property
    def needs(self) -> dict[int, list[tuple[int, int]]]:
        """For a follower, each (needed, gap)."""
        return _grouped((i, (other, gap)) for i, other, gap in self.links.tolist())

    @cached_property
    def followers(self) -> dict[int, list[tuple[int, int]]]:
        return _grouped((other, (i, gap)) for i, other, gap in self.links.tolist())

    @cached_property
    def groups_of(self) -> dict[int, list[int]]:
        return _grouped((i, g) for g, group in enumerate(self.groups) for i in group)

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The linked activities, each block after all that it needs. Those that need each other share a block."""
        return components({i: [other for other, _ in needed] for i, needed in self.needs.items()})

    def ties(self, i: int) -> Iterator[tuple[int, int | None, bool]]:
        """Each (other, gap, whether the other is the follower) that an activity is tied to. A rival has no gap."""
        for other, gap in self.needs.get(i, ()):
            yield other, gap, False
        for other, gap in self.followers.get(i, ()):
            yield other, gap, True
        for g in self.groups_of.get(i, ()):
            yield from ((other, None, False) for other in self.groups[g] if other != i)

    def agree(self, mine: Indices, theirs: Indices, gap: int | None, follows: bool) -> Flags:
        """Whether these starts of two activities keep the tie between them."""
        if gap is None:
            return np.asarray((mine == self.never) | (theirs == self.never))
        needed, follower = (mine, theirs) if follows else (theirs, mine)
        return np.asarray((follower == self.never) | (follower >= needed + gap))

    def gains(self, activities: Indices) -> Floats:
        """For these activities and every choice, what it earns; minus infinity outside its window."""
        choices = np.arange(self.never + 1)
        inside = (self.first[activities, None] <= choices) & (choices <= self.last[activities, None])
        inside[:, -1] = ~self.must[activities]
        return np.where(inside, self.gain.floats(activities), -np.inf)

    def uses(self, activities: Indices, starts: Indices, *, exact: bool = True) -> Whole:
        """For each of these choices, what it adds to each total."""
        used = np.zeros((len(activities), len(self.limit)), self.room.dtype if exact else float)
        for family in self.families:
            at, places = family.find(activities)
            if len(at):
                used[at[:, None], family.rows] = family.uses(places, starts[at], exact=exact)
        return used

    def fits(self, activities: Indices, room: Whole | None = None) -> Flags:
        """For these activities and every choice: false where it would overfill some total, whatever the others do."""
        fits = np.ones((len(activities), self.never + 1), bool)
        for family in self.families:
            at, places = family.find(activities)
            if family.takes_room and len(at):
                fits[at] &= family.fits(self.room if room is None else room, places)
        return fits

    def usage(self, schedule: Schedule) -> list[Number]:
        """What a schedule adds to each total, exactly."""
        usage: list[Number] = [0] * len(self.limit)
        shared = np.array(list(schedule.shared), np.intp)
        for family in self.families:
            at, places = family.find(shared)
            others = np.delete(np.arange(len(family.members)), places)
            sums = family.total(others, schedule.start[family.members[others]]).astype(object)
            for i, place in zip(shared[at].tolist(), places.tolist(), strict=True):
                sums += self._shared_usage(family, i, place, schedule.shared[i])
            for row, amount in zip(family.rows.tolist(), sums.tolist(), strict=True):
                usage[row] = amount
        return usage

    def _shared_usage(self, family: Family, i: int, place: int, shares: Shares) -> Whole | int:
        """What one activity in shares adds to a family's totals. A count takes it once, and spending by its shares."""
        if family.measure is Measure.CHANGED:
            return 0 if shares == family.baseline.get(i) else int(family.amounts[place].sum())
        used = family.uses(np.full(len(shares), place), np.array(list(shares))).astype(object)
        last = finish(shares)
        if family.measure is Measure.WORKING:
            return np.asarray(used.max(axis=0))
        if family.measure is Measure.FINISHING:
            return 0 if last is None else np.asarray(used[list(shares).index(last)])
        if last is None and family.sign < 0 and self.kind[i] == SPLIT:
            return 0  # money that finishes nothing does not count towards a minimum
        parts = np.array(list(shares.values()), object)
        if not family.at_finish or self.kind[i] != SPLIT:
            return np.asarray(parts @ used)
        ending = family.finishing.uses(np.full(len(shares), place), np.array(list(shares))).astype(object)
        return np.asarray(parts @ (used - ending) + (0 if last is None else ending[list(shares).index(last)]))

    def value(self, schedule: Schedule) -> Number:
        starts = schedule.start.copy()
        starts[list(schedule.shared)] = self.never
        return int(self.gain.of(np.arange(len(starts)), starts).sum()) + sum(
            self.worth(i, shares) for i, shares in schedule.shared.items()
        )

    def worth(self, i: int, shares: Shares) -> Number:
        """What one activity gains with these shares."""
        if self.kind[i] == DIVISIBLE:
            return sum(self.gain.at(i, k) * share for k, share in shares.items())
        last, paying = finish(shares), sum(self.gain.as_paid(i, k) * share for k, share in shares.items())
        return paying + (0 if last is None else self.gain.finishing.at(i, last))

    def ready(self, schedule: Schedule) -> Indices:
        """For each activity, the start from which its followers' gaps count; `never` if it is not finished."""
        ready = schedule.start.copy()
        ready[list(schedule.shared)] = [self.never if finish(s) is None else max(s) for s in schedule.shared.values()]
        return ready

    def allows(self, schedule: Schedule) -> bool:
        """Whether a schedule keeps every row, in exact arithmetic."""
        start, ready, never = schedule.start, self.ready(schedule), self.never
        working, (follower, needed, gap), (group, member) = start < never, self.links.T, self.memberships
        return not (
            (working & ((start < self.first) | (start > self.last))).any()
            or any(max(shares) > self.last[i] or self.kind[i] == WHOLE for i, shares in schedule.shared.items())
            or (self.must & (ready == never)).any()
            or (working[follower] & (start[follower] < ready[needed] + gap)).any()
            or np.bincount(group[working[member]]).max(initial=0) > 1
            or not self._can_pay(self.usage(schedule))
        )

    def _can_pay(self, usage: list[Number]) -> bool:
        if any(used > limit for used, limit in zip(usage, self.limit, strict=True)):
            return False
        return self.funding is None or self.funding.flow(usage, self.limit).complete

    @cached_property
    def memberships(self) -> Indices:
        """`groups` as two rows: a group's position over each of its members."""
        return np.array([(g, i) for g, group in enumerate(self.groups) for i in group], np.intp).reshape(-1, 2).T

    def bare(self) -> "Instance":
        """A copy for another process, without what its rules attached to the totals, or what it has cached."""
        return replace(
            self, totals=[replace(total, about=None, figures=None) for total in self.totals], group_totals=[]
        )

    def plan(self, schedule: Schedule) -> Plan:
        funded = np.flatnonzero(schedule.start < self.never)
        plan: list[Part] = []
        for i, start, length in zip(
            *(a.tolist() for a in (funded, schedule.start[funded], self.duration[funded])), strict=True
        ):
            if i in schedule.shared:
                plan += [Part(i, k, share) for k, share in schedule.shared[i].items()]
            elif length == 1:
                plan.append(Part(i, start))
            else:
                share = ratio(1, length)
                plan += [Part(i, k, share) for k in range(start, start + length)]
        return plan

    def schedule(self, plan: Plan) -> Schedule:
        """A plan in this problem's terms, without the work that presolve has found to be of no use."""
        given: dict[int, Shares] = {}
        live, kind, duration = (self.first <= self.last).tolist(), self.kind.tolist(), self.duration.tolist()
        for i, k, share in plan:
            if live[i]:
                given.setdefault(i, {})[k] = share
        for i, shares in given.items():
            if duration[i] > 1:
                given[i] = {min(shares): 1}
            elif kind[i] == WHOLE:
                given[i] = {} if finish(shares) is None else {max(shares): 1}
        return self.empty.changed(given, self.never)


def finish(shares: Shares | None) -> int | None:
    """The period that finishes an activity, if one does."""
    return max(shares) if shares and sum(shares.values()) == 1 else None


def rows_of(project: Project, rules: Rules) -> Iterator[Row]:
    return (row for rule in in_force(project, rules) for row in rule.rows(project, rules))


def state(project: Project, rules: Rules, rows: Iterable[Row] | None = None, *, accumulate: bool = True) -> Instance:
    """The problem that these rows make; by default, those of every rule in force.

    Without `accumulate`, totals that are `carried` are left as they are, for a caller who will link them itself.
    """
    scaled, size, count = project.scaled, len(project.activities), len(project.periods)
    duration = np.ones(size, np.intp)
    duration[list(scaled.profile[0])] = [len(profile) for profile in scaled.profile[0].values()]
    first, last, must, lengths = [0] * size, [count - 1] * size, np.zeros(size, bool), duration.tolist()
    gaps: dict[tuple[int, int], int] = {}
    totals, groups, payment = [], [], None
    if rows is None:
        rows = rows_of(project, rules)
    for row in rows:
        if isinstance(row, Demand):
            must[row.activity] = True
        elif isinstance(row, Window):
            first[row.activity] = max(first[row.activity], row.first)
            last[row.activity] = min(last[row.activity], row.last)
        elif isinstance(row, Precedence):
            gaps[row[:2]] = max(gaps.get(row[:2], 0), lengths[row.needs] - 1 + row.lag)
        elif isinstance(row, Payment):
            payment = row
        elif _is_group(row, count):
            groups.append(row)
        else:
            totals.append(row)
    summed = list(accumulated(totals))
    totals = summed if accumulate else totals
    funding = None if payment is None else _add_payment(payment, totals)
    delay = duration - 1 if rules.effect_at == "finish" else 0 * duration
    measurer = Measurer(project, totals, duration, delay)
    units = list(map(measurer.unit, totals))
    shares = rules.split or rules.divisible == "all" or project.uses("divisible")
    kind = _kinds(project, rules, summed, funding is not None) if shares else 0 * duration
    return Instance(
        **objective(project, duration, delay, kind == SPLIT)._asdict(),
        q=scaled.q,
        duration=duration,
        kind=kind,
        first=np.array(first, np.intp),
        last=np.array(last, np.intp) - duration + 1,
        must=must,
        links=np.array([(*pair, gap) for pair, gap in gaps.items()], np.intp).reshape(-1, 3),
        groups=[list(group.members or ()) for group in groups],
        limit=[ratio(t.limit * (-unit if t.at_least else unit), 1) for t, unit in zip(totals, units, strict=True)],
        families=measurer.families(),
        totals=totals,
        group_totals=groups,
        units=units,
        funding=funding,
    )


def _add_payment(payment: Payment, totals: list[Total]) -> FundTotals:
    """Put its totals after the others."""

    def added(more: list[Total]) -> range:
        totals.extend(more)
        return range(len(totals) - len(more), len(totals))

    return FundTotals(payment.terms, [*map(added, payment.claims)], [*map(added, payment.funds)], added(payment.pooled))


def _is_group(total: Total, count: int) -> bool:
    """Whether it says that at most one of its members has work, over all periods."""
    plain = total.members is not None and total.weights is None and not total.at_least and not total.carried
    return plain and total.measure is Measure.WORKING and total.limit == 1 and len(total.periods) == count


def _kinds(project: Project, rules: Rules, totals: list[Total], funded: bool) -> Indices:
    """Where only spending is limited, shares gain nothing for a free activity.

    Where, besides, each limit is a maximum on all spending up to some period, paying early gains nothing either,
    unless prices change or particular funds must pay.
    """
    spending = all(total.measure is Measure.SPEND for total in totals)
    saving = spending and all(not total.at_least and total.periods[-1] == len(total.periods) - 1 for total in totals)
    saving = saving and not project.inflation and not funded

    def kind(activity: Activity) -> int:
        if spending and not any(activity.cost) and not activity.draws:
            return WHOLE
        if rules.divides(activity):
            return DIVISIBLE
        return SPLIT if rules.splits(activity) and not saving else WHOLE

    return np.array([kind(activity) for activity in project.activities], np.intp)


def _grouped(pairs: Iterable[tuple[int, _T]]) -> dict[int, list[_T]]:
    groups: dict[int, list[_T]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups
