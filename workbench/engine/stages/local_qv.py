"""Local quadratic variation with the ν penalty, as in the joint paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from workbench.dsp.quadratic_variation import band_rows, joint_qv, qv_gain, qv_memory, widened_lines
from workbench.dsp.qv_choice import choose_weights, choose_width
from workbench.engine.parameters import number, switch
from workbench.engine.references import JOINT_DENOISING
from workbench.engine.stage import NO_LINES, Applied, Block, Situation
from workbench.engine.tones import Tones
from workbench.engine.wave_weights import HIGHEST_LAM, LOWEST_LAM, WaveWeighted, at_rate, lam_field
from workbench.model import WAVE_CLASSES, Floats

NARROWEST_HZ, WIDEST_HZ = 0.05, 3.0
CONTEXT_SECONDS = 1.25
"""More than the memory of any automatic λ, so that fixing the sliders where they stand changes nothing."""


@dataclass(frozen=True, kw_only=True)
class LocalQV(WaveWeighted):
    """The paper's equation (8), solved on each tile with exactly the values that are reported."""

    key: ClassVar[str] = "local_qv"
    label: ClassVar[str] = "Joint QV (Fasano–Villani)"
    summary: ClassVar[str] = "Smooths each wave by its own λ, while ν suppresses the listed frequencies."
    references: ClassVar[tuple[str, ...]] = (JOINT_DENOISING,)
    rank: ClassVar[int] = 20
    uses_tones: ClassVar[bool] = True

    lam: float | None = lam_field(
        60.0, "λ master", "Smoothing of all waves at once. Larger is smoother.", auto=True
    )
    linked: bool = switch(True, "Link by the paper's ratios", help="Moving one λ moves all of them.")
    nu: float = number(
        1000.0,
        "ν",
        1e-6,
        1e4,
        log=True,
        zero_is_off=True,
        slider=(1e-5, 1.0),
        help="Penalty on energy at the listed frequencies. From about 0.1 up, none is left. "
        "After a Hum step it acts on what that has left there.",
    )
    width: float | None = number(
        0.0,
        "Line width",
        NARROWEST_HZ,
        WIDEST_HZ,
        unit="Hz",
        log=True,
        auto=True,
        zero_is_off=True,
        help="The band that ν acts on around each of the four lowest frequencies. Drifting hum needs more.",
    )

    def idle(self, situation: Situation) -> dict[str, str]:
        idle = super().idle(situation)
        if not situation.tones.frequencies:
            return idle | dict.fromkeys(("nu", "width"), NO_LINES)
        return idle if self.nu else idle | {"width": "No effect while ν is off."}

    def margin(self, fs: float) -> float:
        fixed = self.fixed_lambdas()
        memory = qv_memory(at_rate(max(fixed.values(), default=0.0), fs)) / fs
        if self.width == 0 and len(fixed) == len(WAVE_CLASSES):
            return memory
        return max(memory, CONTEXT_SECONDS)

    def apply(self, block: Block) -> Applied:
        lambdas = self.fixed_lambdas()
        if len(lambdas) < len(WAVE_CLASSES):
            lambdas = _automatic_lambdas(block) | lambdas
        width = _automatic_width(block) if self.width is None else self.width
        signal = _solved(block, self.weights(lambdas, block), width, self.nu)
        return Applied(signal, self.report(lambdas) | {"width": width})

    def response(self, frequencies: Floats, fs: float, tones: Tones) -> Mapping[str, Floats] | None:
        if len(self.fixed_lambdas()) < len(WAVE_CLASSES):  # it was skipped, so nothing was chosen
            return None
        within = np.zeros_like(frequencies)
        for tone in tones.frequencies:
            reach = (self.width or 0.0) / 2 if tone in widened_lines(tones.frequencies) else 0.0
            within += np.sinc(np.maximum(np.abs(frequencies - tone) - reach, 0) * self.tile_seconds) ** 2
        gains = {}
        for name, lam in self.fixed_lambdas().items():
            smoothed = qv_gain(frequencies, at_rate(lam, fs), fs)
            penalty = self.nu * self.tile_seconds * fs * smoothed
            gains[name] = smoothed * (1 - np.minimum(within, 1) * penalty / (1 + penalty))
        return gains


def _solved(block: Block, weights: Floats | float, width: float, nu: float) -> Floats:
    rows = band_rows(block.tones.frequencies, width, len(block.x), block.fs)
    # An offset has energy at every frequency between bins, which the penalty would turn into a tone.
    level = block.x.mean()
    return joint_qv(block.x - level, block.fs, weights, rows, nu) + level


def _automatic_width(block: Block) -> float:
    def choose() -> float:
        width = choose_width(block.x, block.fs, block.marks, block.tones.frequencies, WIDEST_HZ)
        return max(width, NARROWEST_HZ)

    return block.remember(("width", block.tones), choose)


def _automatic_lambdas(block: Block) -> dict[str, float]:
    """Choose from the signal with its hum taken out, so that no λ moves when ν does."""

    def choose() -> dict[str, float]:
        weights = choose_weights(_solved(block, 0.0, _automatic_width(block), 1.0), block.fs, block.marks)
        lambdas = np.clip(weights / at_rate(1.0, block.fs), LOWEST_LAM, HIGHEST_LAM)
        return dict(zip(WAVE_CLASSES, lambdas.tolist(), strict=True))

    return block.remember(("lambdas", block.tones), choose)
