"""A table's money is read rightly, or the user is asked."""

import random
import shlex
from datetime import date
from fractions import Fraction

import pytest

from schedcli.model.errors import InputError
from schedcli.read import load
from tests.cli.support import run
from tests.read.test_workbooks import ods, rezipped, workbook


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def checked(content, options="", command="check"):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return run(command, "t.csv", "--json", *shlex.split(options))

    return checked


TREE = (
    "Level,Project,Cost\n1,Roads,5801\n2,Bridges,4690\n3,Mill,1234\n3,Quay,3456\n2,Paving,1111\n3,High St,1111\n"
    "1,Parks,1554\n2,Trees,1554\n3,Oaks,777\n3,Elms,777\n"
)
ASKED = {
    "a part of the cost": (
        "Project,Loan requested,Pipe costs\na,500,\nb,400,100\nc,300,\n",
        '--column "cost=Loan requested"',
        1200,
    ),
    "a total that holds the cost": ("id,Cost,Fees,Total\na,50,5,55\nb,40,6,46\n", "--column cost=Total", 101),
    "phases": ("id,Design cost,Build cost\na,5,50\nb,6,40\n", '--column "cost=Design cost + Build cost"', 101),
    "the cost or the grant": ("Projet,Coût,Subvention\na,500,200\nb,400,100\n", "--column cost=Subvention", 300),
    "a price for each unit": ("Item,Price,Qty,Amount\na,5,3,15\nb,7,4,28\n", "--column cost=Amount", 43),
    "flags": ("id,Montant,Year 1,Year 2\na,30,1,0\nb,25,0,1\nc,12,0,0\n", "--column cost=Montant", 67),
    "quarters": ("id,2027Q1,2027Q2,2028Q1,2028Q2\na,1,2,3,4\n", '--column "year=2027Q1 + 2027Q2"', 10),
    "months": ("id,2027-01,2027-02,2028-01,2028-02\na,1,2,3,4\n", '--column "year=2027-01 + 2027-02"', 10),
    "quarters of one year": ("Project,Q1,Q2,Q3\na,10,20,35\nb,5,2,9\n", '--column "cost=Q1 + Q2 + Q3"', 81),
    "sources by year": (
        "id,Capital 2027,Capital 2028,Grant 2027,Grant 2028\na,30,20,20,0\n",
        '--column "year=Capital 2027 + Grant 2027"',
        70,
    ),
    "a total that leaves some rows short": (
        "id,Capital 2027,Capital 2028,Grant 2027,Grant 2028,Total\na,3,2,0,0,5\nb,4,4,0,0,8\nc,1,0,6,2,9\n",
        '--column "year=Capital 2027 + Grant 2027"',
        22,
    ),
    "one figure": ("Project,Value\na,5\nb,3\n", "--column cost=Value", 8),
    "two equal headers": ("id,Cost,Cost\na,5,7\n", '--column "cost=column C"', 7),
    "a total on every row": (
        "Project,Year,Total cost,Crowns\na,2027,90,30\na,2028,90,60\nb,2027,40,10\nb,2028,40,30\n",
        "--column cost=Crowns",
        130,
    ),
    "levels": (TREE, "--where Level=3", 7355),
    "sections": (
        "id,Cost\nRoads,35\na,10\nb,25\nParks,16\nc,7\nd,9\n",
        "--where 'id!=Roads' --where 'id!=Parks'",
        51,
    ),
    "a sum that is no total": ("id,Cost\na,10\nb,20\nc,5\nd,35\n", "--expect-total 70", 70),
    "spending and its financing": (
        "Line,Side,Cost\na,out,1201\nbond,in,5000\nb,out,2750\ngrant,in,3002\nc,out,4051\n",
        "--where Side=out",
        8002,
    ),
    "income beside spending": (
        "Bezeichnung,Richtung,Betrag\nBad,Erträge,30\nBad,Aufwendungen,85\nZoo,Erträge,12\nZoo,Aufwendungen,41\n",
        "--where Richtung=Aufwendungen",
        126,
    ),
    "sides that only the header names": (
        "Line,ExpenseRevenue,Amount\na,E,70\nb,R,200\nc,E,45\n",
        "--where ExpenseRevenue=E",
        115,
    ),
    "sides that nearly balance": (
        "Line,Side,Cost\na,out,120100\nb,in,500000\nc,out,275011\nd,in,300130\ne,out,405100\n",
        "--where Side=out",
        800211,
    ),
    "a summary that restates a total": (
        "Item,Cost\n" + "".join(f"w{n},{n * n}\n" for n in range(11, 23)) + "Total works and fees,3500\nReserve,7\n",
        "--where 'Item!=Total works and fees'",
        3417,
    ),
    "counts beside their year's total": (
        "Name,fy27new,fy27old,fy27 total due\na,2,5,9000\nb,3,1,4000\n",
        '--column "cost=fy27 total due"',
        13000,
    ),
    "tabs and decimal commas": ("Lot\tA\tB\n1\t2043\t60,5\n2\t7\t10,5\n3\t9\t4,0\n", "--column cost=B", 75),
    "two totals": (
        "Nome,Despesa total,Fundo total\na,500,200\nb,400,100\n",
        '--column "cost=Fundo total"',
        300,
    ),
    "one description for each phase": (
        "Description,Phase,Year,Cost\nRoof,design,2027,5\nRoof,build,2027,60\nRoof,build,2028,9\n",
        "--merge",
        74,
    ),
    "versions": (
        "Project,Stage,Cost\na,Original,5\na,Revised,6\nb,Original,8\nb,Revised,11\n",
        "--where Stage=Revised",
        17,
    ),
    "editions": (
        "Project,Plan,Year 1,Year 2\na,2026,5,1\na,2027,6,2\nb,2026,8,3\nb,2027,11,3\n",
        "--where Plan=2027",
        22,
    ),
    "namesakes": (
        "Project,Ward,Fund,Cost\na,east,bond,5\na,west,grant,6\nb,east,grant,9\nb,west,bond,1\n",
        "--merge",
        21,
    ),
    "much to skip": ("id,Cost\na,5\nb,\nc,\nd,7\n", "--skip-bad-rows", 12),
    "money in a bad cell": ("id,Cost\na,5\nb,1.2 million\nc,9\nd,7\ne,1\n", "--skip-bad-rows", 22),
    "a wrong total": ("id,Cost\na,1\nb,5\nTotal,9\n", "--skip-bad-rows", 6),
    "a comma": ('id,Cost\na,"1,200"\n', "--decimal .", 1200),
    "a summary below": ("id,Cost\na,4\nb,5\nTotal,9\n\nGrant,3\nLoan,6\n", "--rows 1:4", 9),
    "two sheets": (workbook(("id", "cost"), ("a", 2), Old=[("id", "cost"), ("a", 3)]), "--sheet Works", 2),
    "a code page": ("id,cost\n桥梁,2\n".encode("gbk"), "--encoding gbk", 2),
}


