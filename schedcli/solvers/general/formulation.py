"""The problem as a mixed-integer model, with one method for each kind of constraint."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

from schedcli.model.clock import Clock
from schedcli.model.numbers import Number
from schedcli.solvers.general.linear import Label, Model, Row, Terms, Values
from schedcli.solvers.general.problem import Job, Kind, Placing, Problem, finish, pace


class Formulation:
    """`work[j][k]` is the column for job j's share in period k, and `done[j][k]` the 0-1 column for finishing it there.

    For a whole job they are one column. Otherwise `done` may claim a later period than the true one, which can only
    lose value and delay followers, so the best value is that of the problem.

    With `budgets`, the budget rows are added, and work that cannot fit gets no column.
    """

    def __init__(self, problem: Problem, clock: Clock | None = None, *, budgets: bool = True) -> None:
        self.problem, self.model = problem, Model()
        self.work: list[dict[int, int]] = []
        self.done: list[dict[int, int]] = []
        self.chosen: dict[int, int] = {}
        """For a divisible job in an exclusive group, the 0-1 column that lets it have work."""
        self.funded: dict[int, int] = {}
        """After `add_totals`, the 0-1 column for finishing a job in any period."""
        self._clock = clock
        for j, job in enumerate(problem.jobs):
            self._add_columns(j, job, budgets)
            self._add_once(j, job)
            self._add_completion(j, job)
        for j, job in enumerate(problem.jobs):
            self._add_dependencies(j, job)
        for g, group in enumerate(problem.groups):
            self._add_exclusive(g, group)
        if budgets:
            self.model.rows += [row for row in self.budget_rows() if sum(row.terms.values()) > row.limit]

    def _add_columns(self, j: int, job: Job, budgets: bool) -> None:
        model, q = self.model, self.problem.q
        periods = [k for k in job.periods if not budgets or self.problem.fits(job, k)]
        work, done = {}, {}
        for k in periods:
            pace(self._clock, len(model.gain))
            if job.kind is Kind.WHOLE:
                work[k] = done[k] = model.column(("do", j, k), job.effect * q[k])
                continue
            gain = job.effect * q[k] if job.kind is Kind.DIVISIBLE else 0
            upper = self._largest_share(job, k) if budgets else 1
            work[k] = model.column(("share", j, k), gain, upper=upper, integer=False)
            if job.kind is Kind.SPLIT or j in self.problem.followers:
                done[k] = model.column(("finish", j, k), job.effect * q[k] - gain)
        self.work.append(work)
        self.done.append(done)

    def _largest_share(self, job: Job, k: int) -> Number:
        """A power of two that no share can pass, so that a job far dearer than the budget is still seen in scale."""
        times = max(cost // room[k] for cost, room in zip(job.cost, self.problem.room, strict=True) if cost)
        return 1 if times < 16 else Fraction(1, 1 << (times.bit_length() - 1))

    def _add_once(self, j: int, job: Job) -> None:
        """A job is done at most once; a required one, exactly once."""
        columns = self.done[j] if job.kind is Kind.SPLIT else self.work[j]
        if columns or job.must:
            self._row(("once", j), columns.values(), (), 1, equal=job.must)

    def _add_completion(self, j: int, job: Job) -> None:
        """A job that is finished by a period is paid by then. Nothing is paid for a split job that stays unfinished."""
        work, done = self.work[j], self.done[j]
        if job.kind is not Kind.WHOLE:
            for k in done:
                self._row(
                    ("paid", j, k), _until(done, k), _until(work, k), 0, job.kind is Kind.SPLIT and k == max(done)
                )

    def _add_dependencies(self, j: int, job: Job) -> None:
        """By each period, no more of a job is done than is finished of what it needs.

        A row for each period is far tighter, when 0-1 columns are relaxed, than one row that compares dates.
        """
        for other, lag in job.needs:
            for k in self.work[j]:
                label = ("after" if lag else "requires", j, other, k)
                self._row(label, _until(self.work[j], k), _until(self.done[other], k - lag), 0)

    def _add_exclusive(self, g: int, group: list[int]) -> None:
        columns: list[int] = []
        for j in group:
            if self.problem.jobs[j].kind is not Kind.DIVISIBLE:
                columns += self.done[j].values()
                continue
            if j not in self.chosen:
                self.chosen[j] = self.model.column(("choose", j))
                self._row(("chosen", j), self.work[j].values(), [self.chosen[j]], 0)
            columns.append(self.chosen[j])
        self._row(("exclusive", g), columns, (), 1)

    def spending(self, r: int) -> list[Terms]:
        """What each period spends of a resource."""
        spent: list[Terms] = [{} for _ in self.problem.q]
        for job, work in zip(self.problem.jobs, self.work, strict=True):
            if job.cost[r]:
                for k, column in work.items():
                    spent[k][column] = job.cost[r]
        return spent

    def budget_rows(self) -> list[Row]:
        """A knapsack for each resource and period. With carry-over it holds all the work up to that period."""
        rows = []
        for r, room in enumerate(self.problem.room):
            terms: Terms = {}
            for k, spent in enumerate(self.spending(r)):
                terms = terms | spent if self.problem.carry_over else spent
                if spent:
                    rows.append(Row(("budget", r, k), terms, room[k]))
        return rows

    def add_totals(self) -> None:
        """Say outright what the other rows imply: what is earned by each period fits the budgets until then.

        HiGHS cuts deeper from these knapsacks. The last has a 0-1 column for funding each optional job at all, as that
        choice matters far more than its period, and so is the one to branch on.
        """
        jobs, last = self.problem.jobs, len(self.problem.q) - 1
        earning = [(self.work if job.kind is Kind.DIVISIBLE else self.done)[j] for j, job in enumerate(jobs)]
        for j, job in enumerate(jobs):
            if job.kind is not Kind.DIVISIBLE and not job.must and len(earning[j]) > 1:
                self.funded[j] = self.model.column(("fund", j))
                self._row(("once", j), earning[j].values(), [self.funded[j]], 0, equal=True)
        for r, room in enumerate(self.problem.room):
            limits = room if self.problem.carry_over else list(accumulate(room))
            for k in range(last if self.problem.carry_over else 1, last + 1):
                terms = {
                    column: job.cost[r]
                    for j, job in enumerate(jobs)
                    for column in ([self.funded[j]] if k == last and j in self.funded else _until(earning[j], k))
                    if job.cost[r]
                }
                if sum(terms.values()) > limits[k]:
                    self.model.rows.append(Row(("total", r, k), terms, limits[k]))

    def _row(self, label: Label, plus: Iterable[int], minus: Iterable[int], limit: int, equal: bool = False) -> None:
        pace(self._clock, len(self.model.rows))
        terms = dict.fromkeys(plus, 1)
        for column in minus:
            if terms.pop(column, None) is None:
                terms[column] = -1
        self.model.rows.append(Row(label, terms, limit, equal))

    def values(self, placing: Placing) -> Values:
        """A schedule that keeps the rules, as a solution of the model."""
        values: Values = {}
        for j, shares in placing.items():
            values.update((self.work[j][k], share) for k, share in shares.items())
            if self.done[j] and (k := finish(shares)) is not None:
                values[self.done[j][k]] = 1
            values.update((columns[j], 1) for columns in (self.chosen, self.funded) if j in columns)
        return values

    def placing(self, values: Values) -> Placing:
        placing: Placing = {}
        for column in sorted(values):
            word, *place = self.model.labels[column]
            if word in ("do", "share"):
                placing.setdefault(place[0], {})[place[1]] = values[column]
        return placing


def _until(columns: dict[int, int], last: int) -> list[int]:
    return [column for k, column in columns.items() if k <= last]


def entries(problem: Problem) -> int:
    """About how many coefficients the model would have, without building it."""
    total = 0
    for j, job in enumerate(problem.jobs):
        width = len(job.periods)
        total += width * (1 + len(job.cost) * ((width + 1) // 2 if problem.carry_over else 1))
        completion = job.kind is Kind.SPLIT or (job.kind is Kind.DIVISIBLE and j in problem.followers)
        total += (len(job.needs) + completion) * width * (len(problem.q) + 1)
    return total
