import csv
import io

import pytest

from schedcli.model.project import Activity

ROWS = [("Мост", 4, 8000.5), ("Школа; корпус 2", 3, 7000.25), ("Парк", 2, 5000)]
HEAD = "id,effect,cost\n"
TWO = "a,1,10\nb,2,20\n"


def saved(rows=ROWS, header=("id", "effect", "cost"), **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows([header, *rows])
    return stream.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_any_encoding_line_end_and_separator(read, encoding, end, delimiter):
    assert read.table(saved(delimiter=delimiter, lineterminator=end).encode(encoding), "t.txt") == ROWS


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            ("cp1251", name)
            for name in ("Мост", "Б1", "ЛЭП", "Ёлка", "№ 5", "Дом в г. Тверь", "Wi-Fi сеть", "Їжак", "5 кВт")
        ),
        *(("cp1252", name) for name in ("Café", "École", "Straße", "Ação", "Größe", "Pont à Nice", "Bob’s – £5 €")),
    ],
)
def test_a_short_windows_file_is_guessed_and_the_guess_is_told(read, encoding, name):
    assert read.table(f"{HEAD}{name},1,2\n".encode(encoding)) == [(name, 1, 2)]
    assert encoding in read.said


@pytest.mark.parametrize("encoding", ["koi8_r", "cp866"])
def test_other_encodings_are_guessed_from_prose_or_named(read, encoding):
    names = ["Ремонт моста через реку", "Строительство новой школы", "Благоустройство городского парка"]
    data = saved([(name, 1, 2) for name in names]).encode(encoding)
    assert [row[0] for row in read.table(data)] == [row[0] for row in read.table(data, encoding=encoding)] == names


def test_damaged_or_misnamed_text_is_refused(read):
    problem = read.problem(saved().encode() + b"\xff,1,2\n", "t.csv")
    assert (problem.line, "--encoding" in problem.message) == (5, True)
    assert "unknown encoding" in read.problem(saved(), "t.csv", encoding="hex").message


@pytest.mark.parametrize(
    "header",
    [
        (" ID ", "EFFECT", "Cost "),
        ("Project", "Benefit", "Cost (USD)"),
        ("name", "NPV", "estimated_cost"),
        ("Title", "Value", "Cost 2027"),
        ("Наименование", "Эффект", "Затраты, тыс. руб."),
        ("Код", "Баллы", "Сметная\nстоимость"),
    ],
)
def test_headers_and_their_synonyms(read, header):
    assert read.table(saved(header=header)) == ROWS


@pytest.mark.parametrize(
    "header",
    ["cost,price", "price,total cost", "cost,Затраты", "cost,cost", "cost (a),cost (b)"],
)
def test_two_columns_that_could_be_the_cost(read, header):
    assert "could each be the cost. Choose: " in read.problem(f"id,effect,{header}\na,1,2,3\n", "t.csv").message


def test_columns_can_be_named_or_turned_off(read):
    text = "id,Points,cost,price,required\na,1,2,3,500\n"
    assert read.table(text, columns={"Cost": "PRICE", "required": ""}) == [("a", 1, 3)]
    assert "did you mean 'price'" in read.problem(text, "t.csv", columns={"cost": "prise", "required": ""}).message
    assert "cannot tell which" in read.problem("id,effect,Cost centre\na,1,4100\n", "t.csv").message


def test_titles_gaps_and_extra_columns_are_passed_over_and_told(read):
    text = (
        'sep=;\nCost and benefit, 2027\n\n;id;notes;effect;cost;requries\n;a;"one\ntwo; three";1;2;\n;;;;;\n'
        '; "b" ;;3;4\n;id;notes;effect;cost;requries\n;;see above;;\n\n;Source: the estimates\n'
    )
    assert read.table(text) == [("a", 1, 2), ("b", 3, 4)]
    for words in ("header is row 3", "'requries'", "repeat of the header", "see above", "Source: the estimates"):
        assert words in read.said


def test_the_row_that_numbers_the_columns_is_no_activity(read):
    assert read.table("№;Работа;Эффект;Затраты\n1;2;3;4\n1;Мост;5;6\n") == [("1", 5, 6)]
    assert read.table(f"{HEAD}1,2,3\n2,5,6\n") == [("1", 2, 3), ("2", 5, 6)]


@pytest.mark.parametrize(
    ("rows", "line", "field", "words"),
    [
        ("c,1,\n", 4, "cost", "is empty"),
        ("c,1\n", 4, "cost", "is empty"),
        ("c,n/a,1\n", 4, "effect", "not a number"),
        ("c,#DIV/0!,1\n", 4, "effect", "formula"),
        ("#REF!,1,1\n", 4, "id", "formula"),
        ("c,1,-1\n", 4, "cost", "zero or more"),
        (",7,7\n", 4, "id", "is empty"),
        ('"x\ny",1,1\na,1,1\n', 5, "id", "repeated from row 2"),
        ("c,1,8,5\n", 4, None, "4 cells and the header has 3"),
        ('"c,1,1\nd,1,1\n', 4, None, "quote"),
        ('"c,1,1\n"d",1,1\n', 4, None, "quote"),
        ('"c,1,1\npipe 5",1,1\n', 4, None, "quote"),
        ("TOTAL COSTS,3,31\n", 4, "cost", "has 31 and the rows above add up to 30"),
        ("Total,3,45\n", 4, "cost", "has 45 and the rows above add up to 30"),
    ],
)
def test_a_bad_row_is_an_error_with_its_row_and_column(read, rows, line, field, words):
    problem = read.problem(HEAD + TWO + rows, "t.csv")
    assert (problem.line, problem.field) == (line, field)
    assert words in problem.message