@pytest.mark.parametrize(("content", "answer", "total"), ASKED.values(), ids=ASKED)
def test_a_doubt_is_a_question_and_no_answer_is_advised(check, content, answer, total):
    options = "--effect cost --budget-share 1"
    said = " ".join(error["message"] for error in check(content, options).json["errors"])
    assert f"{answer} for " in said
    assert "Options to add" not in said
    second = check(content, f"{options} {answer}").json
    if "errors" in second:
        advice = second["errors"][-1]["message"].partition("Options to add: ")[2]
        second = check(content, f"{options} {answer} {advice}").json
    assert second["read"]["asked"] == total


READ = {
    "a tax number": ("nombre,monto,cuit\na,520,30111111118\nb,810,30222222226\nc,240,30333333334\n", 1570),
    "receipts": ("Vorhaben,Einzahlungen 2027,Auszahlungen 2027,Einzahlungen 2028,Auszahlungen 2028\na,1,50,2,30\n", 80),
    "a total of its parts": ("id,State amount,Local amount,Total amount\na,5,2,7\nb,1,8,9\n", 16),
    "a part that few have": ("id,Total amount,Green amount\na,50,\nb,40,10\nc,35,\n", 125),
    "quarters with their total": ("id,2027Q1,2027Q2,2028Q1,2028Q2,Total\na,1,2,3,4,10\n", 10),
    "sources with their totals": (
        "id,Bond 2027,Grant 2027,Total 2027,Bond 2028,Grant 2028,Total 2028\na,1,2,3,4,5,9\n",
        12,
    ),
    "an unnamed part of a total": ("Naam,Totale projectkost,efro\na,500,200\nb,400,100\n", 900),
    "a total in Ukrainian": ("Назва,Всього\na,520\nb,810\n", 1330),
    "words run together": ("school,totalestcost\na,52\nb,81\n", 133),
    "a rating": ("Name,Total FY2027 Spending ($M),Rating\na,$6.5,3\nb,$2.5,4\n", 9),
    "a letter for a source": ("Name,fy27f,fy27s,fy27total\na,2,5,9000\nb,3,1,4000\n", 13000),
    "thousands with an apostrophe": ("id,2027 ($000's),2028 ($000's)\na,5,7\n", 12),
    "two columns of ids": ("code,ref,Cost\na,1.1,5\nb,1.2,7\n", 12),
    "revenue as a source of funds": ("Project,Source,Cost\na,Revenue bonds,5\nb,Grant,7\nc,Grant,4\n", 16),
    "a pivot table with working below": (
        "Sum of FY 27,Fund,,\nDept,6001,6003,Grand Total\n"
        + "".join(f"d{n},{n}00,5{n},{n * 100 + int(f'5{n}')}\n" for n in range(10, 20))
        + "Grand Total,14500,5145,19645\n\n,9000,8000,\n",
        19645,
    ),
    "grants that share a description": (
        "Year,Recipient,Amount,Description\n" + "".join(f"{2027 + n % 2},r{n},{n}0,Support\n" for n in range(21, 33)),
        3180,
    ),
    "marked totals": ("Project,Kind,Cost\na,Bond,30\nb,Grant,20\nall,Total,50\nc,Bond,7\nrest,Total,7\n", 57),
    "a title in another language": ("Investeringen;;\nStand;mei;\nNaam;Wijk;Bedrag\na;oost;5\nb;west;7\n", 12),
    "a wrapped header": ('"JOB\nNO",PLACE,"TOTAL\nCOST",NOTES\n1,Mill,60,\n2,Quay,40,Shared; our half\n', 100),
    "a comma that the years prove": ('id,2027,2028,Total\na,500,900,"1,400"\nb,400,-,400\n', 1800),
    "a point that the years prove": ("id,2027,2028,Total\na,500,900,1.400\nb,1.200,-,1.200\n", 2600),
}


