import codecs
import datetime as dt
import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.export import ExportError, export_bytes, spreadsheets, tables
from physio_motif.export.columns import MEANINGS
from physio_motif.export.delimited import csv_file
from physio_motif.results import MEASURES
from tests.physio_motif.export.clinic import (
    CYRILLIC,
    GREEK,
    LATIN,
    NOTES,
    OWN_LABEL,
    loose_session,
    read_csv,
)


def sheets(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = {sheet.title: list(sheet.values) for sheet in book}
    rows = {
        title: [dict(zip(header, row, strict=True)) for row in rest]
        for title, (header, *rest) in cells.items()
    }
    return book, rows


def test_each_label_says_where_it_came_from_and_a_suggestion_is_no_label(clinic):
    rows = read_csv(export_bytes(clinic, "csv", session=1).data)
    assert [(r["set"], r["label"], r["label_from"], r["origin"]) for r in rows] == [
        ("A", "Correct", "set", "found"),
        ("A", f"'{OWN_LABEL}", "execution", "found"),
        ("A", "Correct", "set", "trimmed"),
        *[("B", "", "", "found")] * 3,
    ]
    assert rows[-1]["suggestion"] == "Low range"


def test_times_and_measures_are_those_of_the_corrected_session(clinic):
    table = pd.read_csv(io.BytesIO(export_bytes(clinic, "csv", session=1).data))
    for name in ("start_s", "end_s", *MEASURES):
        expected = [getattr(one.execution, name) for one in clinic.session(1).executions]
        assert table[name].tolist() == pytest.approx(expected, abs=0.0005)
    assert table.execution.tolist() == [1, 2, 3, 4, 5, 6]
    assert table.groupby("set").representative.sum().tolist() == [1, 1]


def test_sets(clinic):
    first, second = read_csv(export_bytes(clinic, "sets", session=1).data)
    assert (first["label"], first["n_executions"], first["n_own_labels"]) == ("Correct", "3", "1")
    assert (second["label"], second["suggestion"]) == ("", "Low range")
    assert float(second["range_deg"]) == pytest.approx(40, abs=5)


def test_excel_knows_the_encoding_of_a_csv_file(clinic):
    content = export_bytes(clinic, "csv").data
    assert content.startswith(codecs.BOM_UTF8)
    assert {row["subject"] for row in read_csv(content)} == {LATIN, GREEK, CYRILLIC}


def test_an_empty_measure_has_its_reason():
    row = read_csv(export_bytes(loose_session(gyroscope=False), "csv").data)[0]
    assert row["smoothness"] == ""
    assert "smoothness" in row["missing"] and "gyroscope" in row["missing"]


@given(st.text(st.sampled_from("=+-@;,\"' \t\r\nAé1"), min_size=1))
def test_no_text_in_a_csv_file_starts_a_formula_and_none_is_lost(text):
    (row,) = read_csv(b"".join(csv_file(["text", "number"], [{"text": text, "number": -1.5}])))
    assert not row["text"].lstrip().startswith(tuple("=+-@"))
    assert ";=" not in row["text"]
    assert row["text"].replace("'", "") == text.replace("'", "")
    assert row["number"] == "-1.5"


def test_the_workbook_holds_the_tables_with_their_types(clinic):
    book, rows = sheets(export_bytes(clinic, "xlsx").data)
    executions, sets = tables(clinic)
    for title, table in (("executions", executions), ("sets", sets)):
        assert list(rows[title][0]) == list(table.columns)
        for name in ("subject", "set", "range_deg", "unusual"):
            assert [row[name] for row in rows[title]] == table[name].tolist()
    assert rows["executions"][1]["label"] == OWN_LABEL
    first = rows["sessions"][0]
    assert (first["date"], first["pain"], first["notes"]) == (dt.datetime(2031, 3, 1), 3, NOTES)
    names = {cell.value for sheet in book if sheet.title != "columns" for cell in sheet[1]}
    assert {row["column"] for row in rows["columns"]} == names
    assert all(MEANINGS.values())


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "mailto:a@b", "<r><t>x</t>&</r>", "<r>", "007"])
def test_text_in_the_workbook_stays_text(name):
    book, _ = sheets(export_bytes(loose_session(patient=name), "xlsx").data)
    cell = book["executions"]["A2"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def test_more_rows_than_excel_holds_are_refused(clinic, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_ROWS", 10)
    with pytest.raises(ExportError, match="export CSV"):
        export_bytes(clinic, "xlsx")


def test_a_session_with_no_executions_gives_empty_typed_tables():
    executions, sets = tables(replace(loose_session(), sets=()))
    assert executions.empty and sets.empty
    assert executions.range_deg.dtype == "float64"
