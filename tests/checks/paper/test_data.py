import gzip
import tomllib
import tracemalloc
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from checks.paper import data
from checks.paper.data import read_data, read_rows
from theory.errors import InputError

BODY = "0.5,-1.25,2\n1.5,0.125,-0.75\n-2,3.5,0.001\n"
HEADED = "a1,a2,y\n" + BODY
ROWS = tuple(tuple(map(Fraction, line.split(","))) for line in BODY.split())
TABLE = np.array(ROWS, dtype=float)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def saved(folder, content):
    path = folder / "data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(path):
    with pytest.raises(InputError) as caught:
        read_data(path)
    message = str(caught.value)
    assert message.startswith(str(path)) and "\n" not in message
    return message


FORMS = {
    "plain": lambda t: t,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda t: t.replace(",", "\t").encode("utf-16"),
    "code page": lambda t: t.replace("a1", "Größe").encode("cp1252"),
    "Windows lines": lambda t: t.replace("\n", "\r\n"),
    "old Mac lines": lambda t: t.replace("\n", "\r"),
    "semicolons": lambda t: t.replace(",", ";"),
    "decimal commas": european,
    "quoted decimal commas": lambda t: "".join('"' + european(row).replace(";", '","') + '"\n' for row in t.split()),
    "aligned": lambda t: t.replace(",", "   "),
    "empty rows": lambda t: "\n" + t.replace("\n", "\n,,\n\n"),
    "empty columns": lambda t: "".join(f",{row},,\n" for row in t.split()),
    "title and comment": lambda t: "Measurements,,\n# from 2020, by hand\n" + t,
    "typeset numbers": lambda t: t.replace("0.001", "1E-03").replace("-2", "−2"),
    "UTF-16 without its mark": lambda t: t.encode("utf-16-be"),
    "mixed tabs and spaces": lambda t: t.replace(",", "\t", 3).replace(",", "  "),
    "aligned by tabs": lambda t: t.replace(",", "\t\t", 3).replace(",", "\t"),
    "title with a year": lambda t: "Run,2024\n" + t,
    "comment with a quotation mark": lambda t: t.replace("\n", '\n# a,"b\n', 1),
    "gzip": lambda t: gzip.compress(t.encode()),
    "all at once": lambda t: european(t).replace("\n", "\r\n;;\r\n").encode("utf-8-sig"),
}


@pytest.mark.parametrize("text", [BODY, HEADED], ids=["bare", "headed"])
@pytest.mark.parametrize("form", FORMS)
def test_spreadsheet_forms_give_the_same_rows(tmp_path, form, text):
    assert read_data(saved(tmp_path, FORMS[form](text))).rows == ROWS


def test_the_column_headed_y_is_the_response(tmp_path):
    assert read_data(saved(tmp_path, "Y,a,b\n" + BODY)).rows == tuple((*row[1:], row[0]) for row in ROWS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no row holds"),
        ("a1,a2,y\n", "no row holds"),
        ("1.5\n2.5\n", "no row holds"),
        (b"PK\x03\x04 and so on", "workbook"),
        (HEADED + "1,,2\n", ":5: a cell is empty"),
        (HEADED + "1,2\n", ":5: a cell is empty"),
        (HEADED + "1,n/a,2\n", ":5: 'n/a' is not a plain number"),
        (HEADED + "#DIV/0!,1,2\n", ":5: '#DIV/0!'"),
        ("#N/A,1,2\n" + BODY, ":1: '#N/A'"),
        ("a1,a2,y\nNaN,NaN,NaN\n" + BODY, ":2: 'NaN'"),
        (HEADED + "1,1e200,2\n", ":5: '1e200' is larger"),
        (HEADED + '1,"1,234",2\n', "thousands separators"),
        (european(HEADED) + "1;1.234,5;2\n", "thousands separators"),
        ("a1,a2,a3,y\n" + BODY.replace("\n", ",\n"), "'y' has no values"),
        (",a,y\n" + BODY, "row index"),
        ("a,y\n" + BODY, "more columns than headings"),
        ("0,1,2\n" + BODY, "headings or data"),
        ("x\ty\n1,250\t12\n980\t9\n", ":2: the comma in '1,250' is ambiguous"),
        ("x\ty\n1 250\t12\n2 500\t9\n", "thousands separators"),
        ("a,b,y\n1,oops,2\n" + BODY, ":2: 'oops'"),
        ("a,b,y\noops,2\n" + BODY, ":2: this line holds words and numbers"),
        ("1,oops,2\n" + BODY, "--header"),
        ("y,a,y\n" + BODY, "2 columns are headed 'y'"),
        ("id,y\n1,2\n2,3\n", "apart from a row index"),
        (b"MATLAB 5.0\0\1", "save it as CSV"),
        (gzip.compress(BODY.encode(), mtime=0)[:-9], "cannot be read"),
    ],
)
def test_a_bad_csv_is_refused_with_its_cause(tmp_path, text, cause):
    assert cause in refusal(saved(tmp_path, text))