@pytest.mark.parametrize(("content", "total"), READ.values(), ids=READ)
def test_what_the_table_proves_is_not_asked(check, content, total):
    assert check(content, "--effect cost").json["read"]["asked"] == total


@pytest.mark.parametrize("unit", [1, 1000, 50_000])
def test_figures_that_add_up_by_chance_raise_no_question(unit):
    for seed in range(25):
        rng = random.Random(seed)
        costs = [max(1, round(rng.lognormvariate(12, 1.5) / unit)) * unit for _ in range(rng.choice((12, 60, 400)))]
        rows = [(f"p{i}", rng.choice("NESW"), cost) for i, cost in enumerate(costs)]
        assert load([("Project", "Ward", "Cost"), *rows], effect="one", budgets=[1]).read.asked == (sum(costs),)


def test_activities_in_blocks_of_their_own_are_not_read_as_their_sources(check):
    block = "{},,\nSource of funds,2027,2028\nBonds,30,{}\nGrant,10,0\n"
    done = check(block.format("Clinic", 20) + block.format("Depot", 5), "--effect cost")
    assert "a block of their own" in done.err


def test_a_total_that_bad_cells_keep_from_adding_up_is_no_activity(read):
    text = "Rank,Description,Cost\n1,a,5\n2,b,7 (new)\n3,c,4\nTotal class I,,16\n4,d,2\n"
    assert read(text, "t.csv", effect="one", skip_bad_rows=True).read.asked == (11,)


