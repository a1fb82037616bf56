import contextlib
import pickle
import random
import subprocess
import sys
from datetime import UTC, datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.io.tables import Table, grid, read_table, table_from
from polytrain.kit.table_input import TableInput


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return saved_and_read


@pytest.fixture
def book(tmp_path):
    def saved(**sheets):
        workbook = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell in sheet["D"]:
                cell.number_format = "0.0%"
        workbook.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return saved


CLEAN = "flow [m3/h],T [°C],efficiency\n3600,20.5,0.82\n5400.9,-5,0.795\n"
SPELLINGS = {
    "clean": CLEAN,
    "marked": CLEAN.encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.replace("m3", "m³").replace("\n", "\r\n").encode("cp1252"),
    "gbk": ("压缩机试验数据\n" + CLEAN.replace("°C", "℃")).encode("gbk"),
    "old mac": CLEAN.replace("\n", "\r"),
    "german": "Flow (m3/h);T (°C);Efficiency\n3.600;20,5;0,82\n5.400,9;−5;0,795\n",
    "french": "flow, m3/h;T, °C;efficiency, %\n3 600;20,5;82\n5\u202f400,9;-5;79,5\n",
    "quoted commas": 'flow [m3/h],T [°C],efficiency\n3600,"20,5","0,82"\n"5400,9",-5,"0,795"\n',
    "thousands": 'flow [m3/h],T [°C],efficiency\n"3,600",20.5,82%\n"5,400.9",-5,79.5 %\n',
    "titles": "Test of K1, 2024\nSpeed,9000\nCustomer,ACME,Site\n\n" + CLEAN + "\n,,\nChecked by QA\n",
    "units row": "FLOW,t,EFFICIENCY\nm3/h,degC,%\n\n3600,20.5,82\n5400.9,-5,79.5\n",
    "comment units": "#\nflow,  T, efficiency\n# [m3/h], [C], [frac]\n3600,\t20.5, .82\n5400.9,\t-5, .795",
    "commented headings": "# " + CLEAN,
    "tags": "flow,T,efficiency\nInlet flow,Inlet gas,Section\nm3/h,°C,\n3600,20.5,82\n5400.9,-5,79.5\n",
    "suffixes": "flow_m3_h,T_degC,efficiency_pct\n3600,20.5,82\n5400.9,-5,79.5\n",
    "spaces": "flow [m3/h] T [°C] efficiency\n3600  20.5 0.82\n5400.9 -5   0.795\n",
    "margin": "".join(f",,{line},,\n" for line in CLEAN.splitlines()),
    "hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "repeated headings": CLEAN.replace("5400.9", "flow [m3/h],T [°C],efficiency\n5400.9"),
    "wrapped": CLEAN.replace("flow [m3/h]", '"flow\n[m3/h]"'),
    "dated title": "2024-01-01,Report,K1\n\n" + CLEAN,
    "units above": "m3/h,degC,%\nflow,T,efficiency\n3600,20.5,82\n5400.9,-5,79.5\n",
    "units between": "flow,T,efficiency\nm3/h,Deg C,%\nInlet,Gas,Section\n3600,20.5,82\n5400.9,-5,79.5\n",
    "russian degrees": CLEAN.replace("°C", "°С").encode("cp1251"),
    "numbered points": "no,flow [m3/h],T [°C],efficiency\n#1,3600,20.5,0.82\n#2,5400.9,-5,0.795\n",
    "commented row": CLEAN + "#360,20.5,0.82\n",
    "total": CLEAN + "Total,15.5,1.615\n",
    "units in cells": "flow,T,efficiency\n3600 m3/h,20.5 °C,82 %\n5400.9 m3/h,268.15 K,79.5 %\n",
}


def assert_clean_values(table):
    assert table.numbers("flow", q.VOLUME_FLOW) == pytest.approx((1.0, 1.50025))
    assert table.numbers("T", q.TEMPERATURE) == pytest.approx((293.65, 268.15))
    assert table.fractions("efficiency") == pytest.approx((0.82, 0.795))


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_clean_values(read, name):
    assert_clean_values(read(SPELLINGS[name]))


def test_a_workbook_with_a_cover_percent_cells_and_dates(book):
    when = datetime(2023, 4, 3, 11, 30)
    rows = [["Report"], [], ["time", "flow", "T", "efficiency"], [None, "m³/h", "°C"]]
    table = read_table(
        book(Cover=[["Revision", 2]], Data=[*rows, [when, 3600, "20,5", 0.82], [when, 5400.9, -5, 0.795]])
    )
    assert_clean_values(table)
    assert (table.times(), table.lines) == ((when, when), (5, 6))


