"""The six limb leads have two degrees of freedom: II = I + III, and Goldberger's three follow.

Arrays are (lead, sample). `wiring` has a row for each lead, with its weights of leads I and II.
"""

import numpy as np
from scipy import ndimage

from workbench.model import Bools, Floats
from workbench.model.arrays import bridge_gaps

WINDOW_SECONDS = 1.0
SIGNAL_SECONDS = 3.0
REACH_SECONDS = 2.1
"""How far from a sample the samples lie that decide what `tied` makes of it."""
LAWFUL = 0.05
"""Raw leads obey the law if what they have off it is under this share of what they have on it, in rms."""
_WIDEST_TRUST = 1e3


def lawlessness(x: Floats, wiring: Floats) -> float:
    """Return the rms that finite leads have off the law, as a share of all; offsets do not count."""
    centred = x - x.mean(axis=1, keepdims=True)
    total = np.sum(centred**2)
    return float(np.sqrt(np.sum(_off_the_law(centred, wiring) ** 2) / total)) if total else 0.0


def obedience(raw: Floats, wiring: Floats, fs: float) -> Floats:
    """Return from 0 to 1 how far the raw leads obey the law at each sample; 0 where one is missing."""
    present = np.isfinite(raw.sum(axis=0))
    raw = _bridged(raw, present)
    off = _variance(_off_the_law(raw, wiring), WINDOW_SECONDS * fs).sum(axis=0)
    allowed = LAWFUL**2 * _variance(raw, SIGNAL_SECONDS * fs).sum(axis=0)
    return np.clip(2 - off / (allowed + 1e-300), 0, 1) * present


def tied(
    share: Floats, before: Floats, after: Floats, wiring: Floats, fs: float, *, levelled: bool
) -> Floats:
    """Make a step of cleaning, from `before` to `after`, obey the law by this share, the raw `obedience`.

    A lead from which the step took little is moved little, so a noisy lead does not spoil a quiet one. Unless
    the step has `levelled` the leads, they keep the offsets and rounding that they had off the law.
    """
    present = np.isfinite(after.sum(axis=0))
    if not present.any():
        return after
    before, known = _bridged(before, present), _bridged(after, present)
    doubt = _variance(before - known, WINDOW_SECONDS * fs)
    trust = 1 / (doubt / (doubt.max(axis=0) + 1e-300) + 1 / _WIDEST_TRUST)
    wanted = known if levelled else known - before
    return after + share * present * (_nearest_lawful(wanted, wiring, trust) - wanted)


def _bridged(x: Floats, present: Bools) -> Floats:
    return x if present.all() else np.array([bridge_gaps(row) for row in np.where(present, x, np.nan)])


def _nearest_lawful(x: Floats, wiring: Floats, trust: Floats) -> Floats:
    """Solve each sample's weighted least squares for leads I and II."""
    one, two = wiring.T
    a, b, c = np.array([one * one, one * two, two * two]) @ trust
    p, q = wiring.T @ (trust * x)
    return wiring @ (np.array([c * p - b * q, a * q - b * p]) / (a * c - b * b))


def _off_the_law(x: Floats, wiring: Floats) -> Floats:
    return x - wiring @ np.linalg.pinv(wiring) @ x


def _variance(x: Floats, length: float) -> Floats:
    size = round(length) | 1
    centred = x - ndimage.uniform_filter1d(x, round(length / 3) | 1)
    return ndimage.uniform_filter1d(centred**2, size).clip(0)