def test_merging_by_name_is_queried_where_ids_tell_the_rows_apart(check):
    text = "Unique id,Project,Score,Cost\nx1,a,1,5\nx2,a,1,6\n"
    assert '--column "id=Unique id" for 2 activities' in check(text, "--merge").err
    assert check(text, "--merge --column id=Project").json["read"]["activities"] == 1


def test_what_is_named_is_obeyed_with_a_note(check):
    done = check(ASKED["sources by year"][0], "--effect cost --column 'year=Capital 2027'")
    assert (done.json["read"]["asked"], "although beside" in done.err) == (50, True)


def test_earlier_years_in_other_words_are_past_if_they_have_no_budget(read):
    text = "id,Score,Outturn 2025,Full forecast 2026,Budget 2027,Budget 2028\na,1,70,40,30,20\n"
    for options in ({"budgets": [1, 1]}, {"budgets": [], "budget_share": 1}):
        assert read.table(text, columns={"year": "Budget 2027"}, **options) == [("a", 1, 50)]


STATUS = (
    "id,Status,Score,Due,Cost\n"
    "a,Open,90,2027-03-01,50\nb,Cancelled,70,2028-01-05,40\n"
    "c,Open,50,,30\nd,Held,9,2029-01-01,7\n"
)


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        (["Status!=cancelled"], "acd"),
        (["Status <> Cancelled", "Status!=Held"], "ac"),
        (["Score>=50"], "abc"),
        (["Score>50"], "ab"),
        (["Score > 9", "Score<=70"], "bc"),
        (["Score<50"], "d"),
        (["Due<2028-06-01"], "ab"),
        (["Due>=2028"], "bd"),
        (["Due!="], "abd"),
        (["Status!=Withdrawn"], "abcd"),
    ],
)
def test_where_compares(read, check, conditions, kept):
    assert "".join(row[0] for row in read.table(STATUS, where=conditions)) == kept
    typed = " ".join(f"--where '{condition}'" for condition in conditions)
    assert check(STATUS, typed).json["read"]["left_out"]["rows"] == 4 - len(kept)


@pytest.mark.parametrize(
    ("where", "words"),
    [
        (["Status!=Canceled"], "did you mean 'Cancelled'"),
        (["Status>5"], "'Open' under 'Status' cannot be compared"),
        (["Score>many"], "'many' cannot be compared"),
        (["Score>900"], "no row meets"),
        ({"Score": ">=50"}, "'Score>=50'"),
        (["Score"], "write HEADER=VALUE"),
    ],
)
def test_a_condition_that_makes_no_sense_is_refused(read, where, words):
    assert words in read.problem(STATUS, "t.csv", where=where).message


def test_a_sum_of_columns(read):
    text = "id,effect,Design,Build,R+D,Design+Build\na,1,5,50.5,1,99\nb,1,,40,2,99\n"
    project = read(text, "t.csv", columns={"cost": "Build + Design + R+D"})
    assert (project.read.asked, project.read.columns) == ((Fraction("98.5"),), ("Build", "Design", "R+D"))
    assert read.table(text, columns={"cost": "Design + Build"})[0] == ("a", 1, 99)
    assert read.table(text, columns={"cost": "Build + Design"})[0] == ("a", 1, 55.5)
    assert "1 empty cell(s) added nothing" in read(text, "t.csv", columns={"cost": "Build + Design"}).notes[0]
    assert "'tbd'" in read.problem(text + "c,1,tbd,4,1,9\n", "t.csv", columns={"cost": "Build + Design"}).message
    assert "is empty" in read.problem(text + "c,1,,,1,9\n", "t.csv", columns={"cost": "Build + Design"}).message
    assert "did you mean 'Build'" in read.problem(text, "t.csv", columns={"cost": "Design + Bild"}).message
    assert "twice" in read.problem(text, "t.csv", columns={"cost": "Build + Build"}).message


