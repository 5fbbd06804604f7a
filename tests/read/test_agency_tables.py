"""Tables as agencies publish them: the guesses, the options, and refusals that lead to a second try that works."""

import csv
import shlex
from collections import namedtuple
from fractions import Fraction

import pytest

from schedcli.model.errors import InputError
from schedcli.read import from_dict, load
from tests.cli.support import run

WARDS = "Project,Ward,Safety,Condition,Cost\nroof,East ,5,1,70\nwall,west,1,9,60\npath,east,4,4,50\n"


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "Summary,Issue key,Issue id,Project name,Votes,Story Points\nx,A-1,71,Shop,4,5\ny,A-2,72,Shop,2,3\n",
            "A-1 A-2",
        ),
        ("Project,Score,nature_of_investment,total_project_cost\na,4,New,5\nb,2,Upgrade,3\n", "a b"),
        ("Project,Benefit,Score,Cost\na,Safer roads,4,5\nb,Fewer floods,2,3\n", "a b"),
        ("Project,Score,Budget year,Amount\na,4,2027,5\nb,2,2028,3\n", "a b"),
        ("Project,Score,Cost\n,points,$\na,4,５\nb,２,3\n", "a b"),
        ("Project,Score,Cost\ntext,0-10,million EUR\na,4,5\nb,2,3\n", "a b"),
        ("Project,Maintenance score,Maintenance budget\na,4,5\nb,2,3\n", "a b"),
        ("Project,Tax revenue,Operating budget,Capital budget\na,4,9,5\nb,2,9,3\n", "a b"),
        ("Project,CIP number,Score,Cost\nPaving,R1,4,5\nPaving,R2,2,3\n", "R1 R2"),
        ("Project,Score,Cost\nPaving,4,5\nPaving,2,3\n", "1 2"),
        ("No,Project,Score,Cost\n1,a,4,5\n1,b,2,3\n", "a b"),
        ("Name,Road budget\nYear,2027\n\nid,effect,cost\na,4,5\nb,2,3\n", "a b"),
    ],
)
def test_columns_are_judged_by_their_cells_too(read, text, rows):
    first, second = rows.split()
    assert read.table(text) == [(first, 4, 5), (second, 2, 3)]


def test_the_name_is_the_column_that_tells_rows_apart(read):
    text = "Project name,Sub-project name,Score,Cost\nRoads,High St,1,1\nRoads,Low St,2,3\n"
    assert read.table(text)[0][0] == "High St"
    guessed = read("Vorhaben,effect,cost\nBrücke,1,1\nSchule,2,3\n", "t.csv").activities[0]
    assert (guessed.id, guessed.name) == ("1", "Brücke")


@pytest.mark.parametrize(
    "header",
    [
        "operating_impact_amt",
        "Annual O&M Impact",
        "Debt service impact",
        "Impact fee",
        "Revenue source",
        "Fiscal impact",
    ],
)
def test_money_is_no_effect(read, header):
    assert "--effect cost" in read.problem(f"Project,{header},Cost\na,1,2\n", "t.csv").message


def test_prose_is_no_header(read):
    text = "1,roof,Mend it,120\n2,pool,Adds value to the park,The budget for a pool\n3,wall,Mend it,80\n"
    assert "has no header" in read.problem(text, "t.csv").message


def test_effects_without_a_score(read):
    assert [row[1] for row in read.table(WARDS, effect="cost")] == [70, 60, 50]
    assert [row[1] for row in read.table(WARDS, effect="one")] == [1, 1, 1]
    assert [row[1] for row in read.table(WARDS, weights={"safety": "75%", "Condition": 0.25})] == [4, 3, 4]
    assert "keep one" in read.problem(WARDS, "t.csv", effect="one", weights={"Safety": 1}).message
    own = read("activities: t.csv\nweights: {Safety: 2}", files={"t.csv": WARDS}, budgets=[1], effect="one")
    assert own.activities[0].effect == 1


