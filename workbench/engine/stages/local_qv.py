"""Local quadratic variation with the ν penalty, as in the joint paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.dsp.quadratic_variation import joint_qv, qv_gain, qv_memory
from workbench.engine.parameters import number, switch
from workbench.engine.stage import Applied, Block
from workbench.engine.tones import Tones
from workbench.engine.wave_weights import WaveWeighted, at_rate, lam_field, per_difference
from workbench.model import Floats


@dataclass(frozen=True, kw_only=True)
class LocalQV(WaveWeighted):
    key: ClassVar[str] = "local_qv"
    label: ClassVar[str] = "Local QV with ν (Fasano–Villani)"
    summary: ClassVar[str] = "Smooths each wave by its own λ, while ν suppresses the listed frequencies."
    rank: ClassVar[int] = 20
    uses_tones: ClassVar[bool] = True

    lam: float | None = lam_field(60.0, "λ master", "Smoothing of all waves at once. Larger is smoother.")
    linked: bool = switch(True, "Link by the paper's ratios", help="Moving one λ moves all of them.")
    nu: float = number(
        1000.0,
        "ν",
        1e-6,
        1e4,
        log=True,
        zero_is_off=True,
        help="Penalty on energy at the listed frequencies.",
    )

    def margin(self, fs: float) -> float:
        return qv_memory(at_rate(max(self.fixed_lambdas().values()), fs)) / fs

    def apply(self, block: Block) -> Applied:
        lambdas = self.fixed_lambdas()
        weight = at_rate(self.per_sample(lambdas, block.marks, len(block.x)), block.fs)
        # An offset has energy at every frequency between bins, which the penalty would turn into a tone.
        level = block.x.mean()
        signal = (
            joint_qv(block.x - level, block.fs, per_difference(weight), block.tones.frequencies, self.nu)
            + level
        )
        return Applied(signal, self.report(lambdas))

    def response(self, frequencies: Floats, fs: float, tones: Tones) -> Mapping[str, Floats]:
        penalty = np.zeros_like(frequencies)
        for tone in tones.frequencies:
            leakage = np.sinc((frequencies - tone) * self.tile_seconds) ** 2
            penalty += leakage * self.nu / (self.nu + 1 / (self.tile_seconds * fs))
        return {
            name: qv_gain(frequencies, at_rate(lam, fs), fs) * np.clip(1 - penalty, 0, 1)
            for name, lam in self.fixed_lambdas().items()
        }
