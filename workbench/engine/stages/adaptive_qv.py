"""Smoothing whose weights are chosen from the data."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.dsp.quadratic_variation import local_qv
from workbench.engine.stage import Applied, Block
from workbench.engine.wave_weights import PAPER_RATIOS, WaveWeighted, at_rate


@dataclass(frozen=True, kw_only=True)
class AdaptiveQV(WaveWeighted):
    key: ClassVar[str] = "adaptive_qv"
    label: ClassVar[str] = "Adaptive QV"
    summary: ClassVar[str] = "Smooths each wave as much as the noise around it calls for."
    rank: ClassVar[int] = 0

    def margin(self, fs: float) -> float:
        return 1.0

    def apply(self, block: Block) -> Applied:
        if len(block.x) < 4 or not np.ptp(block.x):
            return Applied(block.x)
        master = 200 * np.median(np.abs(np.diff(block.x, 2))) ** 2 / np.var(block.x) / 3 + 1e-2
        lambdas = {name: master * ratio for name, ratio in PAPER_RATIOS.items()} | self.fixed_lambdas()
        weight = at_rate(self.per_sample(lambdas, block.marks, len(block.x)), block.fs)
        return Applied(local_qv(block.x, np.minimum(weight[:-1], weight[1:])), self.report(lambdas))
