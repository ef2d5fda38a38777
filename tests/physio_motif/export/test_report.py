import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import typst
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from physio_motif.export import export, export_bytes, fonts
from physio_motif.review.marks import LONGEST_NAME, LONGEST_NOTES, Marks
from physio_motif.review.spans import span_of
from physio_motif.simulation import SetPlan
from tests.physio_motif.export.clinic import CYRILLIC, GREEK, LATIN, loose_session, pdf_pages

NO_FONT_HAS = "\U0010fffd"  # the last character for private use


def pages(source, **options):
    return pdf_pages(export_bytes(source, "pdf", **options).data)


def squeezed(text):
    return "".join(text.split())


@pytest.fixture(scope="module")
def session():
    return loose_session(plan=[SetPlan(10, hold_s=0.5)])


def test_one_page_a_session_with_all_its_parts(clinic):
    first, second, greek, cyrillic = texts = pages(clinic)
    for text, name in zip(texts, (LATIN, LATIN, GREEK, CYRILLIC), strict=True):
        assert text.startswith(name)
        assert "SIMULATED" in text and "not a medical device" in text
    assert "6 of 8 prescribed" in first and "Pain: 3 of 10" in first
    assert "=SUM(A1) <b>knee</b> & “hip” second line" in first
    assert "2 × Correct 1 × +Très lent" in first
    assert "Not labelled (suggested: Low range)" in first
    assert f" {clinic.session(1).sets[1].leading_range_deg:.0f} " in first
    assert "1 Mar 2031" in second and "8 Mar 2031" not in first  # progress up to each session
    assert "Not counted: 3" in greek
    assert "1 Mar 2031" not in cyrillic


def test_a_visit_is_told_exercise_by_exercise(course):
    text = " ".join(pages(course, session=3))
    head, squat, extension = re.split(r"[12]\. (?:Squat|Extension), [\w ]+ (?=Right knee \()", text)
    assert "No. KX-4711 · born 6 May 1970" in head and "Visit 3" in head
    assert "11 executions in 2 exercises" in head and "0:00 0:10 0:20" in head
    assert "Other movement, not counted" in head and "each may be two, which would make 10" in head
    assert "6 of 8 prescribed" in squat and "Not counted: 1" in squat
    assert (
        "Prescribed: 2 sets of 4 repetitions · at least 70°" in squat and "The left moves" in squat
    )
    assert "First time (1 Mar 2031): 7 executions" in squat and "Last time (8 Mar 2031)" in squat
    assert "Count: 5 executions." in extension and "The left moves" not in extension
    for part, true_deg in ((squat, 80), (extension, 40)):
        shown_deg = int(re.search(r"Median range: Right knee (\d+)°", part)[1])
        assert shown_deg == pytest.approx(true_deg, abs=5)
        assert "Right knee (°)" in part  # the curves are the joint's too
        assert re.search(r"Sensor \w+ turns \d+°", part)
        assert "Checked against motion capture of one healthy person's legs" in part


def test_a_suggested_name_is_marked_and_brings_no_prescription(course):
    latest = course.session(3)
    unnamed = replace(latest, marks=Marks(), suggested_names={1: "Squat"})
    text = " ".join(pages(unnamed))
    assert "(suggested: Squat)" in text and "rescribed" not in text


def test_a_row_taller_than_a_page_and_the_longest_notes_end_whole(session):
    labels = [" ".join(f"label{n}word{k}" for k in range(20))[:LONGEST_NAME] for n in range(10)]
    own = dict(zip(map(span_of, session.executions), labels, strict=True))
    notes = " ".join(f"word{number}" for number in range(3000))[:LONGEST_NOTES]
    found = pages(replace(session, marks=Marks(own_labels=own, notes=notes)))
    assert 2 < len(found) < 12 and "Not labelled" not in " ".join(found)
    assert set(" ".join([notes, *labels]).split()) <= set(re.findall(r"\w+", " ".join(found)))


