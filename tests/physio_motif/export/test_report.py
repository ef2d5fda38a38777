import datetime as dt
import io
from dataclasses import replace

from pypdf import PdfReader

from physio_motif.export import export_bytes
from physio_motif.review.marks import Marks
from tests.physio_motif.export.clinic import CYRILLIC, GREEK, LATIN, loose_session


def pages(source, **options):
    return PdfReader(io.BytesIO(export_bytes(source, "pdf", **options).data)).pages


def words(page):
    return " ".join(page.extract_text().split())


def test_one_page_a_session_with_all_its_parts(clinic):
    found = pages(clinic)
    first, second, greek, cyrillic = texts = [words(page) for page in found]
    for text, name in zip(texts, (LATIN, LATIN, GREEK, CYRILLIC), strict=True):
        assert text.startswith(name)
        assert "SIMULATED" in text and "not a medical device" in text
    assert len(found[0].images) == 2
    assert "6 of 8 prescribed" in first and "Pain: 3 of 10" in first
    assert "=SUM(A1) <b>knee</b> & “hip” second line" in first
    assert "Correct except 1 +Très lent" in first
    assert "Not labelled (suggested: Low range)" in first
    assert f" {clinic.session(1).sets[1].summary['range_deg']:.0f} " in first
    assert "2031-03-01" in second and "2031-03-08" not in first  # progress up to each session
    assert "Not counted: 3" in greek
    assert "2031-03-01" not in cyrillic
    for font in found[2]["/Resources"]["/Font"].values():
        assert "/FontFile2" in font.get_object()["/FontDescriptor"]


def test_long_notes_shrink_the_page_and_longer_ones_go_on_overleaf():
    session = replace(loose_session(), sets=())
    for count, several in ((480, False), (2000, True)):
        notes = " ".join(f"word{number}" for number in range(count))
        found = pages(replace(session, marks=Marks(notes=notes)))
        assert (len(found) > 1) == several
        assert set(notes.split()) <= set(" ".join(map(words, found)).split())


def test_many_sets_a_long_history_and_letters_that_the_font_lacks():
    session = loose_session(patient="Simulated 患者", gyroscope=False)
    many = tuple(replace(session.sets[0], name=f"S{number}") for number in range(14))
    visits = [replace(session, date=dt.date(2031, 1, day)) for day in range(1, 13)]
    visits[-1] = replace(visits[-1], sets=many, marks=Marks({"S0": "$x^$ 良"}))
    (page,) = pages(visits, session=12)
    text = words(page)
    assert text.startswith("Simulated ��")
    assert "S13" in text and "latest of 12 sessions" in text
    assert "2031-01-01" in text and "2031-01-02" not in text
    assert "Empty where the sensor has no gyroscope" in text
