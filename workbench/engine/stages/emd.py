"""Empirical mode decomposition with the two-weight LMS filter, in four structures."""

from dataclasses import dataclass
from typing import ClassVar

from workbench.dsp import emd_structures
from workbench.dsp.emd import Decomposition, decompose
from workbench.dsp.lms import lms_width
from workbench.engine.parameters import choice, number
from workbench.engine.references import EMD
from workbench.engine.stage import Applied, Block, Situation, Stage
from workbench.engine.stages.lms import mu_at, mu_field
from workbench.engine.stages.notch import misfits
from workbench.model import Floats, Notice

STRUCTURES = ("lms-on-imf", "imf-as-reference", "direct", "indirect")
DISTORTIONS = {
    "imf-as-reference": "With an IMF as reference, the part of the ECG in that IMF is cancelled too.",
    "indirect": "Indirect subtraction also takes the fast part of each QRS.",
}
SETTLING_SECONDS_HZ = 2.0
"""A band 1 Hz wide settles to 0.2 % in this many seconds."""


@dataclass(frozen=True, kw_only=True)
class EmpiricalModes(Stage):
    """The structures, our reading of a paper available only in part, are set out in `dsp.emd_structures`."""

    key: ClassVar[str] = "emd"
    label: ClassVar[str] = "EMD (Suchetha–Kumaravel)"
    summary: ClassVar[str] = "Splits the signal into modes and takes the hum from those that hold it."
    slot: ClassVar[str] = "narrowband"
    references: ClassVar[tuple[str, ...]] = (EMD,)
    rank: ClassVar[int] = 30
    uses_tones: ClassVar[bool] = True

    structure: str = choice(
        "direct",
        "Structure",
        STRUCTURES,
        help="Run an LMS on the hum's IMF or with it as reference, or subtract its hum band or fast part.",
    )
    mu: float = mu_field("Speed of adaptation of the two LMS structures, as at 1 kHz.")
    width: float = number(
        1.7,
        "Width",
        0.1,
        10,
        unit="Hz",
        log=True,
        help="The band that direct subtraction takes from the IMF.",
    )

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (Notice("warning", DISTORTIONS[self.structure]),) if self.structure in DISTORTIONS else ()

    def idle(self, situation: Situation) -> dict[str, str]:
        unused = {"direct": ("mu",), "indirect": ("mu", "width")}.get(self.structure, ("width",))
        return dict.fromkeys(unused, "No effect in this structure.") | super().idle(situation)

    def margin(self, fs: float) -> float:
        return 1 + SETTLING_SECONDS_HZ / self._width(fs)

    def apply(self, block: Block) -> Applied:
        if not (frequencies := block.tones.frequencies):
            return Applied(block.x)
        parts = block.remember(frequencies, lambda: decompose(block.x, block.fs, frequencies, until_hum=True))
        notices = tuple(
            Notice("info", f"{f:g} Hz is left where no IMF holds it.")
            for f in frequencies
            if f not in parts.hum_imfs
        )
        if self.structure not in DISTORTIONS:
            notices += misfits(block, self._width(block.fs))
        return Applied(block.x - self._hum(parts, block), notices=notices)

    def _hum(self, parts: Decomposition, block: Block) -> Floats:
        match self.structure:
            case "lms-on-imf":
                return emd_structures.lms_on_imf(parts, block.fs, mu_at(self.mu, block.fs))
            case "imf-as-reference":
                return emd_structures.imf_as_reference(parts, block.x, mu_at(self.mu, block.fs))
            case "direct":
                return emd_structures.direct_subtraction(parts, block.fs, self.width)
        return emd_structures.indirect_subtraction(parts, block.fs)

    def _width(self, fs: float) -> float:
        """Return the band in Hz that the chosen structure takes around a frequency."""
        if self.structure in ("direct", "indirect"):
            return self.width
        return lms_width(mu_at(self.mu, fs), fs)
