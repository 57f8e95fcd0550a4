"""An export carries the work and what the source states, or says that it does not."""

import gzip
import zipfile
from dataclasses import replace

import numpy as np
import pyedflib
import pytest
import wfdb
from pypdf import PdfReader

import workbench as wb
from workbench.engine.marking import MarkEdits
from workbench.engine.work import Note
from workbench.io.export.read_back import stated_entries
from workbench.io.marks_file import read_marks
from workbench.lab.synthetic import synthetic_ecg
from workbench.model import Annotations

FS = 250
ECG, MARKS = synthetic_ecg(10, FS)
FILTERS = "HP:1Hz LP:35Hz N:50Hz"
every_format = pytest.mark.parametrize("suffix", [".hea", ".edf", ".bdf", ".csv", ".mat"])
with_events = pytest.mark.parametrize("suffix", [".hea", ".edf", ".mat"])


def recording_of(prefilter="", **facts):
    channel = replace(wb.Channel.from_array(ECG, FS, "II"), prefilter=prefilter)
    return wb.Recording(name="made", channels=(channel,), **facts)


def worked(source=None, **work):
    session = wb.Session(source or recording_of(), wb.Recipe())
    return session.changed(work=replace(session.work, **work))


def on_disk(folder, x=ECG):
    wfdb.wrsamp("r", FS, ["mV"], ["II"], x[:, None], fmt=["16"], write_dir=str(folder))
    return folder / "r.hea"


def said(result):
    return " ".join(map(str, result.notices))


def content(exported):
    return b"".join(path.read_bytes() for path in exported.files)


@with_events
def test_notes_and_excluded_spans_become_annotations(tmp_path, suffix):
    notes = (Note(0.5, "before"), Note(3.0, "V"), Note(4.0, "word " * 100 + "end"))
    session = worked(notes=notes, excluded=((1.0, 2.5), (9.0, 9.5)))
    path = session.export(tmp_path / f"out{suffix}", span=(2, 8), identity=True).files[0]
    events = wb.read(path).annotations
    assert events.time[:3] == pytest.approx([0, 1, 2])
    assert events.text[0].startswith("Excluded from measurements.")
    assert events.duration[0] == pytest.approx(0.5) or "For 0.500 s" in events.text[0]
    assert events.text[1] == "Note: V"
    assert " ".join(text.removeprefix("Note: ") for text in events.text[2:]) == notes[2].text


def test_csv_has_them_as_comments_and_still_opens(tmp_path):
    notes = tuple(Note(k / 500, f"=1+{k}, 500 Hz") for k in range(3000))
    path = worked(notes=notes, excluded=((1.0, 2.5),)).export(tmp_path / "out.csv", identity=True).files[0]
    entries = stated_entries(path)
    assert (entries["excluded"], entries["comment"][500]) == (["1.000 to 2.500 s"], "1.000 s: =1+500, 500 Hz")
    [channel] = wb.read(path).channels
    assert (channel.fs, channel.n_samples) == (FS, len(ECG))


@every_format
def test_without_identity_notes_are_said_to_be_left_out(tmp_path, suffix):
    exported = worked(notes=(Note(1.0, "Doe coughs"),), excluded=((1.0, 2.0),)).export(
        tmp_path / f"a{suffix}"
    )
    assert b"Doe" not in content(exported)
    assert b"Excluded from measurements" in content(exported)
    assert "Your notes (1) are left out" in said(exported)
    assert "Your notes (1) are left out" in stated_entries(exported.files[0])["omission"][0]


@with_events
@pytest.mark.parametrize("identity", [False, True])
def test_a_beat_that_carries_a_note_stays_a_beat_and_a_comment_is_none(tmp_path, suffix, identity):
    symbols, notes = [*"N" * 11, "V", '"'], [*["width=80"] * 12, "A cough"]
    wfdb.wrann("r", "atr", 100 + 150 * np.arange(13), symbols, aux_note=notes, write_dir=str(tmp_path))
    exported = worked(on_disk(tmp_path)).export(tmp_path / f"out{suffix}", identity=identity)
    labels = (
        wfdb.rdann(str(tmp_path / "out"), "ann").symbol
        if suffix == ".hea"
        else wb.read(exported.files[0]).annotations.text
    )
    assert [labels.count(symbol) for symbol in "NVA"] == [11, 1, 0]
    assert sum("width=80" in text for text in wb.read(exported.files[0]).annotations.text) == 12 * identity
    assert ("annotations (13) are left out" in said(exported)) != identity


