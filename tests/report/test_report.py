from dataclasses import replace
from datetime import datetime

import matplotlib
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from pypdf import PdfReader
from pypdf.generic import ContentStream

import workbench as wb
from workbench.engine.marking import MarkEdits
from workbench.engine.work import Note
from workbench.lab.synthetic import synthetic_ecg
from workbench.model import Cancelled, Channel, Marks, Recording
from workbench.report import PAGE_SIZES

FS = 250.0
MM_PER_POINT = 25.4 / 72
ECG, MARKS = synthetic_ecg(10, FS)
EIGHT_LEADS = ("i", "ii", "v1", "v2", "v3", "v4", "v5", "v6")


def recording_of(x, names=("II",), unit="mV", **details):
    return Recording(
        name="test", channels=tuple(Channel.from_array(x, FS, name, unit) for name in names), **details
    )


@pytest.fixture
def pages(tmp_path):
    def make(recording, recipe=None, *, notes=(), excluded=(), marks=MARKS, **options):
        target = tmp_path / "report.pdf"
        session = wb.Session(recording, recipe or wb.Recipe())
        edits = dict.fromkeys(range(12), MarkEdits(proposed=marks))
        session.changed(work=replace(session.work, edits=edits, notes=notes, excluded=excluded)).report(
            target, **options
        )
        return PdfReader(target).pages

    return make


def words(page):
    return " ".join(page.extract_text().split())


def strokes(page):
    """Return the corners of every stroked path, in mm on the page."""
    found, points, scales = [], [], [1.0]
    for operands, operator in ContentStream(page.get_contents(), page.pdf).operations:
        if operator == b"q":
            scales.append(scales[-1])
        elif operator == b"Q":
            scales.pop()
        elif operator == b"cm":
            scales[-1] *= float(operands[0])
        elif operator in (b"m", b"l"):
            points.append([float(value) * scales[-1] * MM_PER_POINT for value in operands])
        elif operator in (b"S", b"B", b"f", b"n"):
            found += [np.array(points)] if points and operator == b"S" else []
            points = []
    return found


@pytest.mark.parametrize(
    ("page", "speed", "gain", "layout"),
    [
        ("A4", 25, 10, "strips"),
        ("Letter", 25, 10, "twelve"),
        ("A4", 50, 20, "twelve"),
        ("Letter", 50, 5, "strips"),
    ],
)
def test_a_second_and_a_millivolt_measure_true_in_the_pdf(pages, page, speed, gain, layout):
    one_second_of_one_millivolt = np.zeros(2500)
    one_second_of_one_millivolt[750:1000] = 1
    with matplotlib.rc_context({"savefig.bbox": "tight", "figure.dpi": 217, "text.usetex": True}):
        first = pages(
            recording_of(one_second_of_one_millivolt),
            page=page,
            speed=speed,
            gain=gain,
            layout=layout,
            marks=Marks(),
        )[0]
    size = np.array([first.mediabox.width, first.mediabox.height], float) * MM_PER_POINT
    assert size == pytest.approx(PAGE_SIZES[page], abs=0.01)
    assert not first.images
    paths = strokes(first)
    trace = next(p for p in paths if len(p) < 20 and np.ptp(p[:, 0]) > 240 and np.ptp(p[:, 1]) > 1)
    assert np.ptp(trace[:, 1]) == pytest.approx(gain, abs=0.01)
    assert np.ptp(trace[trace[:, 1] > trace[:, 1].min() + 1, 0]) == pytest.approx(
        speed * (1 - 1 / FS), abs=0.01
    )
    pulse = next(p for p in paths if len(p) == 6 and np.ptp(p[:, 0]) < 10)
    assert pulse[3] - pulse[1] == pytest.approx([5, gain], abs=0.01)
    for axis in (0, 1):
        rulings = [lines for path in paths if len(lines := np.unique(path[:, axis])) > 20]
        for lines, step in zip(rulings[:2], (1, 5), strict=True):  # the hatching of a flat line follows
            assert np.diff(lines) == pytest.approx(step, abs=0.001)