def test_where_chooses_rows_and_excuses_the_others(read):
    text = WARDS + "bad,north,1,1,\n"
    assert [row[0] for row in read.table(text, effect="one", where={"ward": "east"})] == ["roof", "path"]
    assert len(read.table(text, effect="one", where={"Ward": ["east", "west"], "Safety": ["5.0", 1]})) == 2
    assert "did you mean 'west'" in read.problem(text, "t.csv", effect="one", where={"ward": "wets"}).message


def test_a_column_that_a_limit_names_is_a_label(read):
    project = read(WARDS, "t.csv", effect="one", limits=["each: ward, max_count: 1"], labels=["safety", "WARD"])
    assert (project.activities[0].labels, project.limits[0].each) == ({"Safety": "5", "Ward": "East"}, "Ward")
    assert "'East' and 'east' count as two values" in read.said
    assert (
        "did you mean 'Ward'" in read.problem(WARDS, "t.csv", effect="one", limits=["each: wrd, max_count: 1"]).message
    )


def test_low_and_high_columns_hold_amounts(read):
    text = "id,effect,Cost (low),Cost,cost high,Effect low\na,-4,9,10,15,-6\nb,1,,10,12,\nc,1,,10,,\n"
    a, b, c = read(text, "t.csv").activities
    assert (a.cost_range, a.effect_range) == ((Fraction(9, 10), Fraction(3, 2)), (1, Fraction(3, 2)))
    assert (b.cost_range, c.cost_range) == ((1, Fraction(6, 5)), None)
    problem = read.problem(text + "d,1,11,10,15,\n", "t.csv")
    assert (problem.line, problem.field, "but its cost is 10" in problem.message) == (5, "Cost (low)", True)


def test_one_cause_gets_one_error_and_a_row_has_the_spreadsheet_s_number(read):
    text = 'id,note,effect,cost\nok,"a\nb\nc",1,1\n' + "".join(f"r{i},,1,-{i + 1}\n" for i in range(2000))
    problem = read.problem(text, "t.csv")
    assert (problem.line, problem.message[:6]) == (3, "row 3:")
    assert "2,000 rows have this fault, such as row 4 ('r1')" in problem.message
    project = read(text, "t.csv", skip_bad_rows=True)
    assert (
        "2,000 rows with an empty, negative or unreadable cell, whose readable costs come to -2001000"
        in project.notes[0]
    )


def test_faults_between_rows_are_gathered_too(read):
    text = "id,effect,cost,after\nok,1,1,\nfine,1,1,ok\n" + "".join(f"r{i},1,1,zz{i}\n" for i in range(40))
    assert "40 rows have this fault" in read.problem(text, "t.csv").message
    text = "id,effect,cost,after\na,1,,\nb,1,1,a\n"
    assert "which --skip-bad-rows has left out" in read.problem(text, "t.csv", skip_bad_rows=True).message


def test_skipping_bad_rows_does_not_hide_an_unclear_format(read):
    text = 'id,effect,cost\na,1,"1,234"\nb,1,"2,345"\nc,1,7\n'
    assert read.problem(text, "t.csv", skip_bad_rows=True).answers[0].startswith("--decimal .")


def test_what_may_be_a_subtotal_or_may_be_chance_gets_a_note(read):
    read.table("id,effect,cost\na,1,10\nb,2,25\nRoads,3,35\nc,4,7\nd,1,9\n")
    assert "'Roads' was read as an activity, but it is the sum of rows" in read.said


def test_a_heading_is_no_free_activity(read):
    text = "Project,Ward,2027,2028\nRoads,,,\na,east,1,2\nb,west,,\nParks,,,\nc,east,3,4\n"
    assert [row[0] for row in read.table(text, budgets=[1, 1], effect="one")] == ["a", "b", "c"]
    assert "skipped the heading 'Parks'" in read.said


