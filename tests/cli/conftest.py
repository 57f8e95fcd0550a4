import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import wfdb

from workbench.cli import main
from workbench.lab.synthetic import synthetic_ecg


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        return Ran(main([*line.split(), *map(str, more)]), *capsys.readouterr())

    return run


@pytest.fixture
def record(tmp_path):
    """Write a WFDB record of a synthetic ECG under hum, and return its header."""

    def write(name, hum=50.0, seconds=8, leads=("II",), fs=250):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        ecg = np.resize(synthetic_ecg(8, fs)[0], seconds * fs)
        x = ecg + 0.2 * np.sin(2 * np.pi * hum * np.arange(len(ecg)) / fs)
        x += np.random.default_rng(0).normal(0, 0.01, len(x))
        wfdb.wrsamp(
            path.name,
            fs,
            ["mV"] * len(leads),
            list(leads),
            np.outer(x, 1 + np.arange(len(leads))),
            fmt=["16"] * len(leads),
            comments=["Name: Test Patient"],
            write_dir=str(path.parent),
        )
        return Path(f"{path}.hea")

    return write


@pytest.fixture
def rows():
    """Read a CSV table, leaving out its comments."""

    def read(path):
        lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
        return list(csv.DictReader(line for line in lines if not line.startswith("#")))

    return read