def test_eight_leads_print_as_twelve_cleaned_then_raw_then_the_summary(pages):
    cleaned, raw, summary = map(words, pages(recording_of(ECG, EIGHT_LEADS)))
    for name in ("aVR (derived)", "III (derived)", "V6", "Cleaned, 0:00 to 0:10", "Page 1 of 3"):
        assert name in cleaned
    assert f"Rate {60 * FS / np.median(np.diff(MARKS.only('QRS').peak)):.0f} /min" in cleaned
    assert all(words in cleaned for words in ("over 8 recorded leads", "QRS axis", "Bandwidth 0 to 125 Hz"))
    assert "Raw, 0:00" in raw
    assert "QTc Fridericia" in summary
    assert all("not a certified medical device" in page for page in (cleaned, raw, summary))


def test_a_recipe_that_changes_the_waves_is_warned_of_and_spelt_out(pages):
    harsh = wb.Recipe(smoothing=wb.stage("local_qv", lam=3000), modulation=wb.stage("modulation_filter"))
    strips, summary = map(words, pages(recording_of(ECG), harsh))
    assert "The QRS is smaller" in strips
    assert harsh.cautions[0] in strips
    assert "The QRS is smaller" in summary
    assert "master 3000" in summary
    assert "in the cleaned trace" not in "".join(map(words, pages(recording_of(ECG))))


def test_identity_is_printed_only_on_request(pages):
    recording = recording_of(ECG, identity={"name": "Test Patient"}, start=datetime(2019, 3, 4))
    for identity in (False, True):
        text = "".join(map(words, pages(recording, identity=identity)))
        assert ("Test Patient" in text) == ("2019-03-04" in text) == identity


def test_users_text_stays_plain_and_whole(pages):
    odd = r"$\frac{a$ costs $5 <b>"
    notes = [Note(2.0, odd), Note(3.0, "心\0\n" + "long " * 4000 + "END"), Note(99.0, "elsewhere")]
    first, *summary = pages(recording_of(ECG, [odd]), notes=notes, excluded=[(5, 7)])
    text = " ".join(map(words, summary))
    assert odd in words(first)
    assert (text.count("long"), "END" in text, "elsewhere" in text) == (4000, True, False)
    assert "0:05 to 0:07" in text


def test_a_signal_that_is_no_voltage_is_not_passed_off_as_calibrated(pages):
    first = pages(recording_of(400 * ECG, unit="counts"))[0]
    assert "not in mV: 10 mm is" in words(first)
    assert "mm/mV" not in words(first)


def test_a_trace_that_leaves_the_grid_is_pointed_out(pages):
    assert "runs off the grid" in words(pages(recording_of(1000 * ECG))[0])


@pytest.mark.parametrize("x", [np.zeros(1), np.zeros(600), np.full(600, np.nan)])
def test_a_recording_without_beats_still_prints(pages, x):
    assert "No beats are marked" in words(
        pages(recording_of(x, unit=""), wb.preset("diagnostic"), marks=Marks())[0]
    )


def test_refusals_and_cancelling_leave_no_file(tmp_path):
    def cancel(fraction):
        if fraction > 0.6:
            raise Cancelled

    recording, target = recording_of(ECG, ["chest"]), tmp_path / "report.pdf"
    day = replace(recording, channels=(replace(recording.channels[0], n_samples=int(86_400 * FS)),))
    for source, name, options, cause in (
        (recording, "report.png", {}, "must end in .pdf"),
        (recording, "report.pdf", {"layout": "twelve"}, "standard lead"),
        (recording, "report.pdf", {"span": (20, 30)}, "lasts 10 s"),
        (recording, "report.pdf", {"speed": 30}, "one of 25, 50"),
        (day, "report.pdf", {"span": (0, 86_400)}, "up to 120 minutes"),
    ):
        with pytest.raises(wb.InputError, match=cause):
            wb.Session(source, wb.Recipe()).report(tmp_path / name, **options)
    with pytest.raises(Cancelled):
        wb.Session(recording, wb.Recipe()).report(target, progress=cancel)
    assert list(tmp_path.iterdir()) == []


def test_excluded_beats_are_not_counted(pages):
    kept = (MARKS.only("QRS").peak > 5 * FS).sum()
    assert f"Medians of {kept} beats" in words(pages(recording_of(ECG), excluded=[(0, 5)])[0])


