"""Tables with a cost for each year, in columns or in rows."""

from fractions import Fraction

import pytest

from tests.read.test_workbooks import workbook

BODY = "roof,9,70,50,0\nwall,6,,80,-\npath,2,5,,5\n"
WORKS = [("roof", [70, 50], 0, 1), ("wall", [80], 1, 1), ("path", [5, 0, 5], 0, 2)]
THREE = [90, 90, 90]


def works(project):
    """Each activity's id, its costs, and the positions of the ends of its window."""
    return [(a.id, [cost[0] for cost in a.costs], *project.window(a)) for a in project.activities]


def ids(project):
    return [period.id for period in project.periods]


@pytest.mark.parametrize(
    ("headers", "periods"),
    [
        ("2027,2028,2029", "2027 2028 2029 2030"),
        ("FY27,FY28,FY29", "FY27 FY28 FY29 FY30"),
        ("FY 2027,FY 2028,FY 2029", "FY 2027 FY 2028 FY 2029 FY 2030"),
        ("2027/28,2028/29,2029/30", "2027/28 2028/29 2029/30 2030/31"),
        ("2026-2027,2027-2028,2028-2029", "2026-2027 2027-2028 2028-2029 2029-2030"),
        ("27/28,28/29,29/30", "27/28 28/29 29/30 30/31"),
        ("FY 26-27,FY 27-28,FY 28-29", "FY 26-27 FY 27-28 FY 28-29 FY 29-30"),
        ("Cost 2027,Cost 2028,Cost 2029", "2027 2028 2029 2030"),
        ("fy2027_amt,fy2028_amt,fy2029_amt", "fy2027 fy2028 fy2029 fy2030"),
        ("2027 Adopted ($000),2028 Plan ($000),2029 Forecast ($000)", "2027 2028 2029 2030"),
        ("CAPEX Yr1,CAPEX Yr2,CAPEX Yr3", "Yr1 Yr2 Yr3 Yr4"),
        ("Fiscal Year 1 Amount,Fiscal Year 2 Amount,Fiscal Year 3 Amount", "Year 1 Year 2 Year 3 Year 4"),
        ("FY8,FY9,FY10", "FY8 FY9 FY10 FY11"),
        ("2027 год,2028 год,2029 год", "2027 2028 2029 2030"),
        ("２０２７年度,２０２８年度,２０２９年度", "2027 2028 2029 2030"),
        ("2027.0,2028.0,2029.0", "2027 2028 2029 2030"),
        ("2027-29,2029-31,2031-33", "2027-29 2029-31 2031-33 2033-35"),
    ],
)
def test_years_in_their_spellings(read, headers, periods):
    project = read(f"Project,Score,{headers}\n{BODY}", "t.csv", budgets=[*THREE, 90])
    assert (works(project), " ".join(ids(project))) == (WORKS, periods)


@pytest.mark.parametrize(
    "text",
    [
        "Project,Score,Cost by year,,\n,,2027,2028,2029\n" + BODY,
        ",,2027/28,2028/29,2029/30\nScheme name,Score,£000,£000,£000\n" + BODY,
        "Project,Score,2027,2028,2029\n,points,$'000,$'000,$'000\n" + BODY,
        "Project,Score,2029,2028,2027\nroof,9,0,50,70\nwall,6,,80,\npath,2,5,,5\n",
        "Capital plan 2027-2029,,,,\n\nProject,Score,2027,2028,2029\n" + BODY + "Total,17,75,130,5\n",
        "Project,Score,2027,2028,2029\nRoofs,,,,\nroof,9,70,50,0\nSubtotal,,70,50,\n"
        "Others,,,,\nwall,6,,80,\npath,2,5,,5\nSubtotal,,5,80,5\nGrand total,,75,130,5\n",
        "Project,Score,2027,2028,2029\nroof,9,70,50,0\nProject,Score,2027,2028,2029\nwall,6,,80,\npath,2,5,,5\n",
        "Project,Score,2027,2028,2029,O&M 2027,O&M 2028\nroof,9,70,50,0,1,1\nwall,6,,80,,1,1\npath,2,5,,5,1,1\n",
        "Project,Score,2027,2028,2029,Operating cost\nroof,9,70,50,0,1\nwall,6,,80,,1\npath,2,5,,5,1\n",
        "Project,Score,Grant 2027,Grant 2028,Grant 2029,Total\nroof,9,70,50,0,120\nwall,6,,80,,80\npath,2,5,,5,10\n",
        "Project,Score,Ansatz 2027,Plan 2028,Plan 2029,Gesamt\nroof,9,70,50,0,120\nwall,6,,80,,80\npath,2,5,,5,10\n",
        "Project,Score,Vorjahre,2027,2028,2029,Total\nroof,9,5,70,50,0,125\nwall,6,9,,80,,89\npath,2,,5,,5,10\n",
        "Project,Score,2027,2028,2029,2027-2029\nroof,9,70,50,0,120\nwall,6,,80,,80\npath,2,5,,5,10\n",
    ],
)
def test_what_stands_around_the_years(read, text):
    columns = {"id": "Scheme name"} if "Scheme" in text else None
    assert works(read(text, "t.csv", budgets=THREE, columns=columns)) == WORKS


