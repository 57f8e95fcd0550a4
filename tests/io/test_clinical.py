"""The formats that ecgdatakit and bioread parse."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.io import read
from workbench.model import InputError

SAMPLES = {
    "clinical/waveform_ecg.dcm": (12, 1000, 10000, [0.1, 0.08125, 0.0625]),
    "clinical/hl7_aecg.xml": (12, 500, 5000, [-0.005] * 3),
    "clinical/example.scp": (12, 500, 5000, [-0.005] * 3),
    "clinical/ge_muse.xml": (8, 500, 5000, [-0.0976] * 3),
    "clinical/ishne_12lead.ecg": (12, 1000, 95573, [0.015, 0.01, 0.01]),
    "devices/biopac_r42.acq": (4, 1000, 7901, [0.227356, 0.225983, 0.225983]),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_real_files_open_and_their_halves_are_refused(data, tmp_path, name):
    count, fs, length, first = SAMPLES[name]
    path = data / "formats" / name
    channels = read(path).channels
    assert (len(channels), channels[0].fs, channels[0].n_samples, channels[0].unit) == (
        count,
        fs,
        length,
        "mV",
    )
    assert_allclose(channels[0].read(0, 3), first, rtol=1e-5)
    (half := tmp_path / path.name).write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"(?i)truncated|cut short"):
        read(half)


def test_ishne_is_read_on_demand_with_lead_faults_missing(tmp_path):
    counts = np.array([[100, 200], [-32768, 400], [500, -600]], "<i2")
    header = bytearray(522)
    struct.pack_into("<8sH4i", header, 0, b"ISHNE1.0", 0, 0, len(counts), 522, 522)
    struct.pack_into("<3s", header, 68, b"A B")
    for offset, values in {156: (2, 5, 6), 206: (2500, 2500), 272: (200,)}.items():
        struct.pack_into(f"<{len(values)}h", header, offset, *values)
    (path := tmp_path / "holter.ecg").write_bytes(header + counts.tobytes())
    recording = read(path)
    assert [(each.name, each.fs) for each in recording.channels] == [("I", 200), ("II", 200)]
    assert_allclose(recording.channels[0].read(), [0.25, np.nan, 1.25])
    assert_allclose(recording.channels[1].read(1, 3), [1, -1.5])
    assert recording.identity["Last name"] == "A B"


def test_a_fractional_rate_is_not_rounded(data, tmp_path):
    text = (data / "formats/clinical/hl7_aecg.xml").read_bytes()
    (path := tmp_path / "odd.xml").write_bytes(text.replace(b'value="0.002"', b'value="0.003"'))
    assert read(path).channels[0].fs == pytest.approx(1000 / 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<AnnotatedECG>" + "<a>" * 1000, "nested"),
        ('<!DOCTYPE r [<!ENTITY a "b">]><RestingECG>&a;</RestingECG>', "entities"),
        ("<HealthData></HealthData>", r"XML \(HealthData\), but neither"),
    ],
    ids=["deep", "entity", "other"],
)
def test_unsafe_or_foreign_xml_is_refused(tmp_path, text, cause):
    (path := tmp_path / "ecg.xml").write_text('<?xml version="1.0"?>' + text)
    with pytest.raises(InputError, match=cause):
        read(path)
