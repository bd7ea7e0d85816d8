"""Numbers, flags and ids."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planets.files.cells.ids import Ids
from planets.files.cells.values import BadCell, Doubt, Notation, read_flag, read_number
from planets.files.tables.columns import NODES
from tests.files.samples import SEEDED

P_KW, CUSTOMERS = NODES.by_name["p_kw"], NODES.by_name["customers"]


@pytest.mark.parametrize(
    ("text", "others", "value"),
    [
        ("1,5", [], 1.5),
        ("0,125", [], 0.125),
        ("1.250", [], 1.25),
        ("1,250", ["0,5"], 1.25),
        ("1,250", ["2,000.5"], 1250),
        ("1.250", ["2.000,5"], 1250),
        ("1\u202f250,5", [], 1250.5),
        ("1'250.5", [], 1250.5),
        (" −4,5 ", [], -4.5),
        ("1,2E+3", [], 1200),
        ("1.5 MW", [], 1500),
        ("１２", [], 12),
    ],
)
def test_numbers_as_text(text, others, value):
    assert read_number(text, P_KW, Notation.of(others)) == value


@pytest.mark.parametrize(
    ("text", "others"),
    [("1,250", []), ("1,250", ["0.5"]), ("1.250", ["0,5"]), ("1,2,3", []), ("1 2", []), ("1_000", []), ("5 A", [])],
)
def test_doubtful_numbers_are_refused(text, others):
    with pytest.raises(BadCell):
        read_number(text, P_KW, Notation.of(others))


def test_a_count_has_no_decimals():
    assert read_number("1.250", CUSTOMERS, Notation()) == read_number("1,250", CUSTOMERS, Notation()) == 1250
    with pytest.raises(BadCell):
        read_number("1.000", CUSTOMERS, Notation())


@SEEDED
@given(
    st.lists(st.tuples(st.integers(-(10**6), 10**6), st.integers(0, 4)), min_size=1, max_size=4),
    st.sampled_from([("", "."), ("", ","), (",", "."), (" ", ","), ("'", "."), ("\xa0", ",")]),
)
def test_a_number_is_read_right_or_refused(numbers, marks):
    texts = [f"{n / 10**d:,.{d}f}".translate(str.maketrans(dict(zip(",.", marks, strict=True)))) for n, d in numbers]
    for text, (number, decimals) in zip(texts, numbers, strict=True):
        try:
            assert read_number(text, P_KW, Notation.of(texts)) == number / 10**decimals
        except BadCell:
            assert text[-4] in ",."


def test_yes_and_no():
    assert all(map(read_flag, ["Yes", " y", "TRUE", True, 1.0, "x", "Ja", "sí", "✓"]))
    assert not any(map(read_flag, ["No", "n", "false", False, 0.0, "Nein"]))


@pytest.mark.parametrize(
    ("cell", "known", "meant"),
    [
        (7.0, ["007", "70"], "007"),
        ("007", ["7"], "7"),
        ("7.0", ["7"], "7"),
        ("007", ["7", "007"], "007"),
        ("1E5", ["100000", "1E5"], "1E5"),
        (100000.0, ["1E5"], "1E5"),
        ("NA", ["NA"], "NA"),
        ("\xa0l 12\u200b", ["L12"], "L12"),
        ("Pen\u0303a", ["Peña", "Pena"], "Peña"),
        ("тп–5", ["ТП-5"], "ТП-5"),
        ("a", ["A", "a"], "a"),
        ("L012", ["L12"], "L012"),
    ],
)
def test_the_id_that_was_meant(cell, known, meant):
    assert Ids(known).one(cell) == meant


def test_ids_that_excel_cannot_tell_apart():
    with pytest.raises(BadCell, match="07 or 007"):
        Ids(["07", "007"]).one(7.0)
    doubt = Ids(["1.1", "1.10"]).one(1.1)
    assert (type(doubt), doubt.value) == (Doubt, "1.1")


@pytest.mark.parametrize("text", ["A;B", "A, B", "a\nb\n", "A; B;", "A B", "A and B", "A / B", "A;B;A"])
def test_lists(text):
    assert Ids(["A", "B"]).several(text) == ("A", "B")


def test_an_id_may_hold_a_separator():
    assert Ids(["Mill, north", "Mill", "A B", "A", "B"]).several("Mill, north, A B; Mill") == (
        "Mill, north",
        "A B",
        "Mill",
    )


@SEEDED
@given(st.text("0123456789.,eE+-' ;\nkWM%²٣\xa0", max_size=12) | st.text(max_size=12) | st.floats())
def test_any_cell_is_read_or_refused(cell):
    with suppress(BadCell):
        assert P_KW.low <= read_number(cell, P_KW, Notation.of([str(cell)])) <= P_KW.high
    with suppress(BadCell):
        assert isinstance(Ids(["7", "1e5"]).several(cell), tuple | Doubt)
