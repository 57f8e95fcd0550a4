import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from workbench.io import read
from workbench.io.reading import read_with
from workbench.io.text import decoding, store
from workbench.model import Cancelled, ImportSettings, InputError, SettingNeeded

X = np.round(1500 * np.sin(np.arange(300) / 9), 1)
CLEAN = "time (s),ECG (µV)\n" + "".join(f"{k / 250:.3f},{x}\n" for k, x in enumerate(X))
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "double spaced": CLEAN.replace("\n", "\r\r\n"),
    "no last newline": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "european": EUROPEAN,
    "european spaces": EUROPEAN.replace(";", " "),
    "thousands": "time (s);ECG (µV)\n"
    + "".join(f"{k / 250:.3f};{x:_.1f}\n" for k, x in enumerate(X)).replace(".", ",").replace("_", "."),
    "quoted": "".join('"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "leading separator": "," + CLEAN.replace("\n", "\n,"),
    "typographic minus": CLEAN.replace("-", "−"),
    "title": "Resting study, 2024\n\nWard,7\n\n" + CLEAN,
    "physics style": CLEAN.replace("time (s),ECG (µV)", "t/s,ECG/µV"),
    "numbers above": "250,2\n" + CLEAN,
    "unit row": CLEAN.replace("time (s),ECG (µV)", "time,ECG\ns,µV"),
    "footer": CLEAN + ",\n\nTotal,1234.5\nEnd of data\n",
    "cut short": CLEAN + "1.2",
    "comment": CLEAN.replace("\n0.400", "\n# moved\n0.400"),
    "repeated names": CLEAN.replace("\n0.400", "\ntime (s),ECG (µV)\n0.400"),
}


def assert_clean(recording):
    (channel,) = recording.channels
    assert (channel.name, channel.fs, channel.unit) == ("ECG", 250, "mV")
    assert_allclose(channel.read(), X / 1000)


@pytest.mark.parametrize("batch", [50, 1 << 17])
@pytest.mark.parametrize("form", FORMS)
def test_saved_forms_give_the_clean_result(read_text, monkeypatch, form, batch):
    monkeypatch.setattr(decoding, "_BATCH_CHARACTERS", batch)
    assert_clean(read_text(FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read_text, encoding):
    assert_clean(read_text(CLEAN, encoding))


def test_a_code_page_is_warned_of_and_can_be_given(read_text):
    text = "ЭКГ\n1.5\n2.5\n"
    assert "encoding" in read_text(text, "cp1251", fs=100).warnings[0]
    assert read_text(text, "cp1251", fs=100, encoding="cp1251").channels[0].name == "ЭКГ"


@pytest.mark.parametrize("cell", ["", "NaN", "NA", "#N/A", "-", "null", "inf", '""'])
@pytest.mark.parametrize("other", ["", ",7"])
def test_empty_cells_are_missing_samples(read_text, cell, other):
    text = "".join(f"{value}{other}\n" for value in ("1.5", "2.5", cell, "4.5", "1.5"))
    assert_array_equal(read_text(text, fs=100).channels[0].read(), [1.5, 2.5, np.nan, 4.5, 1.5])


@pytest.mark.parametrize("row", [0, 100])
def test_a_stray_word_is_missing_and_named(read_text, row):
    lines = CLEAN.splitlines()
    lines[row + 1] = lines[row + 1].replace(",", ",about ")
    recording = read_text("\n".join(lines))
    assert np.flatnonzero(np.isnan(recording.channels[0].read())).tolist() == [row]
    assert f"line {row + 2} holds 'about" in recording.warnings[0]


def test_labels_become_annotations_where_they_change(read_text):
    rows = (f"{k % 7},{'rest' if k < 50 else 'walk'},A B\n" for k in range(100))
    recording = read_text("ecg,label,patient\n" + "".join(rows), fs=100)
    assert recording.annotations.text == ("rest", "walk")
    assert recording.annotations.time.tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("text", "decimal", "first"),
    [
        ("57,9\n62,4\n", ",", 57.9),
        ("57,9\n62,4\n", ".", 57),
        ("1,234\t5\n", ",", 1.234),
        ("1,234\t5\n", ".", 1234),
    ],
)
def test_an_ambiguous_comma_is_a_question(read_text, text, decimal, first):
    with pytest.raises(SettingNeeded) as question:
        read_text(text, fs=100)
    assert question.value.setting == "decimal"
    assert read_text(text, fs=100, decimal=decimal).channels[0].read()[0] == first


