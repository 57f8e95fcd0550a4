"""Files that look like something they are not."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from workbench.model import InputError, SettingNeeded

COUNTS = np.rint(1500 * np.sin(np.arange(300) / 9)).astype(int)
MICROVOLTS = COUNTS + 0.125
COLUMN = "ECG\n" + "".join(f"{count}\n" for count in COUNTS)


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    ("line", "fs"),
    [
        ("Fréquence d'échantillonnage : 1\u00a0000 Hz", 1000),
        ("Abtastrate: 2'048 Hz", 2048),
        ("Sampling rate: 10 000 Hz", 10_000),
        ("Sample rate: 500 S/s", 500),
        ("Sample rate: 1 kS/s", 1000),
        ("Sample rate: 2k", 2000),
        ("Частота дискретизации: 1 кГц", 1000),
        ("Sample rate: 2 ms/sample", 500),
        ("Sampling rate: 62.500 Hz", 62.5),
        ("Sampling: 16 bit\nPeriod: 30 s\nfs=250", 250),
    ],
)
def test_a_rate_keeps_its_thousands_and_its_unit(read_text, line, fs):
    assert read_text(f"{line}\n{COLUMN}").channels[0].fs == fs


@pytest.mark.parametrize(
    "line",
    [
        "Sampling: 16 bit",
        "FS: 5 mV",
        "Sampled at 10:32:11",
        "Sampling 2024-03-05",
        "Sampling rate: 1/500 s",
        "Sample rate: 600 samples/min",
        "Interval: 5 min",
    ],
)
def test_other_numbers_are_no_rate(read_text, line):
    with pytest.raises(SettingNeeded, match="does not state its sampling rate"):
        read_text(f"{line}\n{COLUMN}")


def test_a_rate_with_a_doubtful_point_is_a_question(read_text):
    text = f"Abtastrate: 1.000 Hz\n{COLUMN}"
    with pytest.raises(SettingNeeded, match="1, 1000 Hz"):
        read_text(text)
    assert read_text(text, fs=1000).channels[0].fs == read_text(text, decimal=",").channels[0].fs == 1000


@pytest.mark.parametrize("separator", [";", "\t"])
def test_thousands_that_first_appear_late_are_a_question(read_text, separator):
    values = np.concatenate([np.tile(COUNTS // 4, 10), COUNTS])
    text = f"fs=500\nI{separator}II\n" + "".join(f"{german(value)}{separator}7\n" for value in values)
    with pytest.raises(SettingNeeded, match="decimals or thousands"):
        read_text(text)
    assert_array_equal(read_text(text, decimal=",").channels[0].read(), values)


def test_decimals_that_first_appear_late_are_read(read_text):
    values = np.concatenate([np.zeros(3000), COUNTS / 1000])
    text = "fs=500\nECG\n" + "".join(f"{value:g}\n" for value in values)
    assert_array_equal(read_text(text).channels[0].read(), values)


def test_a_column_that_may_be_all_thousands_is_not_read_silently(read_text):
    cells = [german(32_000 + count) for count in COUNTS]
    with pytest.raises(SettingNeeded, match="decimals or thousands"):
        read_text("Zeit (ms);EKG\n" + "".join(f"{2 * k};{cell}\n" for k, cell in enumerate(cells)))
    alone = "fs=500\nEKG\n" + "\n".join(cells)
    assert "sets apart thousands" in read_text(alone).warnings[0]
    assert not read_text(alone, decimal=".").warnings
    assert_array_equal(read_text(alone, decimal=",").channels[0].read(), 32_000 + COUNTS)


APPLE = ("Name,Jo", "Messrate,512 Hertz", "Ableitung,Ableitung I", "Einheit,µV")


@pytest.mark.parametrize(
    ("heading", "row", "mark"), [("{},", "{}", ","), ("{},", "{},,", "."), (",{}", ",{}", ".")]
)
def test_apple_watch_with_extra_cells(read_text, heading, row, mark):
    rows = [row.format(str(value).replace(".", mark)) for value in MICROVOLTS]
    (channel,) = read_text("\n".join([*map(heading.format, APPLE), *rows])).channels
    assert (channel.fs, channel.unit) == (512, "mV")
    assert_allclose(channel.read(), MICROVOLTS / 1000)


def test_apple_watch_split_at_its_decimal_commas_is_refused(read_text):
    lines = [*APPLE, *(str(value).replace(".", ",") for value in MICROVOLTS)]
    with pytest.raises(InputError, match="taken for separators"):
        read_text("".join(f"{line},\n" for line in lines))


@pytest.mark.parametrize(("key", "labels"), [("lead", ("I", "II")), ("channel", (1, 2, 3))])
def test_long_form_is_refused(read_text, key, labels):
    rows = "".join(f"{k / 500},{label},{count}\n" for k, count in enumerate(COUNTS) for label in labels)
    with pytest.raises(InputError, match=f"take turns between the signals in the column '{key}'"):
        read_text(f"time (s),{key},value\n{rows}")


def test_a_signal_named_channel_is_not_long_form(read_text):
    rows = "".join(f"{k / 500},{count // 400}\n" for k, count in enumerate(COUNTS))
    assert_array_equal(read_text(f"time (s),channel\n{rows}").channels[0].read(), COUNTS // 400)


@pytest.mark.parametrize(("fs", "filler"), [(148.148, ","), (148.148, "0,0"), (1000, "")])
def test_each_signal_keeps_the_rate_of_its_own_time_column(read_text, fs, filler):
    slow = COUNTS[: round(len(COUNTS) * fs / 1000)]
    rows = [
        f"{k / 1000},{count}," + (f"{k / fs:.7f},{slow[k]}" if k < len(slow) else filler)
        for k, count in enumerate(COUNTS)
    ]
    emg, motion = read_text("\n".join(["X[s],EMG (mV),X[s],ACC (g)", *rows])).channels
    assert (emg.fs, motion.fs) == pytest.approx((1000, fs))
    assert_array_equal(emg.read(), COUNTS)
    assert_array_equal(motion.read(), slow)


def test_two_column_numbers_are_a_header_unless_time_runs_on(read_text):
    numbered = "0,1\n" + "".join(f"{value},{-value}\n" for value in MICROVOLTS)
    assert_array_equal(read_text(numbered, fs=500).channels[0].read(), MICROVOLTS)
    timed = "0,1\n" + "".join(f"{k / 500},{value}\n" for k, value in enumerate(MICROVOLTS, 1))
    assert_array_equal(read_text(timed).channels[0].read(), [1, *MICROVOLTS])


def test_lead_v_is_not_volts(read_text):
    rows = "".join(f"{count},{count}\n" for count in COUNTS)
    lead = read_text(f"ECG_II,ECG_V\n{rows}", fs=500).channels[1]
    assert (lead.name, lead.unit) == ("ECG_V", "")
    assert read_text(f"EMG_V,ECG_V\n{rows}", fs=500).channels[1].unit == "mV"


def test_a_micro_sign_from_dos(read_text):
    assert read_text(COLUMN.replace("ECG", "ECG (µV)"), "cp850", fs=500).channels[0].unit == "mV"


def test_time_that_may_be_minutes_is_a_question(read_text):
    text = "Time,ECG\n" + "".join(f"{k / 200 / 60:.8g},{count}\n" for k, count in enumerate(COUNTS))
    with pytest.raises(SettingNeeded, match="minutes 200 Hz"):
        read_text(text)
    assert read_text(text, fs=200).channels[0].fs == 200


@pytest.mark.parametrize(("seconds", "warned"), [(4, True), (60, False)])
def test_a_rate_from_a_few_whole_seconds_is_called_an_estimate(read_text, seconds, warned):
    rows = "".join(f"10:00:{k // 100:02},{COUNTS[k % 300]}\n" for k in range(100 * seconds))
    assert any("estimate" in warning for warning in read_text(f"Time,ECG\n{rows}").warnings) == warned