def test_a_holter_prints_every_lead_of_a_moment_on_one_page(pages):
    holter = recording_of(np.tile(ECG, 2), ("ECG A", "ECG B", "Resp"), start=datetime(2019, 3, 4, 23, 59, 55))
    first, second, summary = map(words, pages(holter, layout="leads", identity=True))
    for page, time in ((first, "0:00 (at 23:59:55)"), (second, "0:10 (at 00:00:05)")):
        assert page.count(f"raw, from {time}") == page.count(f"cleaned, from {time}") == 2
        assert page.count("ECG B") == 2
    assert ("ECG B" in summary, "Resp" in summary) == (True, False)
    assert "23:59" not in words(pages(holter, layout="leads")[0])


def install_font(folder, letters, monkeypatch):
    """Make a font with a square for each letter, and let it be the only one that is new to matplotlib."""
    names = {ord(letter): f"g{ord(letter)}" for letter in letters}
    order, pen = [".notdef", *names.values()], TTGlyphPen(None)
    pen.moveTo((100, 0))
    for corner in ((100, 700), (900, 700), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder(order)
    font.setupCharacterMap(names)
    font.setupGlyf(dict.fromkeys(order, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(order, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    font.setupOS2()
    font.setupPost()
    font.save(folder / "squares.ttf")
    shipped = [
        each for each in font_manager.fontManager.ttflist if each.fname.startswith(matplotlib.get_data_path())
    ]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", shipped)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(folder / "squares.ttf")])


def test_a_name_is_printed_in_any_font_that_has_it_or_else_warned_of(pages, tmp_path, monkeypatch):
    install_font(tmp_path, "心电", monkeypatch)
    page = pages(recording_of(ECG, ["心电 II"]))[0]
    assert "心电" in words(page)
    assert "No installed font" not in words(page)
    assert any("Squares" in font["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    assert "No installed font has U+56FE," in words(pages(recording_of(ECG, ["心电图"]))[0])


def test_what_the_file_states_is_printed(pages):
    stated = {
        "time_of_day": datetime(2000, 1, 1, 22, 30).time(),
        "measured": {"qt": 400},
        "warnings": ("A checksum fails.",),
    }
    recording = recording_of(ECG, **stated)
    filtered = replace(recording, channels=(replace(recording.channels[0], prefilter="HP:1Hz LP:35Hz"),))
    text = " ".join(map(words, pages(filtered)))
    assert all(each in text for each in ("at 22:30:00", "QT 400 ms", "HP:1Hz LP:35Hz", "A checksum fails."))


def test_a_holter_strip_fills_the_page_and_has_its_reason_beside_the_caption(pages):
    page, heights = pages(recording_of(ECG, ("ECG A", "ECG B")), layout="holter")[2], {}

    def note(text, matrix, text_matrix, *_):
        heights.setdefault(text.strip(), []).append((matrix[5] + text_matrix[5]) * MM_PER_POINT)

    page.extract_text(visitor_text=note)
    [line] = (text for text in words(page).split("ECG A") if text.startswith(" raw"))
    assert "The beginning" in line
    reasons = [y for text, own in heights.items() if "The beginning" in text for y in own]
    names = [y for text, own in heights.items() if text.startswith("ECG A") for y in own]
    assert reasons == pytest.approx(names, abs=0.1)
    assert names[0] - names[1] > 70


def test_a_strips_own_warnings_stay_above_the_grid(pages):
    x = np.tile(ECG, 12)
    for start in (5, 20, 61, 64, 67, 110):
        x[round(start * FS) : round((start + 1.2) * FS)] = 5.0
    printed = pages(recording_of(x), "diagnostic", layout="holter", marks=None, notes=(Note(65.0, "Dizzy"),))
    page, heights = next(each for each in printed if "Note 1" in words(each)), []

    def note(text, matrix, text_matrix, *_):
        if "Unreadable (" in text:
            heights.append((matrix[5] + text_matrix[5]) * MM_PER_POINT)

    page.extract_text(visitor_text=note)
    assert len(heights) >= 3
    assert min(heights) > max(y for path in strokes(page) for x, y in path if y < max(heights))
