"""The `hum` preset against a notch that is tuned with hindsight."""

from collections.abc import Iterator

import numpy as np

from workbench.engine.api import clean
from workbench.lab.accuracy.check import Case, Check, Figure, Observation, Pool
from workbench.lab.baselines import best_notched
from workbench.lab.measures import gain
from workbench.lab.noise import at_ratio, tones

LEADS, MAINS = ("ii", "v2", "v5"), (50.0, 60.0)
# Modulation depth, its bandwidth in Hz, and the true frequency over the nominal one.
HUMS = {
    "Steady hum": (0.0, 2.0, 1.0),
    "Fast modulation": (0.3, 2.0, 1.0),
    "Slow and detuned": (0.3, 0.3, 1.0025),
}


def _observe(case: Case) -> Iterator[Observation]:
    lead, mains = case.lead(LEADS[case.seed % len(LEADS)]), MAINS[case.seed % len(MAINS)]
    nominal = {k * mains: 1 / k for k in (1, 2, 3)}
    for kind, (depth, bandwidth, detuning) in HUMS.items():
        actual = {detuning * frequency: amplitude for frequency, amplitude in nominal.items()}
        noisy = lead.x + at_ratio(tones(lead.dice, actual, depth, bandwidth), lead.x, 0)
        yield (kind, "ours"), gain(lead.x, noisy, clean(noisy, lead.fs, "hum").signal)
        yield (kind, "notch"), gain(lead.x, noisy, best_notched(lead.x, noisy, lead.fs, nominal))


def _figures(pool: Pool) -> list[Figure]:
    figures, margins = [], []
    for kind in HUMS:
        ours, notch = pool.mean((kind, "ours")), pool.mean((kind, "notch"))
        figures += [Figure(f"{kind}: gain (dB)", ours), Figure(f"{kind}: best notch (dB)", notch)]
        margins.append(ours - notch)
    return [
        *figures,
        Figure("Hum: over the best notch, worst case (dB)", float(np.min(margins)), at_least=6),
        Figure("Hum: over the best notch, mean (dB)", float(np.mean(margins)), at_least=12),
    ]


CHECK = Check(
    "Hum",
    "Three harmonics of 50 or 60 Hz, as strong as the ECG, are added to one lead of each LUDB record. The "
    "`hum` preset is told nothing. The zero-phase notches are told the nominal frequencies, and their width "
    "is chosen for each record against the clean signal.",
    {"ludb": _observe},
    _figures,
)