CJK = {
    "gbk": ("桥梁", "道路维修", "学校"),
    "cp932": ("橋", "道路の補修", "学校"),
    "cp949": ("교량", "도로 보수", "학교"),
    "cp950": ("橋樑", "道路維修", "學校"),
}


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("page", CJK)
def test_an_east_asian_code_page_is_read_rightly_or_refused(read, page, count):
    names = CJK[page][-count:]
    data = ("id,effect,cost\n" + "".join(f"{name},1,2\n" for name in names)).encode(page)
    try:
        rows = read.table(data)
    except InputError as error:
        assert "--encoding" in str(error)
        assert page in str(error)
        rows = read.table(data, encoding=page)
    assert tuple(row[0] for row in rows) == names


@pytest.mark.parametrize(
    ("page", "header"), [("gbk", "项目,效益,成本"), ("cp932", "事業名,効果,費用"), ("cp949", "사업명,효과,비용")]
)
def test_known_headers_tell_the_code_page(read, page, header):
    assert read(f"{header}\n{CJK[page][0]},1,2\n".encode(page), "t.csv").activities[0].name == CJK[page][0]


REFUSED = {
    "no effect, a gap, no budgets": ("Project,2027,2028\na,100,200\nb,TBD,0\n", "", 1),
    "too few budgets": ("Project,Score,2027,2028,2029\na,1,1,2.5,3\n", "--budget 1", 1),
    "unknown words": ("Vorhaben;Nutzwert;Kosten\na;1,5;1.200\nb;3;50\n", "--budget 1", 2),
    "ids of parents": ("id,title,Score,Cost\n1,a,1,1\n1,b,2,3\n", "--budget 1", 2),
    "rows by year": ("Project,Year,Score,Cost\na,2027,1,1\na,2028,1,3\n", "--budget 1 --budget 1", 1),
    "no rule": ("id,effect,cost,Required,Dependencies\na,1,1,50,rain\nb,1,5,60,snow\nc,1,9,70,ice\n", "--budget 1", 3),
    "links by name": ("Scheme,effect,cost,after\nroof,1,1,\nsolar,1,3,roof\n", "--budget 1", 2),
}


@pytest.mark.parametrize(("content", "options", "count"), REFUSED.values(), ids=REFUSED)
def test_the_options_that_a_refusal_ends_with_make_the_second_try_work(tmp_path, content, options, count):
    path = tmp_path / "t.csv"
    path.write_text(content)
    first = run("greedy", path, "--json", *options.split())
    advised = first.json["errors"][-1]["message"].partition("Options to add: ")[2]
    second = run("check", path, "--json", *options.split(), *shlex.split(advised))
    assert (first.code, second.code) == (2, 0)
    assert (second.json["table"]["kept"], second.json["table"]["budgeted"]) == (count, True)

    project = tmp_path / "plans" / "p.yaml"
    project.parent.mkdir()
    assert run("init", project, "--from", path).code == 0
    assert len(load(project).activities) == count


def test_advice_that_would_go_round_in_a_circle_stops(read):
    text = "Summary,effect,cost,after\na,1,,\na,1,2,\nb,1,5,a\n"
    assert read.problems(text, "t.csv")[-1].message.count("--column id=") <= 1


def test_the_rows_of_each_table_are_given(read):
    text = "A,,\nProject,Cost,Score\na,1,1\n,,\nB,,\nProject,Score,Cost\nb,1,2\nc,1,3\n"
    assert read.problem(text, "t.csv").answers == [
        "--rows 2:3 for 1 row: 1 in all, such as 'a'",
        "--rows 6:8 for 2 rows: 5 in all, such as 'b', 'c'",
    ]
    assert [row[0] for row in read.table(text, rows="6:")] == ["b", "c"]


def test_a_table_s_keys_are_refused_beside_a_list(read):
    assert "is for a table" in read.problem("activities: [{effect: 1, cost: 1}]\nslip: 0", budgets=[1]).message


def test_a_long_cell_is_read_and_the_csv_module_is_left_as_it_was(read):
    before = csv.field_size_limit()
    assert read.table(f"id,effect,cost,notes\na,1,2,{'x' * (before + 1)}\n") == [("a", 1, 2)]
    assert csv.field_size_limit() == before