def test_a_workbook_gives_the_same(read):
    rows = [
        ("Project", "Score", 2027, 2028, 2029),
        ("roof", 9, 70, 50, 0),
        ("wall", 6, "", 80, "-"),
        ("path", 2, 5, "", 5),
    ]
    assert read(workbook(*rows), "t.xlsx", budgets=THREE) == read(
        "Project,Score,2027,2028,2029\n" + BODY, "t.csv", budgets=THREE
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Prior years", "Future years"),
        ("FY26 Actual", "2029+"),
        ("Spend to 31.3.26", "FY2029-2033"),
        ("Spent to date", "Cost to complete"),
    ],
)
def test_money_outside_the_years_is_left_out_with_its_sum(read, before, after):
    text = f"Project,Score,{before},FY27,FY28,{after},Total\nroof,9,400,70,50,0,520\nwall,6,1,80,0,900,981\n"
    assert works(read(text, "t.csv", budgets=[1, 1])) == [("roof", [70, 50], 0, 1), ("wall", [80], 0, 0)]
    assert f"'{before}' (401), '{after}' (900)" in read.said
    assert "come to" not in read.said


TOTALS = "Project,Score,Total cost,2027,2028\nroof,9,120,70,50\nwall,6,80,80,0\npath,2,{},0,10\n"


def test_a_total_that_disagrees_gets_a_note(read):
    assert read.table(TOTALS.format(11), budgets=[1, 1])[2] == ("path", 2, 10)
    assert "t.csv:4: 'path' has 11 under 'Total cost', but its years come to 10" in read.said


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        (TOTALS.format(11), {"budgets": [1]}, "not a budget for each"),
        (TOTALS.format(11), {"budgets": [1, 1], "columns": {"cost": "total cost"}}, "you named it"),
        (TOTALS.format(11).replace("80,80", "80,8"), {"budgets": [1, 1]}, "do not add up"),
    ],
)
def test_when_the_total_is_the_cost(read, text, options, reason):
    project = read(text, "t.csv", **options)
    assert [(a.cost[0], a.duration, a.latest) for a in project.activities] == [
        (120, 1, None),
        (80, 1, None),
        (11, 1, None),
    ]
    assert "'2027', '2028' were not used" in read.said
    assert reason in read.said


def test_years_in_doubt_are_asked_about_and_can_be_named(read):
    text = "Project,Score,2027 Request,2027 Approved,2028 Request,2028 Approved\nroof,9,1,2,3,4\n"
    assert '--column "year=2027 Approved"' in read.problem(text, "t.csv", budgets=[1, 1]).message
    assert works(read(text, "t.csv", budgets=[1, 1], columns={"year": "2028 request"})) == [("roof", [1, 3], 0, 1)]


def test_a_year_with_another_word_is_not_passed_over(read):
    text = "Project,Score,Ansatz 2027,Plan 2028,Plan 2029,Published date\nroof,9,1,2,3,20260101\n"
    assert '--column "year=Ansatz 2027" for the 3' in read.problem(text, "t.csv", budgets=THREE).message
    assert works(read(text, "t.csv", budgets=THREE, columns={"year": "Plan 2028"})) == [("roof", [1, 2, 3], 0, 2)]
    assert "left out" not in read.said


def test_a_project_file_s_periods_are_matched_by_year(read):
    files = {"t.csv": "Project,Score,FY27,FY28,FY29\n" + BODY}
    periods = "activities: t.csv\nperiods: [{{id: {}, budget: 1}}, {{id: {}, budget: 1}}, {{id: {}, budget: 1}}]".format
    project = read(periods(2028, 2029, 2030), files=files)
    assert works(project) == [("roof", [50], 0, 0), ("wall", [80], 0, 0), ("path", [5], 1, 1)]
    assert "'FY27' (75)" in read.said
    assert works(read(periods("now", "next", "last"), files=files)) == WORKS
    assert "do not match the periods" in read.problem(periods(2027, 2029, 2030), files=files).message


@pytest.mark.parametrize(
    ("slip", "windows"), [(1, [(0, 2), (1, 2), (2, 3), (0, 1)]), ("any", [(0, 3), (1, 3), (2, 3), (0, 1)])]
)
def test_work_may_slip_and_a_cell_overrides_it(read, slip, windows):
    text = "Project,Score,2027,2028,earliest,latest\na,1,1,1,,\nb,1,,1,,\nc,1,1,1,2029.0,\nd,1,1,,,FY28\n"
    assert [row[2:] for row in works(read(text, "t.csv", budgets=[1] * 4, slip=slip))] == windows


