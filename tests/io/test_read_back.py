"""What this program exports as CSV and MAT, it opens again."""

from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.io import read
from workbench.io.provenance import Provenance
from workbench.io.writing import write
from workbench.model import Channel, Recording

TITLES = [
    [("II", "mV")],
    [("ECG", "")],
    [("III (derived)", "mV"), ("ABP", "mmHg"), ("EDA", "microsiemen"), ("ECG (raw)", "")],
    [("=1+1", "mV"), ("a, b", "mV"), ("#2; x", "NU"), ("Ableitung Ü", "mV")],
    [("1", "mV"), ("2", "")],
    [("QT time", "ms"), ("Index", ""), ("Marker", "")],
]


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
@pytest.mark.parametrize("titles", TITLES, ids=lambda titles: titles[0][0])
def test_exports_open_as_they_were(tmp_path, suffix, titles):
    x = np.sin(np.arange(3000) / 9)
    x[:1500] = x[2000] = x[-5:] = np.nan
    source = Recording(
        name="source",
        channels=tuple(Channel.from_array(x, 513.625, *title) for title in titles),
        start=datetime(2024, 3, 5, 12, tzinfo=UTC),
        identity={"Name": "A B", "Comment": "sampling rate 100 Hz"},
    )
    write(source, path := tmp_path / f"out{suffix}", provenance=Provenance(recipe={"fs": 50}), identity=True)
    again = read(path)
    assert [(each.name, each.unit) for each in again.channels] == titles
    assert again.start == source.start
    assert "A B" in str(again.identity)
    for channel in again.channels:
        assert channel.fs == 513.625
        assert_allclose(channel.read(), x, rtol=1e-8)
