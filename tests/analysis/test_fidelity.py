import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, sosfilt, sosfiltfilt

import workbench as wb
from workbench.analysis.fidelity import VITAL, Change, FidelityCheck, fidelity, fidelity_notices
from workbench.analysis.fidelity.findings import Finding, notices_of
from workbench.analysis.measurements import measure
from workbench.engine.pipeline import Pipeline
from workbench.engine.recipe import Recipe
from workbench.lab.synthetic import Heart, synthetic_ecg
from workbench.model import Channel, Marks

FS = 500
ECG, MARKS = synthetic_ecg(12, FS, Heart(variability=3, wander=False))
BEATS, T_WAVES = MARKS.only("QRS"), MARKS.only("T")
TIME = np.arange(len(ECG)) / FS


def filtered(x, cutoff, kind, fs=FS):
    return sosfiltfilt(butter(2, cutoff, kind, fs=fs, output="sos"), x)


def muscle(seed, size):
    noise = filtered(np.random.default_rng(seed).normal(size=len(ECG)), (15, 120), "band")
    return size * noise / noise.std()


def scaled(x, mark, factor):
    """Return x with one wave scaled about the line between its ends."""
    y, inside = x.copy(), slice(mark.onset, mark.offset + 1)
    line = np.linspace(x[mark.onset], x[mark.offset], mark.offset - mark.onset + 1)
    y[inside] = line + factor * (x[inside] - line)
    return y


def changed(result):
    return {each.name: each for each in result.findings if each.changed}


def warnings(notices):
    return [notice for notice in notices if notice.severity == "warning"]


@pytest.mark.parametrize("seed", range(8))
def test_removing_only_noise_raises_no_warning(seed):
    rng = np.random.default_rng(seed)
    noise = (
        rng.normal(0, 0.03, len(ECG)) + 0.1 * np.sin(2 * np.pi * 50 * TIME) + np.sin(1.5 * TIME + seed) / 2
    )
    assert fidelity(ECG + noise, ECG, FS, MARKS).notices == ()
    assert not changed(fidelity(ECG + muscle(seed, 0.2) * (TIME > 6), ECG, FS, MARKS))


@pytest.mark.parametrize("fs", [250, 360, 500])
@pytest.mark.parametrize("tone", [50, 60, 73])
def test_removing_hum_in_step_with_the_beats_raises_no_warning(fs, tone):
    ecg, marks = synthetic_ecg(12, fs, Heart(heart_rate=60, variability=0))
    for phase in range(4):
        notices = fidelity(
            ecg + np.sin(2 * np.pi * tone * np.arange(len(ecg)) / fs + phase), ecg, fs, marks
        ).notices
        assert not (warnings(notices) if tone == 73 else notices)


def test_known_changes_are_measured_and_said_the_right_way_round():
    cleaned = 0.9 * ECG
    for offset in BEATS.offset:
        cleaned[offset + 10 : offset + 45] += 0.1
    result = fidelity(ECG, cleaned, FS, MARKS)
    height, level = (changed(result)[name].average for name in ("QRS height", "ST level"))
    assert height.change == pytest.approx(-0.1 * height.raw, abs=0.005)
    assert level.change == pytest.approx(0.1 - 0.1 * level.raw, abs=0.005)
    assert level.cleaned == pytest.approx(np.nanmedian(measure(cleaned, FS, MARKS).st), abs=0.002)
    assert "QRS is smaller in the cleaned trace than in the raw one" in result.notices[0].text
    assert "ST segment lies higher in the cleaned trace than in the raw one" in result.notices[1].text


@pytest.mark.parametrize(
    ("raw", "cleaned", "word"),
    [(0.4, 0.1, "flatter"), (-0.4, -0.1, "flatter"), (-0.1, -0.4, "larger"), (0.2, -0.2, "turned over")],
)
def test_a_t_wave_is_described_whichever_way_it_points(raw, cleaned, word):
    assert Change("T height", "mV", raw, cleaned, 0.0).direction == word


@pytest.mark.parametrize(("unit", "scale"), [("mV", 1), ("counts", 1000), ("mV", 1000)])
def test_the_usual_distortions_are_warned_of(unit, scale):
    upright = np.maximum(ECG, gaussian_filter1d(ECG, 50))  # A causal filter bends ST by the QRS's net area.
    x = scale * (upright + np.random.default_rng(0).normal(0, 0.01, len(ECG)))
    for name, cleaned in (
        ("QRS height", filtered(x, 15, "low")),
        ("QRS height", wb.clean(x, FS, "paper", MARKS).signal),
        ("ST level", sosfilt(butter(1, 1, "high", fs=FS, output="sos"), x)),
        ("T height", filtered(x, 3, "high")),
        ("QRS width", gaussian_filter1d(x, 6)),
    ):
        assert name in changed(fidelity(x, cleaned, FS, MARKS, unit=unit))
    assert not changed(fidelity(x, scale * upright, FS, MARKS, unit=unit))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("marked", [True, False])
