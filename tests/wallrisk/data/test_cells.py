"""The short ways through plain cells and a file read before agree with the full ones."""

import gc

from hypothesis import example, given
from hypothesis import strategies as st

from wallrisk.data.cells import Reading, all_tidy, is_number, read_cell, tidy
from wallrisk.data.files import read_file


@given(st.text("-0123456789.,", max_size=8))
@example("1,250")
@example("0.250")
@example("-31,5")
def test_a_plain_cell_reads_as_it_does_after_a_spreadsheets_apostrophe(text):
    assert read_cell(text) == read_cell(f"'{text}")
    assert is_number(text) == (read_cell(text) is not None)


def test_only_three_decimals_may_be_thousands():
    readings = [Reading(1.25, None), Reading(1.25, 1250), Reading(None, -1.2505), Reading(12, 12)]
    assert [read_cell(text) for text in ("1.25", "1.250", "-1,2505", "12")] == readings


@given(st.lists(st.text("a1 |\t\xa0１", max_size=4), max_size=4))
def test_a_row_is_tidied_as_its_cells_are(texts):
    assert all_tidy(texts) == [tidy(text) for text in texts]


def test_a_file_that_changes_is_read_anew(tmp_path):
    path = tmp_path / "tests.csv"
    for last in ("32", "32", "33"):
        path.write_text(f"phi\n31\n{last}\n")
        assert read_file(path)[0].columns[0].cells == ["31", last]
    assert gc.isenabled()