@pytest.mark.parametrize(("suffix", "words"), [(".csv", "Annotations (1) are left out"), (".hea", "lengths")])
def test_what_a_format_cannot_hold_is_said(tmp_path, suffix, words):
    recording = recording_of(annotations=Annotations(np.ones(1), np.ones(1), ("(AFIB",)), marks={0: MARKS})
    exported = worked(recording).export(tmp_path / f"out{suffix}")
    assert words in said(exported)
    assert "wave marks that came with the recording" in said(exported)


@every_format
def test_the_source_s_filters_are_kept(tmp_path, suffix):
    path = worked(recording_of(FILTERS)).export(tmp_path / f"out{suffix}").files[0]
    assert stated_entries(path)["prefilter"] == [f"II: {FILTERS}"]
    assert FILTERS in said(wb.Session(path))


@pytest.mark.parametrize("filters", [FILTERS, f"{FILTERS}; ECG Workbench 0.1.0", FILTERS.ljust(80, "x")])
def test_edf_has_them_in_its_own_field(tmp_path, filters):
    worked(recording_of(filters)).export(tmp_path / "out.edf")
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as file:
        assert file.getPrefilter(0).startswith(filters.partition(";")[0])
        assert file.getPrefilter(0).count("ECG Workbench") <= 1


@pytest.mark.parametrize(
    ("method", "name"),
    [
        ("export", "a.edf"),
        ("export_marks", "a.csv"),
        ("export_marks", "a.marks"),
        ("export_measurements", "a.csv"),
    ],
)
def test_every_file_says_that_marks_were_edited_and_what_was_excluded(tmp_path, method, name):
    edits = MarkEdits(placed=MARKS.select(slice(2)), erased=MARKS.select(slice(3, 4)))
    session = worked(edits={0: edits}, excluded=((5.0, 6.0),), notes=(Note(1.0, "Doe"),))
    written = content(getattr(session, method)(tmp_path / name))
    for words in (b"II: Marks were edited by hand: 2 placed, 1 erased.", b"Excluded from", b"Your notes (1)"):
        assert words in written
    assert b"Doe" not in written
    if method == "export_marks":
        assert read_marks(tmp_path / name, session.recording) == {0: session.delineate()}
    if name == "a.marks":
        assert len(wfdb.rdann(str(tmp_path / "a"), "marks").sample) == 3 * len(session.delineate())
    assert b"edited" not in content(getattr(worked(), method)(tmp_path / name))


@every_format
def test_a_cleaned_export_is_known_and_not_cleaned_again(tmp_path, suffix):
    first = wb.Session(recording_of(), "wearable").export(tmp_path / f"once{suffix}").files[0]
    session = wb.Session(first)
    assert "cleaned already (Preset: wearable)" in said(session)
    assert "Not for morphology" in said(session)
    np.testing.assert_array_equal(session.clean(0).signal, wb.read(first).channels[0].read())
    copy = wb.Session(session.export(tmp_path / f"copy{suffix}").files[0], "hum")
    assert "cleaned already (Preset: wearable)" in said(copy)
    twice = wb.Session(copy.export(tmp_path / f"twice{suffix}").files[0])
    assert "(Preset: wearable, then Preset: hum)" in twice.notices[0].text