def test_two_sheets_of_numbers_need_a_choice(book):
    path = book(A=[["x1", "y"], [1, 2]], B=[["x1", "y"], [3, 4]])
    with pytest.raises(InputError, match="'A', 'B' all hold numbers; set sheet"):
        read_table(path)
    assert read_table(path, sheet="b").column("y").cells == (4.0,)


def test_a_formula_without_a_value_is_not_taken_for_a_blank(book):
    with pytest.raises(InputError, match="line 3: a formula has no saved value"):
        read_table(book(A=[["a", "b"], [1, 2], [2, "=A3*2"]]))


def test_bad_cells_are_kept_with_their_text_and_line(read):
    table = read("Plant export\n,p [barg],q\n\n2023-01-01,Bad,Bad\n2023-01-02,,1\n2023-01-03,2,#N/A\n")
    assert table.numbers("P", q.PRESSURE, ambient_pressure=9e4) == (None, None, 2.9e5)
    assert (table.column("p").cells[0], table.place(0)) == ("Bad", "data.csv, line 4")


@pytest.mark.parametrize(("row", "fault"), [(0, "Bad"), (0, "Comm Fail"), (1, "Bad"), (1, "Sensor kaputt")])
def test_a_named_row_of_faults_is_not_taken_for_headings(read, row, fault):
    rows = ["A,1,2", "B,3,4", "C,5,6"]
    rows.insert(row, f"X,{fault},{fault}")
    table = read("\n".join(["point,p [bar],T [K]", *rows]))
    assert (table.names, table.lines) == (("point", "p", "T"), (2, 3, 4, 5))
    assert [p for p in table.numbers("p", q.PRESSURE) if p] == [1e5, 3e5, 5e5]


@pytest.mark.parametrize(
    "headings", ["flow [m3/min],T [°C],efficiency", "T [°C],flow [m3/h],efficiency", "m3/min,K,-"]
)
def test_a_second_table_is_not_read_in_the_units_of_the_first(read, headings):
    with pytest.raises(InputError, match="line 5 starts a second table"):
        read(f"{CLEAN}\n{headings}\n60,290,0.8\n")


@pytest.mark.parametrize(
    ("foot", "rows"),
    [
        ("Average,9000,23.3,80", 3),
        (",,70,240", 3),
        ("Total,,70,240\nMin,9000,10,70\nMax,9000,40,90", 3),
        ("Average,9000,25,80", 4),  # an operating case of that name
        (",,50,60", 4),
    ],
)
def test_rows_that_sum_up_the_others_are_left_out_with_a_note(read, foot, rows):
    table = read(f"case,speed,flow,head\nA,9000,10,90\nB,9000,20,80\nC,9000,40,70\n{foot}\n")
    assert table.lines == tuple(range(2, 2 + rows))
    assert table.notes[:1] == (("line 5 is left out: it sums up other rows",) if rows == 3 else ())


@pytest.mark.parametrize(
    ("heading", "quantity", "unit", "value"),
    [
        ("p (gauge) [bar]", q.PRESSURE, "bar(g)", 201325.0),
        ("Gauge 3 [kPa]", q.PRESSURE, "kPa(a)", 1e3),
        ("Gauge 3 [psi]", q.PRESSURE, "psia", 6894.757),
        ("表压 [MPa]", q.PRESSURE, "MPag", 1101325.0),
        ("normal_flow_m3_h", q.FLOW, "Nm3/h", 1 / 3600 / 0.02241397),
        ("Standard flow [m3/h]", q.FLOW, "Am3/h", 1 / 3600),
    ],
)
def test_a_name_that_hints_at_another_basis_than_its_unit_is_a_doubt(read, heading, quantity, unit, value):
    table = read(f"{heading},b\n1,2\n")
    with pytest.raises(InputError, match=r"its name .*; give its unit as"):
        table.numbers(table.names[0], quantity)
    assert table.with_units({table.names[0]: unit}).numbers(table.names[0], quantity) == pytest.approx(
        (value,)
    )


def test_a_sheet_may_be_named_by_a_year(book):
    assert read_table(book(**{"2024": [["a"], [1]], "2025": [["a"], [2]]}), sheet=2025).column("a").cells == (
        2,
    )


def test_names_that_differ_by_case_alone_stay_apart(read):
    table = read("t [s],T [K]\n1,300\n")
    assert (table.column("t").unit, table.column("T").unit) == ("s", "K")


