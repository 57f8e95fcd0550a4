"""Pacing spikes, which smoothing must pass whole, and muscle twitches, which it must not leave standing."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from workbench.dsp.octaves import Octaves
from workbench.model import Floats
from workbench.model.arrays import Bools, runs

SPIKE_HZ, SPIKE_SECONDS, SPIKE_THRESHOLD = 100.0, 0.003, 6.0
TWITCH_SECONDS, COMPANY_SECONDS = 0.02, 0.75
SHARPER = 2.0
"""A spike stands this much further above the noise's power in the fastest bands than in those below."""
TALLER = 5.0
"""Or it is this many times the height that the noise around it passes for a twentieth of the time."""


def spikes(bands: Floats, noise: Floats, octaves: Octaves, between: Bools) -> Floats:
    """Return from 0 to 1 how surely each sample belongs to a spike."""
    fast = _first_spike_band(octaves)
    power = (bands[fast:] ** 2 / noise[fast:]).sum(axis=0)
    nearby = maximum_filter1d(power, 2 * round(SPIKE_SECONDS * octaves.fs) + 1)
    usual = np.sort(nearby[between][::4])
    # Measured against the tail of the noise, which twitching muscle makes long.
    threshold = SPIKE_THRESHOLD * max(float(usual[len(usual) * 9 // 10]), len(bands) - fast)
    return np.clip(nearby / threshold - 1, 0, 1)


def twitches(
    spiky: Bools, bands: Floats, noise: Floats, octaves: Octaves, between: Bools, lowest: int
) -> list[slice]:
    """Return the spikes between the beats that are just the largest of a burst, judged from band `lowest` up.

    With the rest of the burst smoothed away, such a one would be read as a pacemaker's.
    """
    fast, found = _first_spike_band(octaves), []
    if lowest >= fast or not (suspect := spiky & between).any():
        return []
    own, company = (round(seconds * octaves.fs) for seconds in (TWITCH_SECONDS, COMPANY_SECONDS))
    height = np.abs(bands[lowest:].sum(axis=0))
    for start, stop in runs(suspect).tolist():
        here, around = (slice(max(start - reach, 0), stop + reach) for reach in (own, company))
        if not between[here].all():
            continue
        power = (bands[:, start:stop] ** 2).max(axis=1)
        above = power / noise[:, start]
        blunt = power[fast:].max() < power[lowest:fast].max()
        like_noise = above[fast:].max() < SHARPER * above[lowest:fast].max()
        others = np.sort(height[around][between[around]])
        if blunt and like_noise and height[start:stop].max() < TALLER * others[len(others) * 19 // 20]:
            found.append(here)
    return found


def _first_spike_band(octaves: Octaves) -> int:
    return int(np.searchsorted(octaves.centres[:-1], SPIKE_HZ))
