"""Copy marks of one beat to every beat of the same shape."""

import numpy as np

from workbench.dsp.beat_likeness import qrs_shapes, same_beats, without_hum
from workbench.engine.grid import Grid
from workbench.engine.marking import EditedMarks, MarkEdits
from workbench.model import Channel, InputError, Mark, Marks, Progress, no_progress

P_REACH_SECONDS = 0.45
T_REACH_SECONDS = 0.7
TILE_SECONDS = 60.0


def beat_around(mark: Mark, marks: Marks, fs: float) -> Marks:
    """Return the QRS that a mark belongs to, with its P and T if it has them."""
    rows = list(marks)
    if mark not in rows:
        raise InputError("Select a mark of the beat to copy.")
    centre = rows.index(mark) + {"P": 1, "QRS": 0, "T": -1}[mark.wave]
    if not 0 <= centre < len(rows) or rows[centre].wave != "QRS":
        raise InputError(f"This {mark.wave} wave has no QRS mark beside it. Mark the beat's QRS first.")
    qrs = rows[centre]
    p = [m for m in rows[:centre][-1:] if m.wave == "P" and qrs.onset - m.peak < P_REACH_SECONDS * fs]
    t = [m for m in rows[centre + 1 :][:1] if m.wave == "T" and m.peak - qrs.offset < T_REACH_SECONDS * fs]
    return Marks.of([*p, qrs, *t])


def apply_to_like_beats(
    channel: Channel, marks: EditedMarks, mark: Mark, progress: Progress = no_progress
) -> tuple[MarkEdits, int]:
    """Return the edits after copying `mark` and those placed in its beat, and how many other beats took them.

    The rest are not copied: that would give every beat this one's PR, and hide one that varies.
    """
    fs, reach = channel.fs, round(2 * channel.fs)
    beat = beat_around(mark, marks.within(mark.onset - reach, mark.offset + reach), fs)
    centre = int(beat.only("QRS").peak[0])
    wanted = [mark, *marks.edits.placed.within(centre - reach, centre + reach)]
    beat, first = Marks.of(each for each in beat if each in wanted), max(centre - reach, 0)
    around = without_hum(channel.read(first, centre + reach), fs)
    [shape], [size] = qrs_shapes(around, np.array([centre - first]), fs)
    grid, copies, count = Grid(channel.n_samples, round(TILE_SECONDS * fs)), [], 0
    for index in range(len(grid)):
        progress(index / len(grid))
        (own_start, own_stop), (start, stop) = grid.span(index), grid.span(index, reach)
        qrs = marks.within(start, stop).only("QRS")
        own = qrs.peak[(qrs.peak >= own_start) & (qrs.peak < own_stop) & (qrs.peak != centre)]
        places = start + same_beats(without_hum(channel.read(start, stop), fs), own - start, fs, shape, size)
        copies.append(_clear_of_other_beats(beat.repeated(places - centre), qrs))
        count += len(places)
    placed = Marks.join([beat, *copies])
    placed = placed.select((placed.onset >= 0) & (placed.offset < channel.n_samples))
    return _without_replaced(marks, placed, channel).placing(placed.without_overlaps()), count


def _clear_of_other_beats(copies: Marks, qrs: Marks) -> Marks:
    """Leave out a copied P or T that would cover the QRS of a beat that comes early."""
    covers = np.searchsorted(qrs.peak, copies.offset, "right") > np.searchsorted(qrs.peak, copies.onset)
    return copies.select((copies.wave == "QRS") | ~covers)


def _without_replaced(marks: EditedMarks, placed: Marks, channel: Channel) -> MarkEdits:
    """Erase each old wave that sits directly beside a new one of its kind, or the beat would have two."""
    old = marks.within(0, channel.n_samples)
    doubled = []
    for wave in ("P", "T"):
        mine, new, beats = old.only(wave), placed.only(wave), old.only("QRS").peak
        doubled.append(
            mine.select(np.isin(np.searchsorted(beats, mine.peak), np.searchsorted(beats, new.peak)))
        )
    return marks.edits.erasing(Marks.join(doubled))