@pytest.mark.parametrize(
    ("expected", "holds"), [("1234", True), ("1234.4", True), ("1.2e3", True), ("1234.40", False), ("1200", False)]
)
def test_an_expected_total_holds_to_the_digits_given(check, read, expected, holds):
    text = "id,effect,cost\na,1,1000\nb,1,234.44\n"
    done = check(text, f"--expect-total {expected}")
    assert (done.code, "add up to 1234.44, and not to" in done.err) == (0 if holds else 2, not holds)
    try:
        read(f"activities: t.csv\nexpect_total: {expected}", files={"t.csv": text}, budgets=[1])
    except InputError:
        assert not holds
    else:
        assert holds


@pytest.mark.parametrize("command", ["solve", "check", "risk"])
def test_every_result_says_what_it_was_made_from(check, command):
    text = "id,Score,Prior years,2027,2028\na,1,4,1000,20\nb,9,0,30,0\nc,1,0,-5,0\nd,0,0,7,0\n"
    options = "--skip-bad-rows --where Score>0 --budget-share 1 --cost-range 90%:110%"
    assert check(text, options, command).json["read"] == {
        "activities": 2,
        "asked": 1050,
        "left_out": {"rows": 2, "amount": 2},
        "columns": ["2027", "2028"],
        "outside": 4,
    }
    for form in ("table", "markdown"):
        top = run(command, "t.csv", *options.split(), "--format", form).out[:500]
        assert "Read 2 activities asking for 1,050" in top


def test_an_empty_cost_is_not_zero_where_another_column_holds_the_year(read):
    text = "id,effect,Year,Amount\na,1,2027,50\nb,1,2027,\nc,1,2028,40\n"
    assert read.problem(text, "t.csv", budgets=[], budget_share=1).line == 3


def test_a_year_column_of_dates(read):
    rows = [("id", "effect", "Year", "cost"), ("a", 1, date(2027, 1, 1), 5), ("a", 1, date(2028, 1, 1), 6)]
    assert read(workbook(*rows), "t.xlsx", merge=True, budgets=[1, 1]).activities[0].profile == ((5,), (6,))


YEARS = [("id", "effect", 2027, 2028), ("a", 1, 5, 777), ("b", 1, 7, 8)]


@pytest.mark.parametrize(
    "cell", [b'<c r="E3"><f>1+1</f></c>', b'<c t="e"><v>#REF!</v></c>', b"<c r='E3' t='str'><f>A1</f></c>"]
)
def test_a_cell_that_only_looks_empty_is_not_zero(read, cell):
    data = rezipped(workbook(*YEARS), lambda xml: xml.replace(b'<c r="E3"><v>777</v></c>', cell))
    assert read.problem(data, "t.xlsx", budgets=[1, 1])[2:] == (3, "2028")


def test_such_a_cell_is_found_deep_in_a_long_sheet(read):
    def prepare(book, sheet):
        for row in range(2, 900):
            sheet.write_formula(row, 4, "=1+1", None, {500: "#N/A", 700: ""}.get(row, 2))
        sheet.set_row(300, options={"hidden": True})

    data = workbook(YEARS[0], *((f"p{i}", 1, 5) for i in range(898)), prepare=prepare)
    problem = read.problem(data, "t.xlsx", budgets=[1, 1])
    assert (problem.line, "this one and row 701" in problem.message, "1 hidden" in read.said) == (501, True, True)