def test_a_share_of_what_the_kept_rows_ask_for(read):
    text = "Project,Score,2027,2028,2029\n" + BODY + "cut,1,9,-3,0\n"
    project = read(text, "t.csv", budgets=[], budget_share="50%", skip_bad_rows=True, q=[3, 2, 1])
    assert [(*period.budget, period.q) for period in project.periods] == [(37.5, 3), (65, 2), (2.5, 1)]
    own = "activities: t.csv\nskip_bad_rows: yes\nbudget_share: 1\nperiods: [{id: 2029}, {id: 2030, budget: 7}]"
    assert [period.budget for period in read(own, files={"t.csv": text}).periods] == [(5,), (7,)]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Project,Score,Cost\na,1,1\n", {"slip": 1}, "no years were read"),
        ("Project,Score,2027,2028\na,1,1,1\n", {"budget_share": "85%", "budgets": [1, 1]}, "not both"),
        ("Project,Score,2027,2028\na,1,1,1\n", {"budget_share": 85, "budgets": []}, "write 85%"),
        ("Project,Score,2027,2028,divisible\na,1,1,1,yes\n", {"budgets": [1, 1]}, "cannot be divisible"),
        ("Project,Score,2027,2028\na,1,1,1\n", {}, "'2027', '2028'"),
    ],
)
def test_what_cannot_be_honoured_is_refused(read, text, options, words):
    assert words in read.problem(text, "t.csv", **options).message


def test_each_resource_may_have_years_or_one_column(read):
    text = "Project,Score,2027,2028,Crew 2027,Crew 2028,Vans\na,1,8,7,2,1,3\nb,1,0,4,0,0,1\n"
    a, b = read(text, "t.csv", budgets=["money=9,crew=9,vans=9"] * 2).activities
    assert (a.cost, a.profile, b.cost, b.earliest) == ((15, 3, 3), ((8, 2, 3), (7, 1, 0)), (4, 0, 1), "2028")


def test_all_the_years_share_one_format(read):
    text = 'Project,Score,2027,2028\na,1,"1,200","2,000,000.5"\n'
    assert read(text, "t.csv", budgets=[1, 1]).activities[0].profile == ((1200,), (Fraction(4000001, 2),))
    text = "Project;Score;2027;2028;Total\na;1;1.200.000;300.000;1.500.000\n"
    assert read(text, "t.csv", budgets=[1, 1]).activities[0].profile == ((1200000,), (300000,))


@pytest.mark.parametrize(
    "text",
    [
        "Project,Year,Score,Amount\nroof,2027,9,70\nwall,2028,6,80\nroof,2028,9,50\npath,2027,2,5\npath,2029,,5\n",
        "Project,Fiscal Year,Fund,Score,Amount\nroof,FY27,bond,9,90\nroof,FY27,grant,9,-20\nroof,FY28,bond,9,50\n"
        "roof,Future,bond,9,1\nwall,FY28,bond,6,80\npath,FY27,bond,2,5\npath,FY29,bond,2,5\npath,Total,,2,10\n",
        "Project,Funding source,Score,2027,2028,2029\nroof,bond,9,30,50,\n,grant,,40,,\n,Total,,70,50,\n"
        "wall,bond,6,,80,\npath,bond,2,5,,\npath,grant,2,,,5\n",
    ],
)
def test_rows_by_year_or_by_source_are_merged_on_request(read, text):
    assert works(read(text, "t.csv", budgets=THREE, merge=True)) == WORKS
    assert read.problem(text, "t.csv", budgets=THREE).message.endswith("Options to add: --merge")


def test_merged_rows_must_agree_and_stand_or_fall_together(read):
    head = "Project,Fund,Score,Cost\nwall,bond,6,80\nroof,bond,9,70\n"
    assert "'8' here and '9' in row 3" in read.problem(f"{head}roof,grant,8,50\n", "t.csv", merge=True).message
    assert read.table(f"{head}roof,grant,tbd,5\n", merge=True, skip_bad_rows=True) == [("wall", 6, 80)]
    assert read.table(f"{head}a b,x,1,2\na\xa0b,y,1,3\n", merge=True)[2:] == [("a b", 1, 5)]
    assert read.table(f"{head}roof,grant,9,tbd\n", merge=True, skip_bad_rows=True) == [("wall", 6, 80)]


def test_the_ranges_of_merged_rows_add_up(read):
    text = "Project,Fund,Score,Cost,Cost high\nroof,bond,9,70,\nroof,grant,9,30,50\n"
    assert read(text, "t.csv", merge=True).activities[0].cost_range == (1, Fraction(6, 5))


def test_many_rows_can_be_left_out_at_once(read):
    text = "Project,Score,2027,2028\n" + "".join(f"p{i},{i},{i % 2 - 1},{i}\n" for i in range(200))
    assert read.table(text, budgets=[1, 1], skip_bad_rows=True) == [(f"p{i}", i, i) for i in range(1, 200, 2)]
