"""MAT version 7.3."""

from contextlib import contextmanager

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from workbench.io import read
from workbench.model import InputError

X = np.sin(np.arange(1000) / 9)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "signal.mat"


@contextmanager
def saving(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        yield file
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def put(group, name, value):
    kind = "double"
    if isinstance(value, str):
        kind, value = "char", np.array([ord(letter) for letter in value], np.uint16)
    elif isinstance(value, list):
        cells = group.file.require_group("#refs#")
        kind = "cell"
        value = np.array([put(cells, str(len(cells)), cell).ref for cell in value], h5py.ref_dtype)
    node = group.create_dataset(name, data=np.atleast_2d(value).T)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def test_a_structure_with_rate_names_and_unit(path):
    with saving(path) as file:
        ecg = file.create_group("ECG")
        for name, value in {"data": np.column_stack([X, -X]), "fs": 250.0, "labels": ["I", "V1"]}.items():
            put(ecg, name, value)
        put(ecg, "units", "µV")
    channels = read(path).channels
    assert [(each.name, each.fs, each.unit) for each in channels] == [("I", 250, "mV"), ("V1", 250, "mV")]
    assert_allclose(channels[1].read(), -X / 1000)


def test_an_array_of_structures_keeps_each_rate_with_its_signal(path):
    with saving(path) as file:
        trials = file.create_group("trial")
        for field, values in {"ecg": [X, -X], "fs": [250.0, 500.0]}.items():
            del put(trials, field, values).attrs["MATLAB_class"]
    (channel,) = read(path, variable="trial(2)").channels
    assert channel.fs == 500
    assert_array_equal(channel.read(), -X)


def test_a_claim_beyond_the_limit_and_a_cut_file_are_refused(path):
    with saving(path) as file:
        file.create_dataset("ecg", (1, 10**10), float, chunks=(1, 1000))
    with pytest.raises(InputError, match="limit"):
        read(path, fs=250)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        read(path, fs=250)


def test_samples_in_another_file_are_not_read(path):
    X.tofile(other := path.with_name("other.bin"))
    with saving(path) as file:
        file.create_dataset("ecg", (1, len(X)), float, external=str(other))
    with pytest.raises(InputError, match="other files"):
        read(path, fs=250)