def test_words_without_spaces_stay_on_the_page(session):
    long = "W" * LONGEST_NAME
    marks = Marks({"A": long}, notes="M" * 5000)
    data = export_bytes(replace(session, patient=long, exercise=long, marks=marks), "pdf").data
    text = squeezed("".join(pdf_pages(data)))
    assert text.count("W") >= 3 * LONGEST_NAME and text.count("M") >= 5000
    lines = [
        line
        for page in PdfReader(io.BytesIO(data)).pages
        for line in page.extract_text().split("\n")
    ]
    assert max(line.count("W") + line.count("M") for line in lines) < 100


@settings(max_examples=10)
@given(st.text(min_size=1, max_size=40) | st.text("#$*_<>@[]{}\\/`\"'=-+~ a\n", min_size=1))
@example("\u202ea\u2067b" * 200)
@example("\u2068م\u2068a" * 200)
@pytest.mark.filterwarnings("ignore::physio_motif.export.fonts.MissingFontWarning")
def test_any_text_gives_a_report_and_is_never_markup(session, text):
    marks = Marks(notes=f"({text})")
    (page,) = pages(replace(session, patient=text[:LONGEST_NAME], sets=(), marks=marks))
    if text.isascii() and text.replace("\n", "").isprintable():
        assert squeezed(f"({text})") in squeezed(page)


def test_arabic_is_joined_and_runs_from_right_to_left_beside_its_date(session):
    name = "مريض محاكى"
    data = export_bytes(replace(session, patient=name, exercise=name), "pdf").data
    page = PdfReader(io.BytesIO(data)).pages[0]
    fonts_used = [one.get_object() for one in page["/Resources"]["/Font"].values()]
    bold = next(one for one in fonts_used if "Bold" in one["/BaseFont"])
    # Glyphs are numbered as they are first drawn, from the left.
    letters = re.findall(r"<(06\w\w)>", bold["/ToUnicode"].get_data().decode())
    drawn = "".join(chr(int(code, 16)) for code in letters)
    assert drawn.startswith("ىكاحم") and "�" not in page.extract_text()


def test_chinese_prints_where_the_computer_has_a_font_for_it(session):
    name = "模拟患者"
    if fonts.font_warning([name]):
        pytest.skip("no font with Chinese letters is installed")
    assert pages(replace(session, patient=name))[0].startswith(name)


def test_the_letters_that_are_never_looked_up_are_in_the_main_font():
    letters = filter(fonts.SURELY_IN_MAIN.match, map(chr, range(0x10000)))
    assert {ord(one) for one in letters if one.isprintable()} <= fonts._main_codes()


def test_letters_that_no_font_has_are_warned_of_before_a_file_is_written(session, tmp_path):
    assert fonts.font_warning([LATIN, GREEK, CYRILLIC, "مريض", "מטופל"]) is None
    assert NO_FONT_HAS in fonts.font_warning([f"Simulated {NO_FONT_HAS}"])
    odd = replace(session, patient=f"Simulated {NO_FONT_HAS}")
    with pytest.warns(fonts.MissingFontWarning, match="Install a font"):
        (text,) = pdf_pages(export(odd, tmp_path / "a.pdf").read_bytes())
    assert text.startswith("Simulated �") and "U+10FFFD" in text


def test_a_measure_that_no_set_has_gives_its_reason_and_no_column():
    (text,) = pages(loose_session(gyroscope=False))
    assert text.count("the sensor has no gyroscope") == 1 and "SPARC" not in text
    (text,) = pages(loose_session(gyroscope=False, gravity=False))
    assert "No range: the sensor has no gyroscope, and gravity was removed" in text
    assert "range (°)" not in text and "motion capture" not in text


def test_reports_can_be_written_side_by_side(clinic):
    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(lambda number: pages(clinic, session=number), (1, 3)))
    assert together[0][0].startswith(LATIN) and together[1][0].startswith(GREEK)


def test_text_on_which_the_typesetter_panics_is_kept_by_its_codes(session, monkeypatch):
    class PanicException(BaseException):
        pass

    def fragile(*arguments, sys_inputs, **options):
        if "\\u064e" in sys_inputs["report"]:
            raise PanicException
        return compile(*arguments, sys_inputs=sys_inputs, **options)

    compile = typst.compile
    monkeypatch.setattr(typst, "compile", fragile)
    (text,) = pages(replace(session, marks=Marks(notes="knee م\u064e")))
    assert text.startswith(LATIN) and "064E" in text