def test_engauge_blocks_and_shared_x_columns(read):
    blocks = read('x,9000\n1,"5,5"\n2,4\n\nx,8000\n1,3\n')
    shared = read("x,9000,8000\n1,5.5,3\n2,4,\n")
    for table in (blocks, shared):
        assert table.names == ("curve", "x", "y")
        rows = zip(*(column.cells for column in table.columns), strict=True)
        assert sorted(rows) == [(8000, 1, 3), (9000, 1, 5.5), (9000, 2, 4)]


@pytest.mark.parametrize(
    "cell",
    [
        "2023-04-13 13:30:00",
        "2023-04-13T13:30",
        "13/04/2023 13:30",
        "4/13/2023 1:30:00 PM",
        "13.04.23 13:30",
        "13-Apr-23 13:30:00.000",
        '"Thu, April 13th, 2023 1:30 pm"',
        "2023年4月13日 下午1:30",
        "2023/4/13 13:30",
        "20230413T133000",
        "20230413T1330",
        "13.04.2023 13.30",
        "2023年4月13日 13时30分",
        "45029.5625",
    ],
)
def test_date_spellings(read, cell):
    assert read(f"Time,value\n{cell},1\n").times() == (datetime(2023, 4, 13, 13, 30),)


def test_time_zones_and_a_separate_clock(read):
    assert read("t,v\n2023-04-13T15:30+02:00,1\n").times() == (datetime(2023, 4, 13, 13, 30, tzinfo=UTC),)
    assert read("Date;Time;v\n03.04.2023;00:30;1\n").times() == (datetime(2023, 4, 3, 0, 30),)


@pytest.mark.parametrize(
    ("content", "use", "cause", "option", "settled"),
    [
        ("a;b\n1,250;2\n", lambda t: t.numbers("a", q.RATIO), "set decimal", {"decimal": ","}, 1.25),
        ("a;b\n1.250;2\n", lambda t: t.numbers("a", q.RATIO), "set decimal", {"decimal": ","}, 1250),
        ("a,b\n03/04/2023,1\n", Table.times, "set date_order", {"date_order": "mdy"}, datetime(2023, 3, 4)),
        ("a\n24-02-01\n", Table.times, "year may be first", {"date_order": "ymd"}, datetime(2024, 2, 1)),
        ("a\n24.02.01\n24.02.02\n", Table.times, "year may be", {"date_order": "ymd"}, datetime(2024, 2, 1)),
        ("a,b\n1,2\n", lambda t: t.numbers("a", q.PRESSURE), "no unit", {"units": {"a": "bar"}}, 1e5),
        ("a\n0.8\n81\n", lambda t: t.fractions("a"), "fractions or percent", {"units": {"a": "-"}}, 0.8),
        ("a\n1,5\n2,5\n", lambda t: t.numbers("a", q.RATIO), "decimal commas", {"separator": ";"}, 1.5),
        ("a,a\n1,2\n", lambda t: t.numbers("a", q.RATIO), "any of the columns", {"columns": ["b", "a"]}, 2),
    ],
)
def test_a_doubt_is_named_and_an_option_settles_it(read, content, use, cause, option, settled):
    with pytest.raises(InputError, match=f"data.csv.*{cause}"):
        use(read(content))
    assert use(read(content, **option))[0] == settled


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quotation mark"),
        ("x,9000\n1,5,2,5\n", "decimal commas"),
        ("p [bar],b\nkPa,m\n1,2\n", "in bar by its heading and in kPa"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or password"),
        ("a," * 3000 + "\n1,2\n", "more than 2,000 columns"),
    ],
    ids=range(8),
)
def test_unusable_files_are_refused_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_an_oversized_or_absent_file_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(grid.MOST_BYTES + 1)
    with pytest.raises(InputError, match="more than 100,000,000 bytes"):
        read_table(tmp_path / "big.csv")
    with pytest.raises(InputError, match=r"none\.csv: cannot be read"):
        table_from("none.csv", tmp_path)


def test_a_caller_may_add_gauge_but_not_contradict_the_unit(read):
    table = read("p [bar],TIT_220_C\n1,20\n")
    assert table.numbers("p", q.PRESSURE, "barg") == (201325.0,)
    with pytest.raises(InputError, match="in bar, not in kPa"):
        table.numbers("p", q.PRESSURE, "kPa")
    assert table.conversion("TIT_220_C", q.TEMPERATURE) is None