def test_many_rows_settle_a_comma(read_text):
    pairs = "".join(f"{500 + k * k % 37},{400 + k % 91}\n" for k in range(200))
    assert len(read_text(pairs, fs=100).channels) == 2
    assert read_text("5,042\n" + pairs, fs=100).channels[0].read()[0] == 5.042


@pytest.mark.parametrize(
    "header",
    ["", "ECG\n", "Notch: 50 Hz\nHeart rate: 60\n", "# Filter,50 hertz\n", "Rate,72\nFrequency: 50 Hz\n"],
)
def test_a_rate_is_never_guessed(read_text, header):
    with pytest.raises(SettingNeeded, match="does not state its sampling rate"):
        read_text(header + "1.5\n2.5\n0.5\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,ecg\n", "no rows of numbers"),
        ("Dear reader,\nthis is prose from 2024.\n", "no rows of numbers"),
        ('{"ecg": [1, 2, 3]}', "JSON"),
        ("time (s),ecg\n0.0,\n0.1,\n0.2,\n", "no column of samples"),
        (CLEAN.replace(".", ","), "names 2 columns but its rows hold up to 4"),
        (CLEAN.replace("\n", " mV\n"), "plain numbers"),
        (CLEAN.replace("-", "minus "), "line 31 holds 'minus"),
        (("1," * 5000 + "1\n") * 70, "channels"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(read_text, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text, fs=250)


def test_a_long_file_spills_to_disk_reports_and_can_be_cancelled(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_MEMORY_BYTES", 1000)
    monkeypatch.setattr(store, "_BATCH_VALUES", 5000)
    x = np.arange(60_000) % 977
    path = tmp_path / "long.csv"
    path.write_text("time (ms),ecg\n" + "".join(f"{2 * k},{value}\n" for k, value in enumerate(x)))
    fractions = []
    channel = read_with(path, ImportSettings(), fractions.append).channels[0]
    assert_array_equal(channel.read(12_345, 54_321), x[12_345:54_321])
    assert fractions == sorted(fractions)
    assert fractions[0] < 0.5 < fractions[-1] <= 1

    def cancel(_fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_with(path, ImportSettings(), cancel)


@pytest.mark.parametrize("form", ["european", "quoted", "title", "unit row", "repeated names"])
def test_damaged_text_is_read_or_refused_by_the_reader_itself(tmp_path, form):
    rng = np.random.default_rng(len(form))
    pieces = [*'\n\n,;\t "#-.:e0', "nan", "1e308", "Unit,", "fs=0\n", "12:00:00", "9" * 30]
    path = tmp_path / "damaged.csv"
    for _ in range(40):
        text = FORMS[form][: rng.choice([40, 200, 1500])]
        for at in rng.integers(0, len(text), rng.integers(1, 8)):
            text = text[:at] + rng.choice(pieces) + text[at + rng.integers(3) :]
        path.write_text(text, encoding="utf-8")
        try:
            channel = read(path).channels[0]
        except InputError as error:
            message = str(error)
        else:
            message = ""
            assert len(channel.read(0, 100)) == min(channel.n_samples, 100)
        assert "It is damaged" not in message, text


def test_a_rising_signal_beside_the_clock_is_a_signal(read_text):
    rows = (f"{k / 100},{36 + k / 1000},{k % 7}\n" for k in range(100))
    assert [each.name for each in read_text("time (s),skin,ecg\n" + "".join(rows)).channels] == [
        "skin",
        "ecg",
    ]


@pytest.mark.parametrize("marks", [",.", ".,"])
def test_one_column_may_set_thousands_apart(read_text, marks):
    rows = "".join(f"{x:,.3f}\n" for x in X).translate(str.maketrans(",.", marks))
    assert_allclose(read_text("Sample Rate,512 hertz\nUnit,µV\n\n" + rows).channels[0].read(), X / 1000)


@pytest.mark.parametrize("line", ["Patient,A B", "Gain,200"])
def test_a_key_and_its_value_are_not_column_names(read_text, line):
    recording = read_text(line + "\n" + "1.5,2\n0.5,1\n", fs=100)
    assert [each.name for each in recording.channels] == ["signal 1", "signal 2"]