def test_missing_and_oversized_files(tmp_path, monkeypatch):
    assert "No such file" in refusal(tmp_path / "absent.csv")
    for limit in ("MAX_CELLS", "MAX_BYTES"):
        monkeypatch.setattr(data, limit, 8)
        assert f"limit of 8 {'bytes' if limit == 'MAX_BYTES' else 'numbers'}" in refusal(saved(tmp_path, BODY))


@given(st.lists(st.tuples(*[st.floats(-1e50, 1e50)] * 3), min_size=1, max_size=5), st.sampled_from(["a", "X"]))
def test_npz_and_csv_of_the_same_floats_agree(tmp_path, rows, name):
    table = np.array(rows)
    np.savez(tmp_path / "data.npz", **{name: table[:, :-1], "y": table[:, -1]})
    text = european("".join(",".join(map(repr, row)) + "\n" for row in rows))
    found = read_data(tmp_path / "data.npz", "0.2", 1)
    assert found == read_data(saved(tmp_path, text), "0.2", 1)
    assert np.array_equal(np.array(found.rows, dtype=float), table)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"features": TABLE, "y": TABLE[0]}, "but has: features, y"),
        ({"a": TABLE, "y": np.ones(2)}, "(3, 3) and (2,)"),
        ({"a": TABLE[:0], "y": np.ones(0)}, "(0, 3)"),
        ({"a": TABLE * 1j, "y": TABLE[0]}, "real numbers"),
        ({"a": TABLE, "y": TABLE[0] * np.nan}, "NaN"),
        ({"a": TABLE.astype(object), "y": TABLE[0]}, "Object arrays"),
    ],
)
def test_a_bad_npz_is_refused_with_its_cause(tmp_path, arrays, cause):
    np.savez(tmp_path / "data.npz", **arrays)
    assert cause in refusal(tmp_path / "data.npz")


def test_text_named_npz_is_refused(tmp_path):
    assert "not a zip file" in refusal(saved(tmp_path, BODY).rename(tmp_path / "data.npz"))


def response_first(head, delimiter, index=None):
    rows = ([*([index.format(i)] if index else []), y, a, b] for i, (a, b, y) in enumerate(TABLE.tolist(), 1))
    return head + "\n" + "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "form",
    [
        ("# y,a,b", ","),
        ("# y a b", ","),
        ("# y, a, b", " "),
        ("% Made by hand\n% y a b", "   "),
        ('"y" "a" "b"', " ", '"{}"'),
        ('"y" "a" "b"', " ", '"Mazda RX{}"'),
        ('"","y","a","b"', ",", '"{}"'),
        (",Unnamed: 0,y,a,b", ",", "{0},{0}"),
        ("rownames;y;a;b", ";", "{}"),
        ("y,a,b\nvolt,ohm,(kg)", ","),
        ("Trial,3,2024\n\ny,a,b\n-,mg,s", ","),
        ("My own data\ny a b", " "),
    ],
    ids=lambda form: form[0],
)
def test_headings_are_found_and_an_index_is_left_out(tmp_path, form):
    path = saved(tmp_path, response_first(*form))
    assert read_data(path).rows == ROWS
    assert "3 rows, 2 covariates (a, b), response y" in str(read_rows(path, None, None)[1])


@pytest.mark.parametrize(
    ("text", "first", "note"),
    [
        ("0,1\n2,3\n", ["0", "1"], "taken as data"),
        ("1,250;2\n980;3\n", ["1.250", "2"], "not as 1250"),
        ("1.250;2\n980;3\n", ["1.250", "2"], "not as 1250"),
        ("t,y\n1,5\n2,6\n3,9\n", ["1", "5"], "t counts the rows"),
    ],
)
def test_a_doubt_is_said(tmp_path, caplog, text, first, note):
    assert read_data(saved(tmp_path, text)).rows[0] == tuple(map(Fraction, first))
    assert note in caplog.text


def test_the_caller_decides_on_the_header_and_the_response(tmp_path):
    path = saved(tmp_path, "0,1,2\n" + BODY)
    assert read_data(path, header=True).rows == ROWS
    assert read_data(path, header=False).rows == ((0, 1, 2), *ROWS)
    path = saved(tmp_path, response_first("Score,y,b\npoints,mg,s", ","))
    assert read_data(path, response="score").rows == read_data(path, response="1", header=True).rows == ROWS
    with pytest.raises(InputError, match="no column is headed 'age'"):
        read_data(path, response="age")


