"""Smoothing whose weights are chosen from the data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.dsp.adaptive_smoothing import adaptive_smooth
from workbench.dsp.quadratic_variation import local_qv, qv_weight
from workbench.engine.stage import Applied, Block
from workbench.engine.wave_weights import HIGHEST_LAM, LOWEST_LAM, WaveWeighted, at_rate, per_difference
from workbench.model import WAVE_CLASSES, Floats

CONTEXT_SECONDS = 1.0


@dataclass(frozen=True, kw_only=True)
class AdaptiveQV(WaveWeighted):
    """Each automatic λ is that of the local QV which keeps as much of the spectrum in that class.

    A λ set by the user works from the automatic result: a larger one smooths it further by local QV, and a
    smaller one gives back part of what was removed. So nothing jumps when a slider is first touched.
    """

    key: ClassVar[str] = "adaptive_qv"
    label: ClassVar[str] = "Adaptive smoothing"
    summary: ClassVar[str] = "Smooths each wave as much as the noise around it calls for."
    rank: ClassVar[int] = 0
    stagger_seconds: ClassVar[float] = 5.0

    def margin(self, fs: float) -> float:
        # One margin for the whole range of the sliders lets them reuse the automatic result.
        return CONTEXT_SECONDS

    def apply(self, block: Block) -> Applied:
        signal, chosen = block.remember("automatic", lambda: _automatic(block))
        wanted = chosen | self.fixed_lambdas()
        if wanted != chosen:
            signal = self._steered(block, signal, chosen, wanted)
        return Applied(signal, self.report(wanted))

    def _steered(
        self, block: Block, automatic: Floats, chosen: Mapping[str, float], wanted: Mapping[str, float]
    ) -> Floats:
        had = block.remember("weights", lambda: self._weights(chosen, block))
        asked = self._weights(wanted, block)
        # If the automatic result were QV at `had`, either step would turn it into QV at `asked` exactly.
        less, more = np.maximum(1 - asked / had, 0), np.maximum(1 - had / asked, 0)
        signal = automatic
        if less.any():
            signal = signal + local_qv(less * (block.x - automatic), per_difference(asked * (less > 0)))
        if more.any():
            signal = signal + more * (local_qv(signal, per_difference(asked * (more > 0))) - signal)
        return signal

    def _weights(self, lambdas: Mapping[str, float], block: Block) -> Floats:
        return at_rate(self.per_sample(lambdas, block.marks, len(block.x)), block.fs)


def _automatic(block: Block) -> tuple[Floats, dict[str, float]]:
    """Return the smoothed block and its λ per class; a class that is absent gets that of the whole block."""
    signal, kept = adaptive_smooth(block.x, block.fs, block.marks)
    classes = block.marks.classes(len(kept))
    counts = np.bincount(classes, minlength=len(WAVE_CLASSES))
    totals = np.bincount(classes, kept, len(WAVE_CLASSES))
    means = np.where(counts, totals / np.maximum(counts, 1), kept.mean())
    lambdas = np.clip(qv_weight(means) / at_rate(1.0, block.fs), LOWEST_LAM, HIGHEST_LAM)
    return signal, dict(zip(WAVE_CLASSES, lambdas.tolist(), strict=True))