def test_a_formula_that_gives_an_empty_text_is_an_empty_cell(read):
    cell = b'<c r="E3" t="str"><f>""</f><v></v></c>'
    plain = rezipped(workbook(*YEARS), lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    data = rezipped(plain, lambda xml: xml.replace(b'<c r="E3"><v>777</v></c>', cell))
    assert read.table(data, "t.xlsx", budgets=[1, 1])[0] == ("a", 1, 5)


def test_a_formula_with_no_result_in_an_ods_file(read):
    data = ods(("id", "effect", "2027", "2028"), ("a", "1", "5", "?"))
    empty = b'<table:table-cell office:value-type="string" ><text:p>?</text:p></table:table-cell>'
    data = rezipped(data, lambda xml: xml.replace(empty, b'<table:table-cell table:formula="of:=1+1"/>'))
    assert read.problem(data, "t.ods", budgets=[1, 1]).field == "2028"


@pytest.mark.parametrize("cells", ["E3:E4", "D3:E3"])
def test_a_cost_that_is_merged_over_rows_or_years_is_refused(read, cells):
    rows = [YEARS[0], ("a", 1), ("b", 1, 7), ("c", 1, 1, 1)]
    data = workbook(*rows, prepare=lambda _, sheet: sheet.merge_range(cells, 9))
    assert "merged over" in read.problem(data, "t.xlsx", budgets=[1, 1]).message


def test_a_result_says_so_where_failed_formulas_cannot_be_seen(read, monkeypatch):
    sheet = ("Works", [(1, ["id", "effect", 2027, 2028]), (2, ["a", 1, 5, ""])], 0, [], True)
    monkeypatch.setattr("schedcli.read.tables.workbook._ask", lambda *_: ("sheets", [sheet]))
    assert "1 cell(s) of costs look empty" in read(b"\xd0\xcf\x11\xe0", "t.xls", budgets=[1, 1]).notes[0]


def test_a_locked_workbook_is_not_called_damaged(read):
    data = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(1000) + "EncryptedPackage".encode("utf-16-le")
    assert "password" in read.problem(data, "t.xlsx").message


def test_the_noise_in_a_spreadsheet_s_total_gets_no_note(read):
    read(workbook((*YEARS[0], "Total"), ("a", 1, 0, 0, 1e-13), ("b", 1, 7, 8, 15)), "t.xlsx", budgets=[1, 1])
    assert "come to" not in read.said


def test_a_frame_s_narrow_floats_and_its_index_of_names():
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    data = {"effect": [1, 2], "cost": [0.1, 1234.56]}
    indexed = pandas.DataFrame(data, index=["roof", "wall"]).astype("float32")
    for frame in (indexed, polars.DataFrame(data).cast(polars.Float32)):
        assert load(frame, budgets=[1]).read.asked == (Fraction("1234.66"),)
    assert [activity.id for activity in load(indexed, budgets=[1]).activities] == ["roof", "wall"]


def test_init_writes_out_a_question_that_nobody_answers(check, tmp_path):
    check(ASKED["phases"][0])
    assert run("init", "--from", "t.csv").code == 0
    assert "Choose" in run("check", "project.yaml").err
    project = tmp_path / "project.yaml"
    project.write_text(project.read_text().replace("# columns: {cost: Build cost}", "columns: {cost: Build cost}"))
    assert load(project).read.asked == (90,)


def test_init_asks_on_a_terminal_and_keeps_the_answers(check, monkeypatch):
    check("Project,Stage,Design cost,Build cost\na,Draft,1,5\na,Final,2,6\nb,Draft,3,8\nb,Final,4,11\n")
    monkeypatch.setattr("schedcli.cli.starter._is_terminal", lambda: True)
    assert run("init", "--from", "t.csv", stdin="\n9\n3\n1\n").err.count("question:") == 2
    assert load("project.yaml").read[:3] == (2, (23,), ("Design cost", "Build cost"))