def test_one_beat_cut_to_half_under_a_muscle_burst_is_found(seed, marked):
    beat = BEATS[6]
    raw = ECG + muscle(seed, 0.2) * (np.abs(TIME - beat.peak / FS) < 1.5)
    marks = MARKS if marked else MARKS.select(MARKS.peak != beat.peak)
    result = fidelity(raw, scaled(ECG, beat, 0.45), FS, marks, start=100, lead="V1")
    [notice] = warnings(result.notices)
    assert (notice.kind, notice.lead) == ("fidelity", "V1")
    assert notice.start < 100 + beat.peak / FS < notice.stop < notice.start + 0.2
    assert changed(result)["QRS height"].n_changed == 1
    assert not result.qrs_height.excessive


@pytest.mark.parametrize("seed", range(5))
def test_a_real_pause_under_noise_is_not_taken_for_a_lost_beat(seed):
    paused = scaled(ECG, BEATS[6], 0)
    assert not changed(
        fidelity(paused + muscle(seed, 0.15), paused, FS, MARKS.select(MARKS.peak != BEATS[6].peak))
    )


def test_a_false_st_shift_beside_a_step_is_found():
    raw = ECG + 2.0 * (np.arange(len(ECG)) > T_WAVES[6].offset + 30)
    finding = changed(fidelity(raw, raw - gaussian_filter1d(raw - ECG, 0.3 * FS), FS, MARKS))["ST level"]
    assert abs(finding.worst_span[0] - T_WAVES[6].offset / FS) < 0.8
    assert finding.worst.direction == "lower"
    assert not changed(fidelity(raw, ECG, FS, MARKS))


@pytest.mark.parametrize("marked", [True, False])
def test_one_flattened_t_wave_is_found(marked):
    marks = MARKS if marked else MARKS.select(MARKS.peak != T_WAVES[4].peak)
    [notice] = fidelity(ECG + muscle(0, 0.02), scaled(ECG, T_WAVES[4], 0.3), FS, marks).notices
    assert notice.text.startswith("The T wave is flatter")
    assert notice.start == BEATS[4].onset / FS


def test_too_much_noise_is_said_in_place_of_no_change():
    noise = filtered(np.random.default_rng(0).normal(0, 1.2, len(ECG)), 30, "low")
    [notice] = fidelity(ECG + noise, ECG, FS, MARKS).notices
    assert (notice.severity, notice.text[:18]) == ("info", "Too noisy to check")


@given(st.integers(0, 999), st.floats(0, 0.4), st.floats(5, 200), st.floats(0.01, 4), st.floats(0, 1.5))
def test_the_notices_say_just_what_the_table_shows(seed, noise, high, low, factor):
    raw = ECG + muscle(seed, noise)
    cleaned = scaled(filtered(raw, (low, high), "band"), MARKS[seed % len(MARKS)], factor)
    result = fidelity(raw, cleaned, FS, MARKS)
    rows = [
        [c for c in (f.average, f.worst) if c and abs(c.cleaned - c.raw) > c.explained]
        for f in result.findings
    ]
    for notice, row in zip(warnings(result.notices), filter(None, rows), strict=True):
        for change in row:
            assert f"{change.direction} in the cleaned trace" in notice.text
            assert f"by {change.amount(abs(change.change))} in" in notice.text
    for finding, row in zip(result.findings, rows, strict=True):
        assert (finding.worst in row) == (finding.n_changed > 0)
        said = any(n.severity == "info" and finding.name in n.text for n in result.notices)
        assert said == (finding.name in VITAL and finding.too_noisy and not row)


def test_unlike_beats_gaps_and_excluded_spans_are_left_out_of_the_median():
    x, whole = scaled(ECG, BEATS[3], -1), fidelity(ECG, ECG, FS, MARKS)
    x[BEATS.peak[6]] = np.nan
    result = fidelity(
        x, x, FS, MARKS, start=5, excluded=[(5 + BEATS.onset[8] / FS, 5 + BEATS.offset[8] / FS)]
    )
    assert result.n_beats == whole.n_beats - 3
    assert result.qrs_height.raw == pytest.approx(whole.qrs_height.raw, rel=0.02)
    assert np.isfinite([result.raw, result.cleaned]).all()