@pytest.mark.parametrize("name", ["clean", "suffixes", "units in cells", "tags"])
def test_a_table_survives_pickling_and_the_inline_form(read, name):
    table, declaration = read(SPELLINGS[name]), TableInput(help="")
    assert pickle.loads(pickle.dumps(table)) == table
    assert declaration.read(declaration.write(table), True) == table


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8), st.sampled_from([",.", ";,", "\t,", ";."]))
def test_any_numbers_come_back_exactly(tmp_path_factory, numbers, marks):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    rows = "".join(f"{number!r}|0.5\n" for number in numbers)
    path.write_text(f"a|b\n{rows}".replace(".", marks[1]).replace("|", marks[0]))
    assert read_table(path).column("a").cells == tuple(numbers)


@pytest.mark.slow
def test_damaged_files_raise_input_errors_only(read, book):
    chance, readable = random.Random(1), 0
    samples = [text.encode() if isinstance(text, str) else text for text in SPELLINGS.values()]
    samples += [b"x,9000\n1,2\nx,1e4\n3,4\n", b"t,v\n1/2/23 1:05 PM,1e308\n2023-01-01T00:00+01:00,Bad\n"]
    samples.append(book(A=[["a", "b"], [1, 2]]).read_bytes())
    pieces = [*(bytes([c]) for c in b',;\t\n" #[]()%.-:/x0e\0\xb0\xff'), b"", b"1e999", "²٣".encode()]
    for _ in range(800):
        data = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice([0, 1, 1, 12])] = chance.choice(pieces)
        with contextlib.suppress(InputError):
            table = read(bytes(data))
            assert all(len(column.cells) == len(table.lines) for column in table.columns)
            readable += 1
            for column in table.columns:
                for use in (
                    table.fractions,
                    table.times,
                    lambda c, t=table: t.numbers(c, q.TEMPERATURE, "K"),
                ):
                    with contextlib.suppress(InputError):
                        use(column)
    assert readable > 300


def test_reading_text_loads_no_heavy_library(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN, "cp1252")
    code = (
        "import sys; from polytrain.io.tables import read_table; read_table('a.csv');"
        "print({'pandas', 'openpyxl', 'pint', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("content", "values", "code"),
    [
        ("a\tb\n12.000\t5\n9500\t6\n", (12000, 9500), None),
        ("a\tb\n1.250\t5\n2\t6\n", (1.25, 2), None),
        ("a\tb\n12.000\t5\n13.000\t6\n", (12, 13), "number_in_doubt"),
        ("a\tb\n12.000\t0.5\n9500\t6\n", (12, 9500), "number_in_doubt"),
        ("n,a,b,note\nA,950,20,\nB,1,250,20,\n", (950, 1), "number_may_be_split"),
        ("n,a,b,note\nA,950,20\nB,1,250,20\n", (950, 1), "number_may_be_split"),
        ("n,a,b,note\nA,25,000,20\n", (25,), "number_may_be_split"),
        ("n,a,b\nA,1,250\nB,2,30\n", (1, 2), None),
    ],
)
def test_a_mark_of_thousands_is_settled_by_its_column_or_warned_of(read, content, values, code):
    table = read(content)
    assert (table.column("a").cells, [note.code for note in table.notes]) == (values, [code] if code else [])


def test_zones_by_name_tell_the_two_passings_of_an_hour_apart(read):
    for summer, winter in (("CEST", "CET"), ("CDT", "CST"), ("BST", "GMT")):
        first, second = read(f"t,v\n2024-10-27 02:30 {summer},1\n2024-10-27 02:00 {winter},2\n").times()
        assert (second - first).total_seconds() == 1800
    assert read("t,v\n2024-10-27 02:30 CST,1\n").times() == (datetime(2024, 10, 27, 2, 30),)


def test_a_date_that_heads_its_rows_alone(read):
    table = read("Datum;Zeit;v\n13.04.2023;0,25;1\n;0,5;2\n")
    assert table.times() == (datetime(2023, 4, 13, 6), datetime(2023, 4, 13, 12))


def test_another_kind_of_instrument_is_not_offered_for_a_missing_one(read):
    with pytest.raises(InputError, match="unknown column 'JI-101'; it has TI-101, PI-101"):
        read("TI-101,PI-101\n1,2\n").column("JI-101")


@pytest.mark.parametrize("labels", ["X", "WXY", "VWX", "xyz"])
def test_a_row_named_x_starts_no_engauge_curve(labels, tmp_path):
    file = tmp_path / "points.csv"
    file.write_text("point,speed [rpm]\n" + "".join(f"{label},9000\n" for label in labels))
    table = read_table(file)
    assert (list(table.names), table.column("point").cells) == (["point", "speed"], tuple(labels))
