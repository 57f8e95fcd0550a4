"""The sampling step and the gaps that a column of rising time stamps implies."""

from dataclasses import dataclass

import numpy as np

from workbench.model import Bools, Floats, Ints

_LONGEST_PACKET = 256
_CATCH_UP = 4096  # rows within which a stalled link is taken to deliver what it held back


@dataclass(frozen=True)
class Cadence:
    """How rows are spaced, in the stamps' own unit."""

    step: float
    missing: Floats
    """How many samples are absent after each row but the last."""
    exact: bool
    """Whether each stamp gives its own sample's time, rather than its packet's or its arrival's."""
    stray: float
    """How far the stamps lie from the even grid, at most."""
    steady: bool
    """Whether one rate describes the whole column."""
    nominal: float | None = None
    """The step written between most rows, if small corrections make the average differ from it."""


def find_cadence(time: Floats, known_missing: Floats | None = None) -> Cadence | None:
    """Fit an even grid to the stamps; None if they never advance. A counter may supply known gaps."""
    steps = np.diff(time)
    if not len(steps) or time[-1] <= time[0]:
        return None
    usual = float(np.median(steps))
    if usual > 0 and _sample_by_sample(steps, usual):
        return _exact(time, steps, usual)
    return _loose(time, np.zeros(len(steps)) if known_missing is None else known_missing)


def _sample_by_sample(steps: Floats, usual: float) -> bool:
    """Tell whether long steps are lost samples, and not the work of jitter, rounding or packets."""
    long = np.flatnonzero(steps > 1.5 * usual)
    uneven = np.abs(steps / usual - np.rint(steps / usual)) > 0.2
    if np.mean(steps < 0.5 * usual) > 0.002 or np.mean(uneven & (steps < 1.5 * usual)) > 0.02:
        return False
    if len(long) < 5:
        return True
    spacing = np.diff(long)
    typical = np.median(spacing)
    periodic = np.mean(np.abs(spacing - typical) <= 1) > 0.9
    return bool(typical > _LONGEST_PACKET or not (periodic or steps[long].sum() > steps.sum() / 2))


def _exact(time: Floats, steps: Floats, usual: float) -> Cadence:
    excess = steps / usual - 1
    # A late or early stamp is made up for by its neighbour; a lost sample is not.
    shortfall = np.minimum(np.pad(excess, 1), 0)
    gaps = excess + shortfall[:-2] + shortfall[2:] > 0.5
    step, stray = _fit(time, gaps)
    missing = np.where(gaps, np.maximum(np.rint(steps / step - 1), 1), 0)
    corrections = np.abs(excess[~gaps])
    corrected = corrections > 1e-3
    is_nominal = 0 < np.mean(corrected) < 0.2 and np.median(corrections[corrected]) < 0.1
    nominal = None
    if is_nominal:
        # Stamps that were merely rounded all lie on the grid of their last digit.
        ticks = (time[:1000] - time[0]) / (usual * np.median(corrections[corrected]))
        if np.abs(ticks - np.rint(ticks)).max() > 0.1:
            nominal = float(np.mean(steps[~gaps][~corrected]))
    steady = stray <= max(3 * step, 0.01 * step * len(time))
    return Cadence(step, missing, True, stray, steady, nominal)


def _loose(time: Floats, known_missing: Floats) -> Cadence | None:
    """Find gaps as lasting rises in the stamps' least delay, which jitter and stalls leave unchanged."""
    from scipy.ndimage import minimum_filter1d

    index = np.arange(len(time)) + np.concatenate([[0], np.cumsum(known_missing)])
    step = _rough_step(time, index)
    if not step > 0:
        return None
    for _ in range(2):
        delay = time - time[0] - step * index
        window = min(max(_LONGEST_PACKET, int(4 * len(time) / np.count_nonzero(np.diff(time)))), len(time))
        window = min(window, max(len(time) // 4, 2))
        jitter = float(np.median(np.ptp(delay[: len(time) // window * window].reshape(-1, window), axis=1)))
        rise = np.diff(minimum_filter1d(delay, _CATCH_UP, mode="nearest", origin=-_CATCH_UP // 2))
        gaps = rise > max(0.6 * step, 0.6 * jitter)
        gaps[-window:] &= rise[-window:] > 2 * jitter  # the last packet may be short or late
        step, stray = _fit(time, gaps, index)
        if not step > 0:
            return None
    missing = known_missing.copy()
    missing[gaps] += _gap_lengths(time - time[0] - step * index, np.flatnonzero(gaps) + 1, window) / step
    steady = np.mean(gaps) < 0.05 and stray <= max(3 * jitter, 3 * step, 0.02 * step * len(time))
    return Cadence(step, np.maximum(np.rint(missing), gaps), False, stray, bool(steady))


def _rough_step(time: Floats, index: Floats) -> float:
    """Return the median step over stretches that start and end where the stamp changes."""
    changes = np.flatnonzero(np.diff(time) > 0) + 1
    if len(changes) < 2:
        return 0.0
    lag = max(min(len(changes) // 8, int(4 * _LONGEST_PACKET * len(changes) / len(time))), 1)
    first, last = changes[:-lag], changes[lag:]
    return float(np.median((time[last] - time[first]) / (index[last] - index[first])))


def _gap_lengths(delay: Floats, after: Ints, window: int) -> Floats:
    edges = np.concatenate([[0], after, [len(delay)]])
    return np.array(
        [
            delay[at : min(at + window, stop)].min() - delay[max(at - window, start) : at].min()
            for start, at, stop in zip(edges, edges[1:], edges[2:], strict=False)
        ]
    )


def _fit(time: Floats, gaps: Bools, index: Floats | None = None) -> tuple[float, float]:
    """Return the least-squares step shared by the runs between gaps, and the largest residual."""
    starts = np.concatenate([[0], np.flatnonzero(gaps) + 1])
    lengths = np.diff(starts, append=len(time))

    def centred(values: Floats) -> Floats:
        values = values - np.repeat(values[starts], lengths)
        values -= np.repeat(np.add.reduceat(values, starts) / lengths, lengths)
        return values

    x, y = centred(np.arange(len(time), dtype=float) if index is None else index), centred(time)
    if not x.any():
        return 0.0, 0.0
    step = float(x @ y / (x @ x))
    y -= step * x
    return step, float(np.abs(y).max())