def test_slips_beside_a_column_of_notes(read):
    head = "id,effect,cost,notes\n"
    assert read.problem(f"{head}a,1,2,\nb,1,8,5,\n", "t.csv").line == 3
    assert read.problem(f'{head}a,1,2,"big\nb,1,2,\nc,1,2,pipe 5"\n', "t.csv").line == 2
    assert read.problem(f'{head}a,1,2,"big\nb,1,2,pipe 5"\n', "t.csv").line == 2
    assert len(read.table(f"{head}a,1,2,,\nb,1,8,x,\n")) == 2


def test_a_row_without_numbers_inside_the_table_is_not_dropped(read):
    assert "'c' is empty" in read.problem(f"{HEAD}c,,\n{TWO}", "t.csv").message


@pytest.mark.parametrize(
    "rows",
    [
        *(TWO + total for total in ("Total,3,30", "ИТОГО:,,30", "Grand total,1.5,30", "Всего,,", ",3,30", "Sum,0,0")),
        f"{TWO}Total cost,3,30\nPrepared in May,,",
        f"Total,3,30\n{TWO}",
        f"{TWO}Σ,3,30",
        "a,1,10\nRoads total,1,10\nb,2,20\nИтого по разделу 2,2,20\nTotal,3,30",
    ],
)
def test_totals_are_skipped_with_a_note(read, rows):
    assert read.table(HEAD + rows) == [("a", 1, 10), ("b", 2, 20)]
    assert "skipped the totals row" in read.said


def test_a_total_may_be_rounded_or_labelled_in_another_column(read):
    assert len(read.table(f"{HEAD}a,1,100.33\nb,1,100.33\nTotal,2,200.67")) == 2
    assert len(read.table("area,id,effect,cost\nx,a,1,10\nx,b,2,20\nTotal,,3,30")) == 2
    assert len(read.table("scheme,effect,cost\na,1,10\nb,2,20\nSubtotal,3,30\nc,1,1")) == 3
    assert len(read.table("№,name,effect,cost\n1,a,1,10\n2,b,2,20\n3,Total,3,30")) == 2


@pytest.mark.parametrize("rows", [f"{TWO}Total station survey,5,30", f"Total,7,7\n{TWO}", f"{TWO}Lump sum,2,20"])
def test_an_activity_that_is_called_total_is_kept(read, rows):
    assert len(read.table(HEAD + rows)) == 3


def test_what_may_have_added_up_by_chance_is_kept_and_told(read):
    assert len(read.table(f"{HEAD}{TWO}Total rebuild,3,30\nc,1,1")) == 4
    assert "if it is a total, delete it" in read.said
    assert len(read.table(f"{HEAD}{TWO}Total,3,30\nAverage,1.5,15")) == 3
    assert "follow a total" in read.said
    for last in ("Average,1.5,15", "Total outlay in all,3,31"):
        assert len(read.table(f"{HEAD}{TWO}{last}")) == 3
        assert "was read as an activity" in read.said


def test_a_total_adds_no_error_to_a_column_in_doubt(read):
    assert "--decimal" in read.problem(f'{HEAD}a,1,"1,234"\nb,2,500\nTotal,3,"1,734"', "t.csv").message


def test_rules_as_columns(read):
    text = (
        "id;name;effect;cost;Делимая;mandatory;earliest;latest;depends on;after;exclusive\n"
        "a, b;Roof;1;2;да;0;;1;;-;X\n"
        "c;;1;2;нет;YES;2;;a, b;;x\n"
        'd;;1;2;;;;;"a, b; c";c, e;\n'
        "e;;1;2;1;no;;;;;\n"
    )
    project = read(text, "t.csv", budgets=[1, 1])
    assert project.activities == (
        Activity("a, b", 1, (2,), "Roof", divisible=True, latest="1"),
        Activity("c", 1, (2,), required=True, earliest="2", requires=("a, b",)),
        Activity("d", 1, (2,), requires=("a, b", "c"), after=("c", "e")),
        Activity("e", 1, (2,), divisible=True),
    )
    assert project.exclusive == (("a, b", "c"),)


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [("after", "zz", "unknown activity"), ("latest", "2030", "unknown period"), ("exclusive", "b", "one word")],
)
def test_a_bad_rule_names_its_cell(read, header, cell, words):
    problem = read.problem(f"id,effect,cost,{header}\nb,1,1,\na,1,1,{cell}\n", "t.csv")
    assert (problem.line, problem.field, words in problem.message) == (3, header, True)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("cost.crew,cost.money", None),
        ("Cost (crew),Cost: money", None),
        ("Crew (days),money", None),
        ("crew,cost", None),
        ("x,y", {"cost": {"crew": "x", "money": "y"}}),
        ("x,y", {"cost.Crew": "x", "cost.money": "y"}),
    ],
)
def test_resources_as_columns(read, header, columns):
    assert read.table(f"id,effect,{header}\na,1,2,3\n", budgets=["money=9,crew=9"], columns=columns) == [("a", 1, 3, 2)]