HEADER, ROWS = ["Project", "Score", "2027", "2028"], [["roof", 9, 0.1 + 0.2, 50.0], ["wall", 6, None, 80.0]]


def frame(kind):
    records = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
    if kind in ("pandas", "polars"):
        return pytest.importorskip(kind).DataFrame(records)
    if kind == "indexed":
        return frame("pandas").set_index("Project").convert_dtypes()
    if kind == "stand-in":
        return type("Frame", (), {"columns": HEADER, "iter_rows": lambda self: iter(ROWS)})()
    if kind == "named tuples":
        return list(map(namedtuple("Row", "Project Score FY2027 FY2028")._make, ROWS))
    return records if kind == "mappings" else [HEADER, *ROWS]


@pytest.mark.parametrize("kind", ["lists", "mappings", "named tuples", "stand-in", "pandas", "indexed", "polars"])
def test_a_frame_or_a_list_of_rows_is_read_as_a_table(read, kind):
    expected = read("Project,Score,2027,2028\nroof,9,0.3,50\nwall,6,,80\n", "t.csv", budgets=[1, 1]).activities
    periods = [{"id": 2027, "budget": 1}, {"id": 2028, "budget": 1}]
    assert from_dict({"activities": frame(kind), "periods": periods}).activities == expected
    assert [a.profile for a in load(frame(kind), budget_share=1).activities] == [a.profile for a in expected]


def test_a_misspelt_key_does_not_make_a_list_a_table():
    with pytest.raises(InputError, match="did you mean 'effect'"):
        from_dict({"activities": [{"efect": 1, "cost": 1}], "periods": [{"budget": 1}]})


LONG = "Project,{},Score,Amount\nroof,2027,9,70\nroof,2028,9,50\nwall,2028,6,80\n"


@pytest.mark.parametrize("header", ["Budget Year", "funding_year", "Year of expenditure", "Fin Yr", "SFY", "Jahr"])
def test_merged_rows_keep_their_years_however_that_column_is_headed(read, header):
    roof, wall = read(LONG.format(header), "t.csv", merge=True, budgets=[1, 1]).activities
    assert (roof.profile, wall.earliest) == (((70,), (50,)), "2028")


def test_merging_across_years_under_an_unknown_header_is_queried(read):
    assert read.table(LONG.format("When"), merge=True)[0] == ("roof", 9, 120)
    assert "--column year=When" in read.said


@pytest.mark.parametrize(("period", "code"), [("1", 2), ("FY27", 1)])
def test_a_plan_that_was_made_with_the_totals_is_told_how_to_use_them(tmp_path, period, code):
    (tmp_path / "t.csv").write_text("Project,NPV,Total cost,FY27,FY28\na,3,5,2,3\n")
    (tmp_path / "plan.csv").write_text(f"activity,period,share\na,{period},1\n")
    done = run("check", tmp_path / "t.csv", tmp_path / "plan.csv", "--budget", "5", "--budget", "5")
    assert done.code == code and '--column "cost=Total cost"' in done.err


@pytest.mark.parametrize("total", ["", "Total"])
def test_a_header_over_just_two_years_is_no_column_of_costs(read, total):
    text = f"Project,NPV,Cost,,\n,,2027,2028,{total}\na,3,1,2,{total and 3}\n"
    assert read(text, "t.csv", budgets=[1, 1]).activities[0].profile == ((1,), (2,))


@pytest.mark.parametrize(("key", "value"), [("cost", [1, 2]), ("labels", {"ward": "east"}), ("cost_range", (1, 2))])
def test_rows_do_not_lose_what_only_a_project_can_hold(key, value):
    with pytest.raises(InputError, match=f"{key}: .*from_dict"):
        load([{"id": "a", "effect": 1, "cost": 1, key: value}], budgets=[1, 1])


def test_a_wrong_key_for_a_table_is_not_also_missed_by_the_table(read):
    files = {"t.csv": "Project,Safety,Cost\na,1,1\n"}
    assert "'x'" in read.problem("activities: t.csv\nweights: {Safety: x}", files=files, budgets=[1]).message
