from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from checks.paper import data
from checks.paper.data import read_data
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
