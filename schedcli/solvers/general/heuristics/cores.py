"""The search of the relaxation's core: small mixed-integer models, solved in HiGHS while the rest is held.

It needs only a linear model, so it takes amounts of either sign, any objective and continuous columns.

A *descent* decides the largest works first. Each step makes the largest undecided activities whole, leaves smaller
ones as fractions that take up the slack, and then holds what it has decided (relax and fix, in order of size).
A *polish* opens the choices of least reduced cost around the best point, and some on which that point and the
relaxation disagree (a relaxation-induced neighbourhood).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schedcli.model.numbers import relative_gap
from schedcli.solvers.common import highs
from schedcli.solvers.common.arrays import Flags, Floats
from schedcli.solvers.common.highs import LIGHT, HighsTask
from schedcli.solvers.general.heuristics.core_model import core_of
from schedcli.solvers.general.incumbent import Incumbent
from schedcli.solvers.general.instance import WHOLE, Schedule
from schedcli.solvers.general.relaxation import NOISE, Relaxation, Relaxed


@dataclass(frozen=True)
class CoreTuning:
    """Chosen by trials on programmes of the City of Toronto's works, over ten years.

    Many quick descents that each differ a little did better there than a few thorough ones.
    """

    first_whole: int = 12
    whole: tuple[int, ...] = (8, 12, 20)
    """How many activities the first step makes whole: in the first descent, and at random in later ones."""
    growth: float = 1.2
    most_whole: int = 30
    """Each later step, being easier, makes `growth` times as many whole, up to this many."""
    first_columns: int = 600
    shrinking: float = 0.6
    least_columns: int = 250
    """How many columns a step opens. Large works need much slack to be taken up, and small ones little."""
    reach: float = 0.5
    """A column stays closed if it loses more than this part of the size of the largest fraction."""
    step_gap: float = 0.01
    """A step ends within this part of that size of its best."""
    repricing: float = 4
    """The whole relaxation is solved again whenever the largest fraction has become this many times smaller."""
    retreats: int = 3
    """How many times a descent may go back a step."""
    draft_fineness: float = 1e-3
    fineness: float = 5e-6
    """Once the largest fraction is less than this part of the objective, one last step makes everything whole.

    The first descent also takes such a step on the side, much earlier, so that there is soon a good schedule.
    """
    fineness_in_gap: float = 1 / 16
    """Where a gap is good enough, the last step comes at this part of it, if that is sooner."""
    last_reach: float = 1.5
    last_gap: float = 0.2
    """In place of `reach` and `step_gap`, for that step."""
    depths: tuple[int, ...] = (0, 0, 25, 60, 120)
    holding: tuple[float, ...] = (0.3, 0.5, 0.7)
    """A later descent keeps such a part, of so many of the largest works, where the best point has them."""
    kicking: float = 0.7
    """The part of the later descents in which one large work must differ from the best point."""
    polish_columns: tuple[int, ...] = (80, 150, 250)
    polish_depth: int = 25
    """A polish takes its prices from the relaxation with at least so many of the largest works held."""
    polishing: float = 0.1
    """The part of all work that goes to polishing."""
    poor: float = 0.015
    """The first descent ignores a schedule with a wider gap, so that it may still retreat and pass totals."""
    nodes: int = 40
    nodes_for_any: int = 600
    """While there is no schedule, a search that has found nothing goes on for this many nodes."""


TUNING = CoreTuning()


class _CoreStage(NamedTuple):
    """How far a descent has come."""

    held: Flags
    """The columns that are decided."""
    point: Floats
    relaxed: Relaxed
    """The latest solution of the whole relaxation, which was made when the largest fraction was `priced_for`."""
    priced_for: float
    whole: int
    """How many activities the next step makes whole."""
    columns: int
    """How many columns it opens."""


class Cores:
    """Its own best point may still pass some totals. Only a schedule that keeps them is offered to `best`."""

    def __init__(self, best: Incumbent, relaxation: Relaxation, root: Relaxed, rng: np.random.Generator) -> None:
        self.best, self.relaxation, self.root, self.rng = best, relaxation, root, rng
        self.arrays, self.owner = relaxation.arrays, relaxation.owner
        self.size = relaxation.sizes(root)
        self.place = np.argsort(np.argsort(-self.size, kind="stable"), kind="stable")
        """Of each activity, from the largest."""
        self.movable = int(np.count_nonzero(self.size > 1e-9))
        self.usable = (self.arrays.upper > 0) & ~relaxation.passing & ~relaxation.money
        self.in_shares = np.append(relaxation.instance.kind != WHOLE, False)
        self.point: Floats | None = None
        self.value = -math.inf
        self.descents = 0
        self._descending = self._polishing = 0.0
        """The work that each move has had."""
        self._known: Schedule | None = None

    def round(self) -> Iterator[None]:
        """One descent, and polishing in proportion."""
        clock = self.best.clock
        if self.descents or (
            self.best.value is not None and relative_gap(self.best.value, self.best.bound) <= TUNING.poor
        ):
            self._catch_up()
        before = clock.spent
        yield from self.descend()
        self._descending += clock.spent - before
        while self.point is not None and self._polishing < TUNING.polishing * (self._polishing + self._descending):
            before = clock.spent
            self._polish(self.point)
            self._polishing += clock.spent - before
            yield

    @property
    def has_schedule(self) -> bool:
        return self.point is not None and not self.relaxation.passes(self.point)

    def _catch_up(self) -> None:
        """Take over a better schedule that another method has found."""
        if self.best.schedule is not None and self.best.schedule is not self._known:
            self._known = self.best.schedule
            if (point := self.relaxation.point(self._known)) is not None and self._value(point) > self.value:
                self.point, self.value = point, self._value(point)

    def descend(self) -> Iterator[None]:
        """From the relaxation to a whole point, unless it is seen on the way that this would be no better."""
        first, self.descents = self.descents == 0, self.descents + 1
        if (stage := self._departure(first)) is None:
            return
        size = self.size * self.rng.lognormal(0, 0.2, len(self.size))
        previous, retreats, drafted = stage, 0, not first
        fineness = max(TUNING.fineness, min(TUNING.draft_fineness, TUNING.fineness_in_gap * self.best.clock.gap))
        while stage is not None and self._value(stage.point) > self.value:
            lump = self._lump(stage.point, size)
            if lump < fineness * abs(self._value(stage.point)) or lump == 0:
                self._finish(stage, lump)
                return
            if not drafted and lump < TUNING.draft_fineness * abs(self._value(stage.point)):
                drafted = True
                self._finish(stage, lump)
                yield
            deciding = self._deciding(stage, size, lump)
            reached = self._step(stage, lump, deciding)
            if retreats < TUNING.retreats and self._is_stuck(stage, reached):
                # What the last step held has left no way on. Both steps are made again, as one.
                retreats, stage = retreats + 1, previous._replace(columns=TUNING.first_columns)
                reached = self._step(stage, max(lump, self._lump(stage.point, size)), deciding)
            previous, stage = stage, reached
            yield

    def _departure(self, first: bool) -> _CoreStage | None:
        """A later descent holds some of the largest works where the best point has them, and may make one differ."""
        rng, held = self.rng, np.zeros(len(self.owner), bool)
        whole = TUNING.first_whole if first else int(rng.choice(TUNING.whole))
        if first or self.point is None:
            return _CoreStage(held, self.root.point, self.root, math.inf, whole, TUNING.first_columns)
        largest, point = self.place < min(int(rng.choice(TUNING.depths)), self.movable // 2), self.point.copy()
        held = self._integer_columns(largest & (rng.random(len(largest)) < rng.choice(TUNING.holding)))
        if self.has_schedule and rng.random() < TUNING.kicking and (column := self._kick(self.point, held)) is not None:
            held[self.owner == self.owner[column]] = False
            held[column], point[column] = True, 1 - point[column]
        relaxed = self.relaxation.solve(held, point, from_root=True)
        return (
            None if relaxed is None else _CoreStage(held, relaxed.point, relaxed, math.inf, whole, TUNING.first_columns)
        )

    def _kick(self, point: Floats, held: Flags) -> int | None:
        """A column of a large work to turn over. Without this, descents would mostly decide those works alike."""
        loss, size = self._losses(self.root, point), self.size[self.owner]
        free = self.usable & self.arrays.integer & ~held & (loss <= self.root.value - self.value)
        promise = (loss / size + 0.05) / size * self.rng.lognormal(0, 1, len(loss))
        return int(np.flatnonzero(free)[promise[free].argmin()]) if free.any() else None

    def _step(self, stage: _CoreStage, lump: float, deciding: Flags) -> _CoreStage | None:
        """Make these activities whole, and hold them."""
        opened = self._opened(stage, lump, TUNING.reach)
        point = self._solve(opened, stage.point, deciding[self.owner], gap=TUNING.step_gap * lump)
        if point is None:
            return None
        held, relaxed, priced_for = stage.held | self._integer_columns(deciding), stage.relaxed, stage.priced_for
        if not deciding.all() and (lump < priced_for / TUNING.repricing or self.relaxation.passes(point)):
            if (solved := self.relaxation.solve(held, point)) is None:
                return None
            point, relaxed, priced_for = solved.point, solved, lump
        count = max(stage.whole, min(int(stage.whole * TUNING.growth), TUNING.most_whole))
        columns = max(TUNING.least_columns, int(stage.columns * TUNING.shrinking))
        return _CoreStage(held, point, relaxed, priced_for, count, columns)

    def _is_stuck(self, stage: _CoreStage, reached: _CoreStage | None) -> bool:
        """Whether a step has found nothing, though there was no best point to beat, or had to pass a total."""
        if reached is None:
            return self.point is None
        return self.relaxation.passes(reached.point) and not self.relaxation.passes(stage.point)

    def _finish(self, stage: _CoreStage, lump: float) -> None:
        """Make everything whole in one step."""
        point: Floats | None = np.where(self.arrays.integer, stage.point.round(), stage.point)
        if lump:
            opened = self._opened(stage._replace(columns=TUNING.least_columns), lump, TUNING.last_reach)
            point = self._solve(opened, stage.point, self.arrays.integer, gap=TUNING.last_gap * lump)
        if point is not None:
            self._offer(point)

    def _value(self, point: Floats) -> float:
        return float(self.arrays.gain @ point)

    def _split(self, point: Floats) -> Flags:
        return self.arrays.integer & (point > NOISE) & (point < 1 - NOISE)

    def _lump(self, point: Floats, size: Floats) -> float:
        """The size of the largest activity that is a fraction; 0 if there is none."""
        return float(size[self.owner[self._split(point)]].max(initial=0))

    def _opened(self, stage: _CoreStage, lump: float, reach: float) -> Flags:
        """The fractions, and the columns that best take up the slack: large ones that lose little for their size."""
        loss, size = self._losses(stage.relaxed, stage.point), self.size[self.owner]
        most = min(stage.relaxed.value - self.value, reach * lump)
        worth_trying = self.usable & (loss <= most) & ~stage.held
        slack = _lowest((loss / size + 0.02) / np.sqrt(np.minimum(size, lump)), worth_trying, stage.columns)
        return self._with_present(slack | self._split(stage.point), stage.point) & ~stage.held

    def _deciding(self, stage: _CoreStage, size: Floats, lump: float) -> Flags:
        """The activities down to the size of the `whole` largest that are open, and to that of the lump in any case."""
        opened = self._opened(stage, lump, TUNING.reach) & self.arrays.integer
        sizes = np.sort(size[self._owners(opened)])[::-1]
        count = max(stage.whole, int((sizes >= lump).sum()))
        return size >= (0 if len(sizes) <= 1.5 * count else sizes[count - 1])

    def _polish(self, point: Floats) -> None:
        rng, activities = self.rng, len(self.size)
        largest = self.place < max(TUNING.polish_depth, rng.choice(TUNING.depths))
        largest &= self.place < self.movable // 4
        relaxed = self.relaxation.solve(self._integer_columns(largest), point) or self.root
        count, loss = int(rng.choice(TUNING.polish_columns)), self._losses(relaxed, point)
        noisy_size = self.size ** rng.uniform(0.2, 0.8) * rng.lognormal(0, 0.7, activities)
        opened = _lowest(loss / noisy_size[self.owner], self.usable & (loss <= self.root.value - self.value), count)

        disputed = self._owners(self.usable & (np.abs(relaxed.point - point) > NOISE))
        disputed &= rng.random(activities) * disputed.sum() < count / 4
        opened |= disputed[self.owner] & ((relaxed.point > NOISE) | (point > NOISE))
        found = self._solve(self._with_present(opened, point), point, self.arrays.integer, from_point=True)
        if found is not None:
            self._offer(found)

    def _losses(self, relaxed: Relaxed, point: Floats) -> Floats:
        """What it loses to take each column or, for one that is taken, to leave its activity unfunded."""
        top = relaxed.top[self.owner]
        unfunded = np.where(self.relaxation.must, np.inf, relaxed.top[:-1])
        return np.where(point > NOISE, np.append(unfunded, 0)[self.owner], top - relaxed.net)

    def _owners(self, columns: Flags) -> Flags:
        return np.bincount(self.owner[columns], minlength=len(self.size)) > 0

    def _integer_columns(self, activities: Flags) -> Flags:
        return np.asarray(activities[self.owner] & self.arrays.integer)

    def _with_present(self, opened: Flags, point: Floats) -> Flags:
        """An activity can move only if its present columns are open too. One in shares needs all of its columns."""
        partly = ~self.arrays.integer & (point > NOISE) & (point < 1 - NOISE)
        moving = self._owners((opened | partly) & self.usable)[self.owner]
        return np.asarray(moving & self.usable & (opened | (point > NOISE) | self.in_shares[self.owner]))

    def _solve(
        self, opened: Flags, point: Floats, whole: Flags, *, gap: float = 0.0, from_point: bool = False
    ) -> Floats | None:
        """A point that differs only in the open columns, with the `whole` ones at 0 or 1, and beats the best point."""
        for passing in self._ways_to_try(point):
            core = core_of(self.relaxation, opened, point, whole, passing=passing)
            self.best.clock.spend(500 + len(self.arrays.index) / 30 + len(point) / 5)
            self.best.clock.check()
            options = {**LIGHT, "mip_abs_gap": gap}
            if not from_point and math.isfinite(self.value):
                options["objective_bound"] = core.held_value - self.value
            start = core.inside(point) if from_point else None
            most_nodes = TUNING.nodes if self.has_schedule else TUNING.nodes_for_any
            found = highs.run(
                HighsTask(core.arrays, start, most_nodes, options=options, enough=TUNING.nodes), self.best.clock
            )
            if found.points:
                return core.outside(found.points[-1])
        return None

    def _ways_to_try(self, point: Floats) -> list[bool]:
        """Whether totals may be passed, for each try. HiGHS is far better at rows that must hold, so those go first."""
        if self.relaxation.passes(point):
            return [True]
        return [False] if self.has_schedule else [False, True]

    def _offer(self, point: Floats) -> None:
        """A point that seems to keep the totals counts only if it keeps them exactly."""
        if (value := self._value(point)) <= self.value:
            return
        if not self.relaxation.passes(point):
            schedule = self.relaxation.schedule(point, self.best.clock.with_grace(0.2))
            if schedule is None or not (self.best.offer(schedule) or self.best.instance.allows(schedule)):
                return
            self._known = schedule if self.best.schedule is schedule else self._known
        self.point, self.value = point, value


def _lowest(score: Floats, among: Flags, count: int) -> Flags:
    candidates = np.flatnonzero(among)
    chosen = np.zeros(len(score), bool)
    chosen[candidates[np.argsort(score[candidates], kind="stable")[:count]]] = True
    return chosen
