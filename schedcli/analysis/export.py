"""The project as a mixed-integer model in the user's units and names, for any other solver."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from schedcli.model.errors import InputError
from schedcli.model.numbers import Number, ratio
from schedcli.model.project import Project
from schedcli.solvers.general.formulation import Formulation, entries
from schedcli.solvers.general.linear import Label
from schedcli.solvers.general.problem import state

LARGEST = 10_000_000
"""The most coefficients that are written."""


class Variable(NamedTuple):
    """0 or 1 if it is binary; otherwise zero or more."""

    name: str
    gain: Number
    binary: bool


class Constraint(NamedTuple):
    """The terms, each (position of a variable, weight), sum to at most `limit`, or to exactly that."""

    name: str
    terms: Sequence[tuple[int, Number]]
    limit: Number
    equal: bool = False


@dataclass(frozen=True)
class LinearModel:
    """Maximise the sum of gain x variable. Its optimum is the objective of the best schedule."""

    variables: list[Variable]
    constraints: list[Constraint]
    renamed: dict[str, str]
    """For each id that no model file could hold, its stand-in and the id."""
    rescaled: dict[str, Number]
    """For each resource whose amounts are beyond what solvers read, its name here and what they were multiplied by."""


def linear_model(project: Project) -> LinearModel:
    """The model that `solve` gives HiGHS, with nothing left out or rounded."""
    problem, scaled = state(project, project.rules()), project.scaled
    if entries(replace(problem, carry_over=False)) > LARGEST:
        raise InputError(f"the model would have more than {LARGEST:,} coefficients; export a smaller project")
    formulation = Formulation(problem, budgets=False)
    model, names = formulation.model, _Names(project)
    unit = scaled.effect_scale * scaled.q_scale
    variables = [
        Variable(names.of(label), ratio(gain, unit), binary)
        for label, gain, binary in zip(model.labels, model.gain, model.integer, strict=True)
    ]
    constraints = [
        Constraint(names.of(row.label), list(row.terms.items()), row.limit, row.equal)
        for row in model.rows
        if row.terms
    ]
    rescaled = {}
    for r, scale in enumerate(scaled.cost_scale):
        factor = _readable(ratio(max(scaled.cost[r], default=0), scale))
        if factor != 1:
            rescaled[names.resources[r] or "cost"] = factor
        for k, spent in enumerate(formulation.spending(r)):
            terms = [(column, ratio(cost * factor, scale)) for column, cost in spent.items()]
            if project.carry_over and k:
                terms.append((len(variables) - 1, -1))
            if project.carry_over and k + 1 < len(project.periods):
                terms.append((len(variables), 1))
                variables.append(Variable(names.of(("carry", r, k)), 0, binary=False))
            if terms:
                limit = project.periods[k].budget[r] * factor
                constraints.append(Constraint(names.of(("budget", r, k)), terms, limit))
    return LinearModel(variables, constraints, names.renamed, rescaled)


def _readable(largest: Number) -> Number:
    """HiGHS refuses a weight of 1e15, and cannot tell one of 1e-6 from nothing. A power of 1,000 mends either."""
    factor = Fraction(1)
    while largest * factor >= 10**12:
        factor /= 1000
    while 0 < largest * factor < Fraction(1, 10):
        factor *= 1000
    return ratio(factor, 1)


class _Names:
    """Such as `do.bridge.2027`: a word, then ids, in letters that LP and MPS both allow."""

    def __init__(self, project: Project) -> None:
        self.renamed: dict[str, str] = {}
        self.activities = [self._safe(activity.id) for activity in project.activities]
        self.periods = [self._safe(period.id) for period in project.periods]
        self.resources = [self._safe(resource) for resource in project.resources]

    def of(self, label: Label) -> str:
        word, *positions = label
        if word == "exclusive":
            return f"one_of.{positions[0] + 1}"  # a name that starts with e could be read as an exponent
        first = self.resources if word in ("budget", "carry") else self.activities
        kinds = [first, self.activities, self.periods] if len(positions) == 3 else [first, self.periods]
        return ".".join(filter(None, [word, *(ids[at] for ids, at in zip(kinds, positions, strict=False))]))

    def _safe(self, name: str) -> str:
        plain = re.sub(r"[^A-Za-z0-9_]+", "_", name)[:32]
        if plain != name:
            plain = f"{plain}~{len(self.renamed) + 1}"
            self.renamed[plain] = name
        return plain