def test_a_resource_needs_its_column_and_its_cells(read):
    budgets = ["money=9,crew=9"]
    assert "--column cost.crew=" in read.problem("id,effect,money\na,1,2\n", "t.csv", budgets=budgets).message
    assert read.problem("id,effect,money,Crew\na,1,2,\n", "t.csv", budgets=budgets).field == "Crew"
    assert "could each be" in read.problem("id,effect,cost.money,cost.crew\na,1,2,3\n", "t.csv").message


def test_a_table_with_no_rows_or_no_budget(read):
    assert "no activities" in read.problem(HEAD, "t.csv").message
    assert "--budget" in read.problem(HEAD + TWO, "t.csv", budgets=[]).message


@pytest.mark.parametrize(
    "text",
    [
        "id,name,effect,cost,year\na,x,4,8,2027\nb,3,7,2028",
        "id;effect;cost;length\na;4;8;12\nb;7;300\nc;1;1;40",
        "id,effect,cost,earliest\na,4,8,1\nb,7,1\nc,1,5,",
        "id,effect,cost,notes,required\na,4,8,urgent,yes\nb,3,7,yes",
    ],
)
def test_a_row_that_may_lack_a_middle_cell_is_refused(read, text):
    problem = read.problem(text, "t.csv")
    assert (problem.line, "for each empty cell" in problem.message) == (3, True)


@pytest.mark.parametrize(("header", "cell"), [("notes", "urgent"), ("divisible", "1"), ("earliest", "1")])
def test_a_row_may_leave_out_its_last_cells(read, header, cell):
    assert read.table(f"id,effect,cost,{header}\na,4,8,{cell}\nb,3,7") == [("a", 4, 8), ("b", 3, 7)]
    assert "t.csv:3: 1 row(s)" in read.said


@pytest.mark.parametrize(
    ("header", "rows", "number"),
    [
        ("notes", "a,4,8,5\nb,3,7,fine", "8,5"),
        ("Comments", "a,4,$1,200.50\nb,3,7,", "$1,200.50"),
        ("notes", "a,4,5,8000\nb,3,7,", "4,5"),
        ("", "a,4,8,5\nb,3,7,", "8,5"),
        ("ward", "a,4,8,5\nb,3,7\nc,1,1", "8,5"),
    ],
)
def test_a_number_that_a_comma_cuts_into_an_unused_column_is_refused(read, header, rows, number):
    text = f"id,effect,cost,{header}\n{rows}"
    problem = read.problem(text, "t.csv")
    assert (problem.line, problem.message.startswith(f"'{number}' may be one number")) == (2, True)
    assert read.table(text, decimal=".")[1] == ("b", 3, 7)


def test_a_column_that_has_numbers_of_its_own_is_no_cut(read):
    assert read.table("id,effect,cost,ward\na,4,8,5\nb,3,7,12") == [("a", 4, 8), ("b", 3, 7)]
    assert "may be one number" not in read.said
    assert read.table("id,effect,cost,ward\na,4,8,5\nb,3,7,All") == [("a", 4, 8), ("b", 3, 7)]
    assert "'8,5' may be one number" in read.said


def test_cells_under_no_header_are_told(read):
    assert read.table("id;effect;cost;\na;4;8;9") == [("a", 4, 8)]
    assert "'column D'" in read.said


def test_the_accounting_format_shows_zero_as_a_dash(read):
    assert read.table(f"{HEAD}a,- €, $ -  \nb,3 €, $ 7.00 ") == [("a", 0, 0), ("b", 3, 7)]
    assert read.table(f"{HEAD}a,1, -  \nb,3,7") == [("a", 1, 0), ("b", 3, 7)]
    assert "a dash was read as 0" in read.said


def test_a_saving_is_not_taken_for_the_cost(read):
    assert "--column cost=" in read.problem("id,score,cost savings\na,4,8", "t.csv").message


def test_words_for_no_group_exclude_nothing_and_a_lone_label_is_told(read):
    rows = "".join(f"a{i},1,1,{label}\n" for i, label in enumerate(["n/a", "none", "N"] * 2 + ["G1", "G 1"]))
    assert read(f"id,effect,cost,exclusive\n{rows}", "t.csv").exclusive == ()
    assert "exclude nothing: 'g1', 'g 1'" in read.said
