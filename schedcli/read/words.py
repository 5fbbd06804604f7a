"""What people call the keys of an activity, in English and Russian. Lower case, with single spaces."""


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


SYNONYMS = {
    "id": _words(
        "id, identifier, code, key, ref, reference, project id, activity id, task id, item id, project code,"
        "activity code, project number, project no, ид, код, шифр, идентификатор, код проекта, код мероприятия"
    ),
    "name": _words(
        "name, title, activity, project, task, item, work, initiative, project name, activity name, task name,"
        "project title, название, наименование, имя, мероприятие, мероприятия, работа, работы, проект, объект, задача,"
        "наименование мероприятия, наименование работ, наименование работы, наименование проекта,"
        "наименование объекта, название проекта, название мероприятия"
    ),
    "effect": _words(
        "effect, effects, benefit, benefits, value, npv, net present value, profit, utility, payoff,"
        "эффект, выгода, польза, ценность, прибыль, чдд, чпс"
    ),
    "cost": _words(
        "cost, costs, price, expense, expenses, expenditure, capex, investment, outlay,"
        "затраты, стоимость, цена, расходы, расход, инвестиции, издержки"
    ),
    "divisible": _words("divisible, is divisible, делимая, делимое, делимый, делимо, делимость, дробимая"),
    "required": _words(
        "required, is required, mandatory, must do, обязательно, обязательная, обязательное, обязательный"
    ),
    "earliest": _words("earliest, earliest period, earliest year, not before, не ранее, не раньше"),
    "latest": _words("latest, latest period, latest year, not after, не позднее, не позже"),
    "requires": _words("requires, depends on, dependencies, prerequisite, prerequisites, требует, зависит от"),
    "after": _words("after, predecessor, predecessors, после, предшественники"),
    "exclusive": _words("exclusive, exclusive group, mutually exclusive, взаимоисключающие, группа исключения"),
}
"""Headers that can mean nothing else."""

LOOSE_SYNONYMS = {
    "id": _words("№, #, no, nr, n, number, № п п, n п п, № пп, п п, номер"),
    "name": _words("description, описание"),
    "effect": _words(
        "score, points, votes, impact, gain, return, revenue, worth, балл, баллы, оценка, доход, результат, отдача"
    ),
    "cost": _words(
        "amount, budget, spend, funding, estimate, effort, weight, сумма, бюджет, смета, финансирование, вес,"
        "объем финансирования"
    ),
}
"""Headers that are taken only when no better one is there."""

KEY_FOR_WORD = {word.replace(" ", ""): key for key, words in SYNONYMS.items() for word in words} | {
    "projects": "activities",
    "items": "activities",
    "tasks": "activities",
    "years": "periods",
    "budgets": "periods",
    "weight": "q",
    "rate": "discount_rate",
}
"""For suggesting the key that an unknown one stands for."""
