"""One recording on several cores gives what it gives on one."""

import multiprocessing
import os
import sys
from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import workbench as wb
from workbench.analysis.rhythm import features
from workbench.engine import cores
from workbench.io.text import store
from workbench.lab.synthetic import synthetic_ecg
from workbench.model import Cancelled, Channel, InputError, Recording

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks"),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]
FS, SECONDS = 200.0, 320


@pytest.fixture(autouse=True)
def forks(monkeypatch):
    """Make stretches of a minute or two, fork whatever idle threads other tests have left, and count."""
    monkeypatch.setattr(cores, "can_fork", lambda: True)
    monkeypatch.setattr(cores, "SHORTEST_MINUTES", 1)
    monkeypatch.setattr(cores, "LONGEST_MINUTES", 2)
    fork, made = os.fork, []
    monkeypatch.setattr(os, "fork", lambda: made.append(1) or fork())
    yield made
    assert not multiprocessing.active_children()


@pytest.fixture(scope="module")
def recording():
    """A gap and a burst of noise lie across borders of stretches, and one channel has a rate of its own."""
    rng, time = np.random.default_rng(0), np.arange(round(SECONDS * FS)) / FS
    ecg = synthetic_ecg(SECONDS, FS)[0]
    one, two = np.outer([1, 1.5], ecg) + rng.normal(0, 0.03, (2, len(ecg))) + 0.1 * np.sin(100 * np.pi * time)
    one[(time > 58) & (time < 63)] = np.nan
    two += rng.normal(0, 1, len(ecg)) * (np.abs(time - 120) < 8)
    breath = Channel.from_array(np.sin(np.arange(round(SECONDS * 12.34)) / 8), 12.34, "Resp")
    leads = Channel.from_array(one, FS, "I"), Channel.from_array(two, FS, "II")
    return Recording(name="test", channels=(*leads, breath))


def with_source(recording, source):
    return replace(recording, channels=(replace(recording.channels[0], source=source),))


@pytest.mark.parametrize(
    ("preset", "span", "kind"), [("diagnostic", None, "unreadable"), ("paper", (31.7, 250.3), "fidelity")]
)
def test_an_export_is_the_same_to_the_byte(recording, tmp_path, forks, preset, span, kind):
    found = []
    for jobs in (1, 2):
        (folder := tmp_path / str(jobs)).mkdir()
        exported = wb.Session(recording, preset).export(folder / "out.csv", span=span, jobs=jobs)
        found.append((exported.notices, [file.read_bytes() for file in exported.files]))
    assert len(forks) == 2
    assert kind in {notice.kind for notice in found[0][0]}
    assert found[0] == found[1]


def test_an_analysis_is_the_same(recording, forks, monkeypatch):
    monkeypatch.setattr(features, "BATCH", features.BLOCK)  # so that classing the beats is shared too
    shares = []
    one, two = (wb.Session(recording).analyse(jobs=jobs, progress=shares.append) for jobs in (1, 3))
    assert len(forks) == 6, "three to scan, and three to class"
    assert len(one.beats) > 250
    for field in fields(one.proposal):
        assert_array_equal(getattr(one.proposal, field.name), getattr(two.proposal, field.name))
    assert one.episodes == two.episodes
    assert 0 <= min(shares) < max(shares) <= 1


def test_the_rows_of_a_table_on_disk_are_read_side_by_side(monkeypatch):
    monkeypatch.setattr(store, "_MEMORY_BYTES", 100)
    rows, values = store.Store(), np.arange(200_000.0)
    rows.append(values[:, None])
    rows.flush()

    def read(minutes):
        starts = range(minutes[0], len(values) - 2000, 41)
        return all(np.array_equal(rows.read(0, k, k + 2000), values[k : k + 2000]) for k in starts)

    assert list(cores.in_order(read, [[0], [7], [19]], 3, lambda: None)) == [True] * 3


def test_a_failure_keeps_its_cause_and_a_death_is_told(recording, tmp_path):
    parent, read = os.getpid(), recording.channels[0].source

    def damaged(start, stop):
        if start <= 200 * FS < stop:
            raise InputError("The file is cut short.")
        return read(start, stop)

    def fatal(start, stop):
        return read(start, stop) if os.getpid() == parent else os._exit(1)

    for source, cause in ((damaged, "cut short"), (fatal, "process died")):
        with pytest.raises(InputError, match=cause):
            wb.Session(with_source(recording, source), "hum").export(tmp_path / "out.edf", jobs=2)
    assert not list(tmp_path.iterdir())


def test_cancelling_ends_the_processes_and_leaves_no_file(recording, tmp_path, forks):
    def cancel(_fraction):
        if forks:
            raise Cancelled

    with pytest.raises(Cancelled):
        wb.Session(recording).export(tmp_path / "out.hea", jobs=2, progress=cancel)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("jobs", [0, -1, 1.5, None])
def test_a_wrong_number_of_jobs_is_refused(recording, jobs):
    with pytest.raises(InputError, match="jobs must be"):
        wb.Session(recording).analyse(jobs=jobs)
