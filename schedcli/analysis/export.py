"""The project as a mixed-integer model in the user's units and names, for any other solver."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from schedcli.model.clock import Clock
from schedcli.model.errors import InputError
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import COST, Project, Sense
from schedcli.model.rules.rows import Measure
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.instance import Instance, state
from schedcli.solvers.general.linear import Label

LARGEST = 10_000_000
"""The most coefficients that are written."""

LAST_SHARE = Fraction(1, 10**5)
"""The least share with which a period can finish an activity, where that counts. A model cannot say "above 0"."""


class Variable(NamedTuple):
    """0 or 1 if it is binary; otherwise zero or more."""

    name: str
    gain: Number
    binary: bool


class NamedConstraint(NamedTuple):
    """The terms, each (position of a variable, weight), sum to at most `limit`, or to exactly that."""

    name: str
    terms: Sequence[tuple[int, Number]]
    limit: Number
    equal: bool = False


@dataclass(frozen=True)
class LinearModel:
    """Maximise the sum of gain x variable. Its optimum is the best objective, with its sign turned under `least`."""

    variables: list[Variable]
    constraints: list[NamedConstraint]
    renamed: dict[str, str]
    """For each id that no model file could hold, its stand-in and the id."""
    rescaled: dict[str, Number]
    """For each resource or measure with amounts beyond what solvers read: its name here, and their multiplier."""
    classes: tuple[tuple[str, ...], ...] = ()
    """For each class of activities, counted from 1, the names here of the funds that may pay for it."""
    sense: Sense = "most"


def linear_model(project: Project) -> LinearModel:
    """The model that `solve` gives HiGHS, with nothing left out or rounded."""
    instance = state(project, project.rules(), accumulate=False)
    if entries(instance) > LARGEST:
        raise InputError(f"the model would have more than {LARGEST:,} coefficients; export a smaller project")
    formulation = Formulation(instance, Clock(math.inf), loose=True)
    model = formulation.model
    names = _Names(project, instance)
    variables = [
        Variable(names.of(label), ratio(gain, project.value_scale), binary)
        for label, gain, binary in zip(model.labels, model.gain, model.integer, strict=True)
    ]
    constraints = [
        NamedConstraint(names.of(row.label), list(row.terms.items()), row.limit, row.equal)
        for row in model.rows
        if row.terms or row.equal
    ]
    for done, share in model.strict.items():
        name = names.of(("last", *model.labels[done][1:]))
        constraints.append(NamedConstraint(name, [(done, LAST_SHARE), (share, -1)], 0))
    factors = [_readable(_largest(project, r)) for r in range(len(project.resources))]
    limited = dict.fromkeys(total.of for total in instance.totals if total.of and total.of != COST)
    measures = {name: _readable(_largest_figure(project, name)) for name in limited}
    for t, (total, row) in enumerate(zip(instance.totals, formulation.totals, strict=True)):
        factor: Number = 1
        if total.measure in (Measure.SPEND, Measure.BROUGHT):
            factor = ratio(measures.get(total.of or COST, factors[total.resource]), instance.units[t])
        # A column of money takes the new unit itself. Its other rows hold only such columns, and so stay as they are.
        terms = [(c, weight if c in model.amounts else ratio(weight * factor, 1)) for c, weight in row.terms.items()]
        if total.carried:
            terms.append((len(variables) - 1, -1))
        if t + 1 < len(instance.totals) and instance.totals[t + 1].carried:
            terms.append((len(variables), 1))
            variables.append(Variable(names.joined(("carry", *total.name[1:])), 0, binary=False))
        if terms or row.limit < 0:
            constraints.append(NamedConstraint(names.joined(total.name), terms, ratio(row.limit * factor, 1)))
    if not variables or not all(constraint.terms for constraint in constraints):  # a file can hold no empty row
        constraints = [c._replace(terms=c.terms or [(len(variables), 0)]) for c in constraints]
        variables.append(Variable("nothing", 0, binary=False))
    rescaled = {names.safe(name) or "cost": f for name, f in zip(project.resources, factors, strict=True) if f != 1}
    rescaled |= {names.safe(name): f for name, f in measures.items() if f != 1}
    payers = instance.funding.terms.payers if instance.funding else ()
    classes = tuple(tuple(names.funds[f] for f in funds) for funds in payers)
    return LinearModel(variables, constraints, names.renamed, rescaled, classes, project.goal.sense)


def _largest(project: Project, r: int) -> Number:
    """The largest amount of a resource that any activity pays or brings in."""
    scaled = project.scaled
    steps = (amount for profile in scaled.profile[r].values() for amount in profile)
    return ratio(max(map(abs, (*scaled.cost[r], *steps, *scaled.running[r].values()))), scaled.cost_scale[r])


def _largest_figure(project: Project, name: str) -> Number:
    figures, by_period, scale = project.whole_measure(name)
    return ratio(max(map(abs, chain(figures, *by_period.values())), default=0), scale)


def _readable(largest: Number) -> Number:
    """HiGHS refuses a weight of 1e15, and cannot tell one of 1e-6 from nothing. A power of 1,000 cures either."""
    factor = Fraction(1)
    while largest * factor >= 10**12:
        factor /= 1000
    while 0 < largest * factor < Fraction(1, 10):
        factor *= 1000
    return ratio(factor, 1)


class _Names:
    """Such as `do.bridge.2027`: a word, then ids, in letters that LP and MPS both allow."""

    def __init__(self, project: Project, instance: Instance) -> None:
        self.renamed: dict[str, str] = {}
        self._safe: dict[str, str] = {}
        self._groups = instance.group_totals
        self._activities = [self.safe(activity.id) for activity in project.activities]
        self._periods = [self.safe(period.id) for period in project.periods]
        self.funds = [self.safe(fund.id) for fund in project.funds]

    def of(self, label: Label) -> str:
        word = label[0]
        first, *rest = list(label[1:])
        if word == "exclusive":
            return self.joined(self._groups[first].name)
        if word in ("owed", "covered"):
            return f"{word}.{first + 1}.{self._periods[rest[0]]}"
        if word in ("pay", "cap"):
            return f"{word}.{self.funds[first]}.{rest[0] + 1}.{self._periods[rest[1]]}"
        if word == "carry":  # by that word, a fund could be taken for a resource
            return f"saved.{self.funds[first]}.{self._periods[rest[0]]}"
        if word in ("requires", "after"):
            return f"{word}.{self._activities[first]}.{self._activities[rest[0]]}.{self._periods[rest[1]]}"
        return ".".join([word, self._activities[first], *(self._periods[k] for k in rest[:1]), *map(str, rest[1:])])

    def joined(self, name: Sequence[str]) -> str:
        return ".".join(filter(None, map(self.safe, name)))

    def safe(self, name: str) -> str:
        if name not in self._safe:
            plain = re.sub(r"[^A-Za-z0-9_]+", "_", name)[:32]
            if plain != name:
                plain = f"{plain}~{len(self.renamed) + 1}"
                self.renamed[plain] = name
            self._safe[name] = plain
        return self._safe[name]
