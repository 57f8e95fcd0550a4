import numpy as np
import pytest

from workbench.engine.like_beats import apply_to_like_beats
from workbench.engine.marking import EditedMarks, MarkEdits
from workbench.lab.synthetic import synthetic_ecg
from workbench.model import Channel, InputError, Marks

BEAT = Marks(["P", "QRS", "T"], [10, 40, 80], [20, 50, 100], [30, 60, 120])


def spans(marks):
    return [(mark.wave, mark.onset, mark.offset) for mark in marks.within(0, 1000)]


def test_edits_hold_when_the_proposals_change():
    edits = MarkEdits().erasing(BEAT.only("P")).placing(Marks(["QRS"], [35], [50], [90]))
    assert spans(EditedMarks(BEAT, edits)) == [("QRS", 35, 90), ("T", 90, 120)]
    assert spans(EditedMarks(BEAT.shifted(3), edits)) == [("QRS", 35, 90), ("T", 90, 123)]


def test_any_span_sees_the_same_edited_marks():
    edited = EditedMarks(BEAT, MarkEdits().placing(Marks(["T"], [25], [33], [45])))
    whole = edited.within(0, 1000)
    for start in range(0, 130, 7):
        assert edited.within(start, start + 5) == whole.within(start, start + 5)


def test_marks_are_copied_to_like_beats_and_not_to_others():
    fs = 250
    x, marks = synthetic_ecg(20, fs)
    odd = marks.only("QRS")[7]
    x[odd.onset : odd.offset] *= -1
    model = marks.only("T")[2]
    shorter = model._replace(offset=model.offset - 9, r_offset=model.offset - 9)
    edited = EditedMarks(marks, MarkEdits().placing(Marks.of([shorter])))
    edits, count = apply_to_like_beats(Channel.from_array(x, fs), edited, shorter)
    result = EditedMarks(marks, edits).within(0, len(x))
    assert count == len(marks.only("QRS")) - 2
    assert odd in list(result)
    lengths = result.only("T").offset - result.only("T").onset
    assert np.sum(lengths != shorter.offset - shorter.onset) == 1


def test_copying_a_corrected_t_leaves_each_beat_its_own_pr():
    x, marks = synthetic_ecg(20, 250)
    marks = marks.replace(onset=marks.onset - (marks.wave == "P") * (np.arange(len(marks)) % 7))
    model = marks.only("T")[2]
    shorter = model._replace(offset=model.offset - 9, r_offset=model.offset - 9)
    edited = EditedMarks(marks, MarkEdits().placing(Marks.of([shorter])))
    edits, _ = apply_to_like_beats(Channel.from_array(x, 250), edited, shorter)
    result = EditedMarks(marks, edits).within(0, len(x))
    assert (result.only("P"), result.only("QRS")) == (marks.only("P"), marks.only("QRS"))
    assert result.only("T") != marks.only("T")


def test_a_wave_with_no_qrs_cannot_be_copied():
    lone = BEAT.only("T")
    with pytest.raises(InputError, match="no QRS mark beside it"):
        apply_to_like_beats(Channel.from_array(np.zeros(500), 250), EditedMarks(lone, MarkEdits()), lone[0])