@pytest.mark.parametrize(
    ("name", "first", "count"),
    [
        *((name, "0.5 1.5 2", 3) for name in ("savetxt-header.csv", "rownames.csv", "pandas-default-cols.csv")),
        *((name, "0.5 1.5 2", 2) for name in ("matlab.dat", "title-year.csv")),
    ],
)
def test_files_that_were_misread(name, first, count):
    path = Path(__file__).parents[4] / "shared" / "cases" / "data" / name
    if not path.exists():
        pytest.skip("the cases are not beside the checkout")
    rows = read_data(path).rows
    assert (rows[0], len(rows)) == (tuple(map(Fraction, first.split())), count)


def test_arrays_and_workbooks(tmp_path):
    np.save(tmp_path / "plain.npy", TABLE)
    np.save(tmp_path / "records.npy", np.rec.fromarrays(TABLE.T[[2, 0, 1]], names="y,a,b"))
    np.savez(tmp_path / "one.npz", TABLE)
    book = openpyxl.Workbook()
    book.active.append(["Only a cover"])
    page = book.create_sheet()
    for row in (["Run", 2024], [], [None, "a", "b", "y"], *([i, *row] for i, row in enumerate(TABLE.tolist()))):
        page.append([None, *row])
    book.save(tmp_path / "book.xlsx")
    assert [read_data(path).rows for path in tmp_path.iterdir()] == [ROWS] * 4


@pytest.mark.parametrize(
    ("array", "cause"),
    [(TABLE[0], "shape (3,)"), (TABLE.astype(object), "Object arrays"), (TABLE * np.inf, "infinity")],
)
def test_a_bad_npy_is_refused_with_its_cause(tmp_path, array, cause):
    np.save(tmp_path / "data.npy", array)
    assert cause in refusal(tmp_path / "data.npy")


@pytest.mark.parametrize("piece", ["1,2\n", "1 ", ",", "\n"])
def test_cells_are_counted_before_they_are_parsed(tmp_path, monkeypatch, piece):
    monkeypatch.setattr(data, "MAX_CELLS", 1000)
    monkeypatch.setattr(data, "MAX_BYTES", 4_000_000)
    path = saved(tmp_path, piece.replace("\n", "") + "1,2\n" * (piece == ",") + piece * (3_000_000 // len(piece)))
    tracemalloc.start()
    try:
        assert "limit of 1000 numbers" in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 30_000_000
    finally:
        tracemalloc.stop()


def test_packed_files_are_bounded_by_their_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(data, "MAX_BYTES", 1000)
    assert "unpacked" in refusal(saved(tmp_path, gzip.compress(BODY.encode() * 100)))
    with zipfile.ZipFile(tmp_path / "data.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", BODY * 100)
    assert "unpacked" in refusal(tmp_path / "data.xlsx")


def test_commands_say_what_was_read(tamed, tmp_path):
    path = saved(tmp_path, response_first("score,a,b", ","))
    command = ("bound", "step", "--eta", "0.01", "--json")
    run = tamed(*command, "--data", path, "--response", "score")
    assert run.err == f"note: read {path}: 3 rows, 2 covariates (a, b), response score\n"
    assert run.json["data"] == {
        "file": str(path),
        "rows": 3,
        "covariates": ["a", "b"],
        "response": "score",
        "notes": [],
    }
    assert "data" not in tamed(*command, "--potential", "x^2").json
    assert tamed(*command, "--potential", "x^2", "--no-header").status == 2


def test_version(tamed):
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    run = tamed("--version")
    assert (run.status, run.out) == (0, f"tamed {project['version']}\n")


@pytest.mark.parametrize("response", [1, np.int64(1), "1", "a1"])
def test_response_by_number_or_heading(tmp_path, response):
    rows = read_data(saved(tmp_path, HEADED), response=response).rows
    assert rows == tuple((*rest, first) for first, *rest in ROWS)


@pytest.mark.parametrize(
    "options, cause",
    [
        *(({"response": number}, "a number from 1 to 3") for number in (0, -1, 4)),
        *(({"response": other}, "a heading or a column's number") for other in (True, 1.5, ["y"])),
        ({"header": "no"}, "True, False or None"),
        ({"batch": 1.5}, "whole number"),
        ({"batch": "all"}, "batch"),
        ({"path": TABLE}, "path of a file"),
    ],
)
def test_arguments_of_the_wrong_kind(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read_data(**{"path": saved(tmp_path, HEADED)} | options)