@every_format
def test_a_cleaned_export_is_also_known_inside_an_archive(tmp_path, suffix):
    files = wb.Session(recording_of(), "wearable").export(tmp_path / f"once{suffix}").files
    archives = [tmp_path / "packed.zip"]
    with zipfile.ZipFile(archives[0], "w") as archive:
        for file in files:
            archive.write(file, file.name)
    if len(files) == 1:
        archives.append(tmp_path / f"once{suffix}.gz")
        archives[1].write_bytes(gzip.compress(files[0].read_bytes()))
    for session in map(wb.Session, archives):
        assert not session.recipe.stages
        assert "cleaned already (Preset: wearable)" in said(session)
        assert "Not for morphology" in said(session)


def test_a_cleaned_record_is_also_known_when_wfdb_has_read_it(tmp_path):
    wb.Session(recording_of(), "hum").export(tmp_path / "a.hea")
    assert not wb.Session(wfdb.rdrecord(str(tmp_path / "a"))).recipe.stages


@every_format
def test_an_export_with_no_cleaning_is_still_raw(tmp_path, suffix):
    session = wb.Session(worked().export(tmp_path / f"a{suffix}").files[0])
    assert (session.recipe, session.notices) == (wb.preset("diagnostic"), ())


@pytest.mark.parametrize(
    ("target", "unrelated"),
    [("a.hea", "a.dat"), ("a.dat", "a.hea"), ("a.hea", "a.ann"), ("a.csv", "a_125Hz.csv")],
)
def test_a_file_that_was_not_named_is_replaced_only_as_part_of_the_one_that_was(tmp_path, target, unrelated):
    channels = (*recording_of().channels, wb.Channel.from_array(ECG[::2], FS / 2, "Resp"))
    session = worked(wb.Recording(name="made", channels=channels), excluded=((1.0, 2.0),))
    (tmp_path / unrelated).write_text("device data")
    with pytest.raises(wb.InputError, match=f"{unrelated}, which an unrelated file has"):
        session.export(tmp_path / target)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {unrelated: "device data"}
    (tmp_path / unrelated).unlink()
    for span in ((0, 4), (0, 8)):
        assert tmp_path / unrelated in session.export(tmp_path / target, span=span).files


def test_a_workspace_that_changed_on_disk_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "work.ecgwork"
    (first := worked(on_disk(tmp_path))).save(path)
    second = wb.Session(path)
    for recipe in ("emg", "hum"):
        second.with_recipe(recipe).save(path)
    with pytest.raises(wb.InputError, match=r"has changed since.*overwrite=True"):
        first.save(path)
    assert wb.Session(path).recipe == wb.preset("hum")
    first.save(path, overwrite=True)
    with pytest.raises(wb.InputError, match="has changed since"):
        second.save(path)
    path.unlink()
    second.save(path)


def test_a_recording_names_the_workspace_beside_it_but_its_files_do_not(tmp_path):
    (tmp_path / "old" / "other").mkdir(parents=True)
    worked(on_disk(tmp_path / "old" / "other")).save(tmp_path / "old" / "r.ecgwork")
    (tmp_path / "old" / "broken.ecgwork").write_bytes(b'\xff"path": "\\x"')
    assert not wb.Session(on_disk(tmp_path / "old")).notices
    worked(tmp_path / "old" / "r.hea").save(tmp_path / "old" / "Doe.ecgwork")
    folder = (tmp_path / "old").rename(tmp_path / "new")
    for name in ("r", "r.dat", "r.hea"):
        assert "open Doe.ecgwork instead" in said(wb.Session(folder / name))
    exported = worked(folder / "r").export(tmp_path / "out.csv")
    assert "Doe.ecgwork" in said(exported)
    assert b"Doe" not in content(exported)
    assert not wb.Session(folder / "Doe.ecgwork").notices


def test_every_result_on_a_changed_recording_says_so(tmp_path):
    worked(on_disk(tmp_path)).save(tmp_path / "work.ecgwork")
    on_disk(tmp_path, ECG[::-1])
    session, words = wb.Session(tmp_path / "work.ecgwork"), "has changed since this work was saved"
    for write in (session.export, session.export_marks, session.export_measurements):
        assert words.encode() in content(write(tmp_path / "out.csv"))
    session.report(tmp_path / "out.pdf")
    assert all(words in page.extract_text() for page in PdfReader(tmp_path / "out.pdf").pages)
