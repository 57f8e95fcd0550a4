"""Text laid out as devices write it. Every file holds the same signal."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.model import SettingNeeded

MICROVOLTS = np.round(900 * np.sin(np.arange(600) / 9) + 57.992, 3)
NOON = datetime(2024, 3, 5, 12, 0, 0)


def rows(row):
    return "".join(row(k, x) + "\n" for k, x in enumerate(MICROVOLTS))


def comma(x):
    return f"{x:g}".replace(".", ",")


def clock(k, fs, pattern="%Y-%m-%dT%H:%M:%S.%f"):
    return (NOON + timedelta(seconds=k / fs)).strftime(pattern)[:-3]


def watch(rate, unit, value, lead="Ableitung,Ableitung I"):
    return f'Name,A B\nGeburtstag,"01.01.1990"\nGerät,"Watch6,7"\n{rate}\n\n\n{lead}\n{unit},µV\n\n' + rows(
        lambda _, x: value(x)
    )


def labchart(unit="mV", interval="0.004"):
    return (
        f"Interval=\t{interval} s\nExcelDateTime=\t4.5356500000000000e+04\t05/03/2024 12:00:00\n"
        f"TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\tECG\tPressure\n"
        f"Range=\t10.000 {unit}\t2.000 V\nUnitName=\t*\tmmHg\n"
    ) + rows(lambda k, x: f"{k * float(interval):g}\t{x / 1000:g}\t{90 + k % 7}" + "\t#* Drug " * (k == 250))


OPENBCI = (
    "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
    "%Last Column = Timestamp \n%Other Columns = EEG data in microvolts followed by Accel Data (in G)\n"
)
SIGNALS = {
    "00:00": {"column": ["nSeq", "DI", "CH1"], "label": ["CH1"], "sampling rate": 200, "position": 0},
    "00:01": {"column": ["nSeq", "DI", "CH1"], "label": ["CH1"], "sampling rate": 200, "position": 1},
}
# The text, its rate, its channels, and the factor from microvolts to the first channel's values.
FILES = {
    "watch de": (watch("Messrate,512 Hertz", "Einheit", comma), 512, ["Ableitung I"], 1e-3),
    "watch de fraction": (watch("Messrate,513,625 Hertz", "Einheit", comma), 513.625, ["Ableitung I"], 1e-3),
    "watch fr": (
        watch(
            'Fréquence d’échantillonnage,"512,469\xa0hertz"',
            "Unité",
            lambda x: f'"{comma(x)}"',
            "Dérivation,I",
        ),
        512.469,
        ["I"],
        1e-3,
    ),
    "watch fi": (
        watch("Näytteenottotaajuus,512 hertsiä", "Yksikkö", comma, "Kytkentä,I"),
        512,
        ["signal"],
        1e-3,
    ),
    "watch ja": (watch("サンプルレート,512ヘルツ", "単位", str, "リード,リードI"), 512, ["signal"], 1e-3),
    "watch semicolons": (
        "Name;A B\nMessrate;512 Hertz\n;\nAbleitung;I\nEinheit;µV\n;\n" + rows(lambda _, x: f"{comma(x)};"),
        512,
        ["I"],
        1e-3,
    ),
    "watch padded": (
        "Name,A B\nSample Rate,512 hertz\n,\nLead,Lead I\nUnit,µV\n,\n" + rows(lambda _, x: f"{x},"),
        512,
        ["Lead I"],
        1e-3,
    ),
    "polar logger": (
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n"
        + rows(
            lambda k, x: (
                f"{clock(k // 73 * 73, 130)};{599630059061536896 + round(k * 1e9 / 130)};{k / 0.13:.6f};{x}"
            )
        ),
        130,
        ["ecg"],
        1e-3,
    ),
    "polar ragged": (
        "time,ecg,hr,rr,marker\n"
        + rows(
            lambda k, x: f"{1625889697969255482 + round(k * 1e9 / 130)},{x}" + ",52,1156" * (k % 130 == 99)
        ),
        130,
        ["ecg", "hr", "rr"],
        1,
    ),
    "opensignals pair": (
        f"# OpenSignals Text File Format. Version 1\n# {json.dumps(SIGNALS)}\n# EndOfHeader\n"
        + rows(lambda k, x: f"{k % 16}\t0\t{x}\t{k % 16}\t0\t{-x}\t"),
        200,
        ["CH1", "CH1 (2)"],
        1,
    ),
    "shimmer formatted": (
        '"sep=,"\nS_Timestamp_FormattedUnix_CAL,S_ECG_LA-RA_24BIT_CAL,\nyyyy/mm/dd hh:mm:ss.000,mV,\n'
        + rows(lambda k, x: f"{clock(k, 512, '%Y/%m/%d %H:%M:%S.%f')},{x / 1000},"),
        512,
        ["S_ECG_LA-RA_24BIT_CAL"],
        1e-3,
    ),
    "shimmer capture": (
        "Shimmer\tShimmer\nTimestamp\tECG LL-RA\nCAL\tCAL\nmSecs\tmVolts\n"
        + rows(lambda k, x: f"{9000 + k / 0.512}\t{x / 1000}"),
        512,
        ["ECG LL-RA"],
        1e-3,
    ),
    "openbci 4": (
        OPENBCI
        + rows(
            lambda k, x: (
                f"{k % 256}, {x}, 1.5, 2.5, 3.5, 0.000, 0.{k % 9}, 0.000, "
                f"{clock(k // 120 * 120, 250, '%H:%M:%S.%f')}, {1557246000000 + k // 120 * 480}"
            )
        ),
        250,
        ["signal 1", "signal 2", "signal 3", "signal 4", "aux 1"],
        1e-3,
    ),
    "openbci commas": (
        OPENBCI.replace("%Last Column = Timestamp \n", "")
        + rows(lambda k, x: f"{k % 256}, {comma(x)}, 1,50, 2,50, 3,50, 0,00, 0,00, 0,00"),
        250,
        ["signal 1", "signal 2", "signal 3", "signal 4"],
        1e-3,
    ),
    "openbci 5": (
        "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\n"
        "Sample Index, EXG Channel 0, Other, Other, Timestamp, Timestamp (Formatted)\n"
        + rows(
            lambda k, x: (
                f"{k % 256}.0, {x}, 192.0, 0.0, {1.7e9 + k // 60 * 0.24 + k % 60 * 1e-5:.9E}, "
                f"{clock(k // 60 * 60, 250, '%Y-%m-%d %H:%M:%S.%f')}"
            )
        ),
        250,
        ["EXG Channel 0", "Other", "Other (2)"],
        1,
    ),
    "labchart": (labchart(), 250, ["ECG", "Pressure"], 1e-3),
    "labchart commas": (labchart().replace(".", ","), 250, ["ECG", "Pressure"], 1e-3),
    "labchart no time": (
        "Interval=\t1 ms\nChannelTitle=\tECG\nRange=\t2.000 V\n" + rows(lambda _, x: f"{x / 1e6:g}"),
        1000,
        ["ECG"],
        1e-3,
    ),
    "physionet counted": (
        "'sample interval','MLII','V5'\n'0.00277778 sec','mV','mV'\n"
        + rows(lambda k, x: f"{k},{x / 1000},-"),
        360,
        ["MLII"],
        1e-3,
    ),
    "physionet dated": (
        "'Time and date','II'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'\n"
        + rows(lambda k, x: f"'[{clock(k, 125, '%H:%M:%S.%f')} 05/03/2024]',{x / 1000}"),
        125,
        ["II"],
        1e-3,
    ),
    "rdsamp": (
        "   Elapsed time\t   MLII\n      (seconds)\t   (mV)\n"
        + rows(lambda k, x: f"{k / 360:15.3f}\t{x / 1000:9f}"),
        360,
        ["MLII"],
        1e-3,
    ),
    "acqknowledge": (
        "rest.acq\n0.5 msec/sample\n2 channels\nECG\nmV\nForce\nkg\nmin\tCH1\tCH2\t\n\t600\t600\t\n"
        + rows(lambda k, x: f"{k / 120000:g}\t{x / 1000}\t{k % 5}\t"),
        2000,
        ["ECG", "Force"],
        1e-3,
    ),
    "savetxt": (
        "# Time (s) ECG (uV)\n" + rows(lambda k, x: f"{k / 500:.18e} {x:.18e}"),
        500,
        ["ECG"],
        1e-3,
    ),
    "pandas": (",time_ms,ecg_uV\n" + rows(lambda k, x: f"{k},{2 * k},{x}"), 500, ["ecg"], 1e-3),
    "pandas unnamed": (
        "# fs=500\n,0,1\n" + rows(lambda k, x: f"{k},{x},{x}"),
        500,
        ["signal 1", "signal 2"],
        1,
    ),
    "r": ('"t_s" "ecg"\n' + rows(lambda k, x: f'"{k + 1}" {k / 500} {x}'), 500, ["ecg"], 1),
    "serial monitor": (
        "Time,ECG\n" + rows(lambda k, x: f"{clock(k, 200, '%H:%M:%S.%f')},{x}"),
        200,
        ["ECG"],
        1,
    ),
    "date beside time": (
        "Date;Time;ECG/µV\n" + rows(lambda k, x: f"05.03.2024;{clock(k, 250, '%H:%M:%S,%f')};{comma(x)}"),
        250,
        ["ECG"],
        1e-3,
    ),
    "units for names": ("ms,uV\n" + rows(lambda k, x: f"{4 * k},{x}"), 250, ["signal"], 1e-3),
    "kilohertz": (
        "Sampling frequency: 1 kHz\nLow pass: 150 Hz\nECG\n" + rows(lambda _, x: str(x)),
        1000,
        ["ECG"],
        1,
    ),
    "sideways": (
        "# Sampling rate: 500 Hz\n"
        + "".join(f"{lead},{','.join(map(str, MICROVOLTS))}\n" for lead in ("I", "II")),
        500,
        ["I", "II"],
        1,
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_layouts_give_the_same_signal(read_text, name):
    text, fs, names, factor = FILES[name]
    channels = read_text(text).channels
    assert [channel.name for channel in channels] == names
    assert channels[0].fs == pytest.approx(fs, rel=1e-4)
    assert channels[0].unit == ("" if factor == 1 else "mV")
    assert_allclose(channels[0].read(), MICROVOLTS * factor, rtol=1e-5, atol=1e-6)


def test_the_patient_is_named_in_identity_only(read_text):
    recording = read_text(FILES["watch de"][0])
    assert recording.identity["Name"] == "A B"
    assert "A B" not in repr(
        (recording.name, recording.channels, recording.warnings, recording.annotations.text)
    )


def test_the_start_comes_from_header_stamp_or_unix_time(read_text):
    assert read_text(labchart()).start == NOON
    assert read_text(FILES["polar logger"][0]).start == NOON
    assert read_text(FILES["polar ragged"][0]).start.replace(microsecond=0) == datetime(
        2021, 7, 10, 4, 1, 37, tzinfo=UTC
    )


def test_blocks_are_joined_with_a_break_and_keep_their_comments(read_text):
    recording = read_text(labchart() * 2)
    assert np.flatnonzero(np.isnan(recording.channels[0].read())).tolist() == [600]
    assert recording.channels[1].unit == "mmHg"
    assert recording.annotations.text == ("Drug", "Block 2", "Drug")
    assert_allclose(recording.annotations.time * 250, [250, 601, 851])


@pytest.mark.parametrize(
    ("other", "fs", "factor"), [({"unit": "V"}, 250, 1), ({"interval": "0.002"}, 500, 1e-3)]
)
def test_unlike_blocks_are_opened_one_at_a_time(read_text, other, fs, factor):
    text = labchart() + labchart(**other)
    with pytest.raises(SettingNeeded) as question:
        read_text(text)
    assert (question.value.setting, question.value.choices) == ("variable", ("block 1", "block 2"))
    channel = read_text(text, variable="block 2").channels[0]
    assert channel.fs == fs
    assert_allclose(channel.read(), MICROVOLTS * factor, rtol=1e-5)