def test_there_is_no_verdict_without_beats():
    assert fidelity(ECG, ECG, FS, Marks()) is None
    assert fidelity(ECG, ECG, FS, BEATS.select(slice(2))) is None
    assert fidelity(0 * ECG, 0 * ECG, FS, MARKS) is None


@pytest.mark.filterwarnings("error")
@given(
    st.sampled_from([50, 61.5, 128, 2000]),
    st.lists(
        st.tuples(st.sampled_from(["P", "QRS", "QRS", "T"]), *[st.floats(0, 1)] * 3), min_size=6, max_size=30
    ),
    st.sampled_from([0.0, 1.0]),
)
def test_any_marks_on_any_signal_can_be_checked(fs, rows, kept):
    x = np.random.default_rng(0).normal(size=round(4 * fs))
    wave, on, rise, fall = map(np.array, zip(*rows, strict=True))
    marks = Marks(wave, *np.cumsum([4 * fs * on, fs * rise / 3, fs * fall / 3], axis=0))
    if result := fidelity(x, kept * x, fs, marks):
        assert np.isfinite([result.raw, result.cleaned]).all()
        assert not (kept and result.notices)


@pytest.fixture
def long_cleaning():
    """Five minutes in which three beats were cut down, and a list of the spans that were cleaned."""
    x, marks = synthetic_ecg(300, 250)
    beats, cleaned, reads = marks.only("QRS"), x, []
    for k, factor in ((30, 0.6), (200, 0.2), (280, 0.5)):
        cleaned = scaled(cleaned, beats[k], factor)

    def read(start, stop):
        reads.append(stop - start)
        return cleaned[start:stop]

    pipeline = Pipeline(Channel.from_array(x, 250, "II"), Recipe(), marks)
    pipeline.read = read
    return pipeline, beats, reads


@pytest.mark.parametrize(
    ("left", "words"), [(0.265, "735 µV in one of 10"), (0.2, "800 µV in the worst of 10")]
)
def test_no_beat_is_called_the_worst_that_changed_less_than_the_average(left, words):
    average, beat = (Change("QRS height", "mV", 1.0, cleaned, 0.1) for cleaned in (0.251, left))
    finding = Finding(name=beat.name, average=average, average_span=(0, 10), worst=beat, n_changed=10)
    [notice] = notices_of([finding], None, None)
    assert f"by 749 µV in the average beat and by {words} beats" in notice.text


def test_a_long_span_is_summed_up_at_its_worst_beat(long_cleaning):
    pipeline, beats, reads = long_cleaning
    [notice] = fidelity_notices(pipeline)
    assert (notice.lead, notice.start) == ("II", beats[200].onset / 250)
    assert "the worst of 3 beats that changed" in notice.text
    assert max(reads) < 70 * 250
    [rest] = fidelity_notices(pipeline, (100, 300), [(notice.start - 1, notice.stop + 1)])
    assert rest.start == beats[280].onset / 250
    assert fidelity_notices(pipeline, (0, 20)) == ()


@pytest.mark.parametrize("size", [999, 20_000, 75_000])
def test_an_export_feeds_the_check_without_cleaning_twice(long_cleaning, size):
    pipeline, _, reads = long_cleaning
    check = FidelityCheck(pipeline)
    for start in range(0, 75_000, size):
        check.read(start, min(start + size, 75_000))
    notices = check.notices()
    assert sum(reads) == 75_000
    assert notices == fidelity_notices(pipeline)


def test_pieces_out_of_order_give_the_same_notices(long_cleaning):
    pipeline = long_cleaning[0]
    check = FidelityCheck(pipeline, (10, 290))
    for start in (40_000, 3000, 60_000, 0):
        check.read(start, start + 9000)
    assert check.notices() == fidelity_notices(pipeline, (10, 290))


@pytest.mark.parametrize("record", ["mitdb/100", "mitdb/203", "ecgiddb/Person_01/rec_1", "ptbdb/s0010_re"])
def test_the_diagnostic_preset_raises_no_warning_on_real_records(data, record):
    channel = wb.read(data / f"{record}.hea").channels[0]
    x, fs = channel.read(0, round(20 * channel.fs)), channel.fs
    marks = wb.delineate(x, fs)
    assert not changed(fidelity(x, wb.clean(x, fs, "diagnostic", marks).signal, fs, marks))
    assert changed(fidelity(x, filtered(x, (0.5, 12), "band", fs), fs, marks))
