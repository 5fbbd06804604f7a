"""What people call the keys of an activity and the columns of a table. Lower case, with single spaces."""

import re
import unicodedata
from functools import lru_cache

from schedcli.read.formats import DASHES, narrow


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header's words, in lower case and with single spaces."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", narrow(header[:200])))
    return " ".join(re.findall(r"[^\W_]+|[№#]", text.casefold().replace("ё", "е")))


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


SYNONYMS = {
    "id": _words(
        "id, identifier, code, key, ref, reference, project id, activity id, task id, item id, project code,"
        "activity code, project number, project no, issue key,"
        "ид, код, шифр, идентификатор, код проекта, код мероприятия"
    ),
    "name": _words(
        "name, title, activity, project, task, item, work, initiative, project name, activity name, task name,"
        "project title, название, наименование, имя, мероприятие, мероприятия, работа, работы, проект, объект, задача,"
        "наименование мероприятия, наименование работ, наименование работы, наименование проекта,"
        "наименование объекта, название проекта, название мероприятия"
    ),
    "effect": _words(
        "effect, effects, benefit, benefits, value, npv, net present value, profit, utility, payoff,"
        "эффект, выгода, польза, ценность, прибыль, чдд, чпс, 效益, 収益, 收益, 効果, 效果, 便益, 효과, 편익"
    ),
    "cost": _words(
        "cost, costs, price, expense, expenses, expenditure, capex, investment, outlay,"
        "затраты, стоимость, цена, расходы, расход, инвестиции, издержки,"
        "成本, 费用, 費用, 投资, 投資, 总投资, 造价, 事業費, 工事費, 비용, 사업비, 총사업비"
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
    **{
        f"{key}_{end}": frozenset(f"{a} {b}" for x in figure for y in words for a, b in ((x, y), (y, x)))
        for key, figure in (("cost", _words("cost, estimate, стоимость")), ("effect", _words("effect, benefit, npv")))
        for end, words in (("low", _words("low, min, minimum, мин")), ("high", _words("high, max, maximum, макс")))
    },
}
"""Headers that can mean nothing else."""

LOOSE_SYNONYMS = {
    "id": _words("№, #, no, nr, n, number, № п п, n п п, № пп, п п, номер"),
    "name": _words("description, описание"),
    "effect": _words(
        "score, points, votes, impact, gain, return, revenue, worth, балл, баллы, оценка, доход, результат, отдача,"
        "得分, 评分, 評価, 点数, 점수"
    ),
    "cost": _words(
        "amount, budget, spend, funding, estimate, effort, weight, сумма, бюджет, смета, финансирование, вес,"
        "объем финансирования, story points, story point, 金额, 金額, 预算, 予算, 預算, 금액, 예산"
    ),
}
"""Headers that are taken only when no better one is there."""

COLUMN_KEYS = (*SYNONYMS, "year", "source", "funds", "running")
"""What `--column` may name. `year` and `source` say how the rows or the columns of one activity divide its cost."""

_WORKS = _words("project, subproject, sub project, scheme, proposal, application, job, work, issue, ticket, story, cip")
LIKELY_IDS = frozenset(f"{work} {word}" for work in _WORKS for word in _words("id, no, nr, number, #, code, ref"))
"""Taken for the id only where the names repeat."""
LIKELY_NAMES = _words(
    "summary, subject, feature, 项目, 项目名称, 名称, 工程名称, 項目, 名稱, 事業, 事業名, 件名, 사업, 사업명, 이름"
) | frozenset(f"{work} {word}".strip() for work in _WORKS for word in ("", "name", "title", "description"))
"""Taken for the name where no other header is one, or where that column repeats and this one does less."""

NOT_AN_AMOUNT = _words(
    "centre, center, code, id, type, category, class, ratio, per, rank, date, name, owner, note, notes, comment,"
    "comments, description, share, source, status, центр, код, вид, тип, статья, категория, источник, описание, доля,"
    "единицу"
)
SAVING = _words("saving, savings, saved, avoided, reduction, экономия, снижение")
RUNNING = _words("operating, operational, operation, operations, running, opex, maintenance, эксплуатационные")
RUNNING_BUDGETS = frozenset(f"{kind} {word}" for kind in RUNNING for word in LOOSE_SYNONYMS["cost"])
"""Such as `Maintenance budget`, which is the cost only where nothing else is."""
NOT_AN_EFFECT = RUNNING | _words("amt, amount, fee, fees, budget, fiscal, tax, story, contract, debt, levy, o, om")
"""With one of these, a header that only hints at an effect is about money spent or about size. `o` is of O&M."""
EARNED = _words("score, votes, revenue, gain")
"""More than a hint: `Maintenance score` and `Tax revenue` are effects all the same."""

TOTAL = _words(
    "total, totals, sum, всего, итого, всього, разом, celkem, razem, ogółem, gesamt, totaal, totale,"
    "合计, 合計, 总计, 計, 합계, 계"
)
PIVOT_TOTAL = _words("grand total, общий итог, gesamtergebnis, total général, total general, total geral")
"""What a spreadsheet calls the last column of a pivot table, whose other headers may be figures."""
SPENT = _words("spent, expended, actual, actuals, audited, outturn, освоено, факт")
OUTSIDE = _words(
    "prior, previous, previously, past, earlier, ltd, itd, ptd, thru, through, pre, before, future, later, beyond,"
    "post, after, onward, onwards, thereafter, subsequent, out, outyear, outyears, remaining, unprogrammed,"
    "unscheduled, прошлых, прошлые, предыдущие, до, последующие, будущие, после"
)
"""With `SPENT`, the words for money that lies before or after the years of a plan."""
BESIDE_OUTSIDE = _words("to, from, date, complete, completion, balance, funded, appropriated, all, up, лет, годы")
NEUTRAL = (
    SYNONYMS["cost"]
    | TOTAL
    | _words(
        "grand, amount, amounts, amt, budget, budgeted, spend, spending, expenditures, funding, funds, estimate,"
        "estimated, est, adopted, approved, proposed, proposal, planned, plan, projected, projection, forecast,"
        "recommended, request, requested, revised, original, current, draft, indicative, capital, project,"
        "programme, program, cip, gross, appropriation, appropriations, main, allocation, allocated, outflow,"
        "fiscal, financial, year, years, yr, fy, in, for, of, by, the, and, three, four, five, six, ten, real,"
        "nominal, prices, dollars, usd, eur, gbp, cad, aud, k, m, mn, thousand, thousands, million, millions,"
        "сумма, бюджет, финансирование, финансирования, объем, план, прогноз, год, годы, года, году, годам, г, гг, на,"
        "за, в, по, том, числе, т, ч, тыс, млн, руб, рублей, 年, 年度, 년, 년도, 万元, 千円, 金额,"
        "金額, 预算, 予算, 예산"
    )
)
"""Words beside a year or a total that leave it the plain cost. With others, as in `Grant 2027`, it is in doubt."""

MONEY = re.compile(
    r"\b(?:costs?|amounts?|amt|budget\w*|fund(?:s|ing)|finan[cz]\w*|grants?|loans?|awards?|awarded|request(?:s|ed)?"
    r"|appropriat\w*|allocat\w*|expenditures?|capex|spend\w*|subsid\w*|contribu\w*|dollars|usd|eur|euros?|gbp|pln|czk"
    r"|huf|sek|dkk|nok|chf|ron|lei|brl|mxn|zar|kr|zł|kč|montants?|co[uû]ts?|dépenses?|subventions?|crédits?|montos?"
    r"|import[eio]s?|cost[eio]s?|presupuest\w*|pressupost|inversi\w*|gastos?|valor|valore|valoare\w*|custos?"
    r"|orçamento|investi\w*|despesas?|spes[ae]|dotazion\w|dofinansowanie|kwota|wartość|koszt\w*|nakłady|wydatk\w*|částka"
    r"|náklady|výdaje|suma|iznos|znesek|vrednost|вартість|сума|стойност|руб|грн)\b"
    r"|amount|[ck]ost\b|kosten|kostnad|betrag|bedrag|summe|ausgaben|auszahlung|ansatz|uitgaven|belopp|beløb|beløp|udgift|utgift"
    r"|kustannu|költség|összeg|προ[υϋ]πολογισμ|δαπάν|[费費]|金[额額]|[预預予]算|投[资資]|예산|금액"
)
"""Words for a sum of money, in the languages of many agencies. They prove nothing, but single out what to weigh."""
REQUEST = re.compile(r"\b(?:request\w*|sought|applied for|solicit\w*|demandé\w*|richiest\w|wnioskowan\w+)\b|beantragt")
A_PART = re.compile(r"\b(?:share|portion|component|match|contribution|co financ\w+)\b|(?:co|ko|med)finan|anteil")
INCOME = re.compile(
    r"\b(?:revenues?|income|receipts?|recettes?|ingresos?|receitas?|entrate|dochody|příjmy|доход[ыи]|baten)\b"
    r"|einzahlung|einnahme|ertr[aä]g|inkomst|intäkt|[收収歳]入|세입"
)
SPENDING = re.compile(
    r"\b(?:expenses?|expenditures?|spending|costs?|dépenses?|gastos?|egresos?|despesas?|spese|uscite|wydatki|výdaje"
    r"|расходы|видатки|lasten)\b|auszahlung|ausgabe|aufw[ae]nd|uitgave|utgift|kostnad|[支歳]出|세출"
)
OTHER_MONEY = re.compile(
    rf"{INCOME.pattern}|\b(?:inflows?|paid|payments?|disburs\w*|encumb\w*|balance|variance|unit|cumulative|payés?"
    r"|pagad\w+|ejecutad\w+|pagos?|pagat\w|pagament\w+|ist)\b"
)
"""Money that comes in, that has gone already, or that is a rate."""
NOT_MONEY = _words(
    "percent, percentage, pct, rate, ratio, per, rank, rating, points, score, count, quantity, qty, fte, staff, crew,"
    "hours, days, months, jobs, km, miles, length, area, population, lat, latitude, lon, long, lng, longitude, date,"
    "taux"
)
CODES = _words("id, code, no, nr, number, zip, postcode, phone, codigo, código, codice, kod, код, инн")
VERSION = re.compile(
    r"\b(?:original|revised|adjusted|amended|adopted|approved|proposed|requested|recommended|draft|final|actuals?"
    r"|budget(?:ed)?|forecast|outturn|audited|soll|ist|voté|réalisé|aprobado|modificado|ejecutado)\b"
)
HOLDS_A_VERSION = re.compile(r"\b(?:version|edition|revision|scenario|snapshot|published|publication|pub date|as of)\b")
OF_A_ROW = _words("line, row, record, object, objectid, entry, transaction, fund, account, phase")
"""An id with one of these numbers the rows, or the parts of an activity."""
TIMING = _words("start, end, completion, finish, due, first, last, begin")

HOLDS_A_YEAR = _words(
    "year, yr, fy, sfy, ffy, period, jahr, haushaltsjahr, jaar, année, exercice, año, ano, anno, rok, år, год, период,"
    "年度, 年份, 年, 연도, 년도"
)
BESIDE_A_YEAR = (
    NEUTRAL
    | HOLDS_A_YEAR
    | _words("report, reporting, calendar, fin, fisc, fund, award, federal, state, ending, ended, финансовый")
)
HOLDS_A_SOURCE = _words("fund, funds, funding, source, sources, financing, funder, источник, 资金来源, 財源, 재원")

_SUM = (
    r"(?:sub[- ]?)?totals?|sum|итого|итоги?|всего|подытог|сумма|gesamt"
    r"|summe|totaal|totale|σ|[合小总總][计計]|[합소총]계"
)
MENTION_OF_A_TOTAL = re.compile(rf"\b(?:{_SUM})\b", re.IGNORECASE)
_OF_WHAT = r"costs?|budget|amount|spend(?:ing)?|investment|all|projects|works|затрат|расходов|расходы|затраты|стоимость"
BARE_TOTAL = re.compile(
    rf"\W*+(?:(?:grand|overall|общий|общая|промежуточный) )?(?:{_SUM})(?: (?:{_OF_WHAT}))?(?: ?[,(].*|\W*)", re.I
)
_SECTION_LABEL = re.compile(r"\W*+(?:sub[- ]?total|totals? (?:for|of)|итого|всего (?:по|за))\b.*", re.IGNORECASE)
_NOTES = re.compile(
    r"\b(?:notes?|comments?|remarks?|description|details|owner|manager|status|примечани.|комментари.|описание)$|^$"
)
_UNIT = re.compile(
    r"(?:in |[$£€¥₽%]|usd|eur|gbp|cad|aud|руб|тыс|млн|k|m|mn|'?000'?s?|thousands?|millions?|dollars|points|pts"
    r"|score|days|hours|баллы?|万元|千円|[\W_])+",
    re.IGNORECASE,
)


def is_total_label(text: str) -> bool:
    """Whether `text` is what people write on a totals row, and little else."""
    words = " ".join(text.split())
    return bool(BARE_TOTAL.fullmatch(words) or _SECTION_LABEL.fullmatch(words))


def tidy(cell: str) -> str:
    """Without what cannot be seen: the kind and the number of spaces, and the way in which accents are encoded."""
    return " ".join((cell if cell.isascii() else unicodedata.normalize("NFC", cell)).split())


def is_for_notes(header: str) -> bool:
    return _NOTES.search(plain(header)) is not None


def is_unit(text: str) -> bool:
    """Such as `$`, `£'000` or `points`."""
    if len(text) > 30 or not DASHES.isdisjoint(text):
        return False
    return any(sign.isalpha() or sign in "$£€¥₽%('" for sign in text) and bool(_UNIT.fullmatch(text))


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
