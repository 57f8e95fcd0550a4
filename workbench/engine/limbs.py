"""Keep the limb leads to II = I + III while they are cleaned, and say when the raw ones are not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from workbench.dsp.blas import one_thread
from workbench.dsp.limb_leads import LAWFUL, REACH_SECONDS, lawlessness, obedience, tied
from workbench.engine.grid import Grid
from workbench.engine.layer import digest
from workbench.engine.lead import Lead, Signal
from workbench.model import Channel, Floats, Notice
from workbench.model.leads import LIMB_WEIGHTS, standard_numbers

TILE_SECONDS, STAGGER_SECONDS = 10.0, 2.4
PROBES, PROBE_SECONDS = 5, 4.0


def limb_leads(channels: tuple[Channel, ...]) -> tuple[list[int], Floats]:
    """Return the numbers of the limb leads with each one's weights of I and II; none if fewer than three."""
    found = {name: k for name, k in standard_numbers(channels).items() if name in LIMB_WEIGHTS}
    kinds = {(channels[k].fs, channels[k].n_samples) for k in found.values()}
    if len(found) < 3 or len(kinds) > 1:
        return [], np.empty((0, 2))
    return list(found.values()), np.array([LIMB_WEIGHTS[name] for name in found])


def limb_notices(channels: tuple[Channel, ...]) -> tuple[Notice, ...]:
    """Warn if the limb leads break the law in most of a few stretches spread along the recording."""
    numbers, wiring = limb_leads(channels)
    if not numbers:
        return ()
    limbs = [channels[k] for k in numbers]
    grid = Grid(limbs[0].n_samples, max(round(PROBE_SECONDS * limbs[0].fs), 1))
    spread = np.unique(((np.arange(PROBES) + 0.5) / PROBES * len(grid)).astype(int)).tolist()
    probes = [np.array([limb.read(*grid.span(index)) for limb in limbs]) for index in spread]
    shares = [lawlessness(whole, wiring) for x in probes if (whole := x[:, np.isfinite(x).all(axis=0)]).size]
    if not shares or (share := float(np.median(shares))) < 2 * LAWFUL:
        return ()
    text = (
        f"The limb leads break II = I + III, by {share:.0%} of their size. A gain, a label or a polarity is "
        "wrong, so voltages and axes may be too."
    )
    return (Notice("warning", text, kind="limb leads"),)


class Tie:
    """A step of cleaning on the limb leads, made to obey the law that the raw ones do."""

    def __init__(
        self,
        leads: Sequence[Lead],
        wiring: Floats,
        before: Sequence[Signal],
        after: Sequence[Signal],
        *,
        levelled: bool,
    ) -> None:
        self._leads, self._wiring, self._before, self._after = leads, wiring, before, after
        self._levelled, fs = levelled, leads[0].channel.fs
        self._margin = round(REACH_SECONDS * fs)
        size, stagger = max(round(TILE_SECONDS * fs), 64), round(STAGGER_SECONDS * fs)
        self._grid = Grid(leads[0].channel.n_samples, size, stagger)
        self._keys: dict[int, bytes] = {}

    def fingerprint(self, start: int, stop: int) -> bytes:
        return digest(*map(self._key, self._grid.touching(start, stop)))

    def read(self, row: int, start: int, stop: int) -> Floats:
        indices, channels = self._grid.touching(start, stop), tuple(lead.channel for lead in self._leads)
        tiles = (
            self._leads[0].cache.get((channels, self._key(k)), partial(self._compute, k)) for k in indices
        )
        first = self._grid.span(indices[0])[0]
        return np.concatenate([tile[row] for tile in tiles])[start - first : stop - first]

    def _key(self, index: int) -> bytes:
        if (known := self._keys.get(index)) is None:
            span = self._grid.span(index, self._margin)
            if len(self._keys) > 256:
                self._keys.clear()
            parts = (signal.fingerprint(*span) for signal in self._after)
            known = self._keys[index] = digest(b"tie %d" % index, *parts)
        return known

    @one_thread
    def _compute(self, index: int) -> Floats:
        (start, stop), (first, last) = self._grid.span(index, self._margin), self._grid.span(index)
        cache, fs = self._leads[0].cache, self._leads[0].channel.fs

        def read(signals: Iterable[Signal]) -> Floats:
            return np.array([signal.read(start, stop) for signal in signals])

        share = cache.get(
            (*(lead.channel for lead in self._leads), "obedience", index),
            lambda: obedience(read(lead.raw for lead in self._leads), self._wiring, fs),
        )
        lawful = tied(share, read(self._before), read(self._after), self._wiring, fs, levelled=self._levelled)
        return lawful[:, first - start : last - start].copy()


@dataclass(frozen=True, eq=False)
class Tied:
    """One lead of a `Tie`."""

    tie: Tie
    row: int

    def fingerprint(self, start: int, stop: int) -> bytes:
        return self.tie.fingerprint(start, stop)

    def read(self, start: int, stop: int) -> Floats:
        return self.tie.read(self.row, start, stop)


@dataclass(frozen=True, eq=False)
class Derived:
    """A limb lead that was not recorded, as it follows from the cleaned leads I and II."""

    one: Signal
    two: Signal
    weights: tuple[float, float]

    def fingerprint(self, start: int, stop: int) -> bytes:
        return digest(self.one.fingerprint(start, stop), self.two.fingerprint(start, stop))

    def read(self, start: int, stop: int) -> Floats:
        return self.weights[0] * self.one.read(start, stop) + self.weights[1] * self.two.read(start, stop)
