from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook

from workbench.io import read
from workbench.io.preview import preview
from workbench.model import SettingNeeded

X = np.round(np.sin(np.arange(200) / 9), 3)
X[50] = np.nan


def save(path, **sheets):
    book = Workbook()
    book.active.append(["Age", 54])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def table(time=lambda seconds: seconds):
    rows = ([None, time(k / 250), None if np.isnan(x) else x] for k, x in enumerate(X))
    return [["Resting study"], [], [None, "Time (s)", "ECG (mV)"], *rows]


@pytest.mark.parametrize(
    "time", [float, lambda s: timedelta(seconds=s), lambda s: datetime(2024, 3, 5) + timedelta(seconds=s)]
)
def test_the_sheet_with_the_samples_is_found(tmp_path, time):
    (channel,) = read(save(tmp_path / "book.xlsx", Data=table(time))).channels
    assert (channel.name, channel.fs, channel.unit) == ("ECG", 250, "mV")
    assert_allclose(channel.read(), X)


def test_two_such_sheets_are_a_question(tmp_path):
    path = save(tmp_path / "book.xlsx", Rest=table(), Walk=table(lambda seconds: seconds / 2))
    with pytest.raises(SettingNeeded) as question:
        read(path)
    assert question.value.choices == ("Rest", "Walk")
    assert preview(path).variables == ("Sheet", "Rest", "Walk")
    assert read(path, variable="Walk").channels[0].fs == 500
