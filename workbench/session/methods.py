"""What was done to a channel, as a paragraph for a paper."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from workbench.analysis.inspection import Inspection, pieces
from workbench.engine import references, wave_weights
from workbench.engine.cache import Cache
from workbench.engine.layer import TileReport
from workbench.engine.parameters import Parameter, Value
from workbench.engine.recipe_file import preset_name
from workbench.engine.stage import Situation, Stage
from workbench.engine.stages import lms, mqv
from workbench.engine.stages.emd import EmpiricalModes
from workbench.engine.stages.local_qv import LocalQV
from workbench.engine.stages.qv_baseline import QVBaseline
from workbench.engine.stages.tracker import Tracker
from workbench.engine.tones import NO_TONES, SAME_LINE_HZ
from workbench.engine.wave_weights import FIELD_OF_CLASS, WaveWeighted
from workbench.engine.wording import lowered, value_text
from workbench.io.provenance import without_quotations
from workbench.model import Marks, Progress
from workbench.model.leads import lead_name, standard_numbers
from workbench.model.notice import in_words, merged
from workbench.model.spans import Span, samples_of
from workbench.model.version import __version__
from workbench.session.beside import UNUSED_WORK

if TYPE_CHECKING:
    from workbench.session.session import Session

PURPOSES = {
    "baseline": "Baseline removal",
    "narrowband": "Hum removal",
    "smoothing": "Denoising",
    "modulation": "Beat enhancement",
}
REFERENCE_RATES = (
    ((WaveWeighted, QVBaseline), wave_weights.REFERENCE_FS),
    ((mqv.ModulatedQV, Tracker), mqv.REFERENCE_FS),
    ((lms.TwoWeightLMS, EmpiricalModes), lms.REFERENCE_FS),
)
"""The sampling rate at which a stage states its λ or μ; what it applies is scaled from that."""


class _Citations:
    """Numbers references in the order in which they are first cited."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def cite(self, cited: Sequence[str]) -> str:
        numbers = sorted(self.numbers.setdefault(each, len(self.numbers) + 1) for each in cited)
        return f"[{', '.join(map(str, numbers))}]"


def methods_text(session: Session, index: int, span: Span, progress: Progress) -> str:
    pipeline, citations = session.pipeline(index, cache=Cache()), _Citations()
    first, last = samples_of(span, pipeline.channel)
    inspection, reports = Inspection(pipeline, span, session.work.excluded), pipeline.reports(0, 0)
    for start, stop in pieces(first, last, len(session.signals.group(index))):
        progress((start - first) / (last - first))
        inspection.read(start, stop)
        for gathered, new in zip(reports, pipeline.reports(start, stop), strict=True):
            gathered |= new
    choices, recipe = inspection.result(), session.recipe
    # A stage that left this channel alone has no tiles.
    ran = [(stage, [*tiles.values()]) for stage, tiles in zip(recipe.stages, reports, strict=True) if tiles]
    sentences = [*_opening(session, index, span, citations, cleaned=bool(ran))]
    marks = pipeline.marks.within(first, last) if recipe.use_beats and ran else None
    for stage, tiles in ran:
        sentences += _step(stage, tiles, marks, pipeline.channel.fs, citations)
    if any(stage.uses_marks or (stage.uses_tones and recipe.tones.automatic) for stage, _ in ran):
        sentences += _marking(session, index, span, marks)
    of_steps = {notice.text for _, tiles in ran for tile in tiles for notice in tile.notices}
    notices = without_quotations(merged([*session.notices, *choices.notices]))
    notices = tuple(each for each in notices if each.kind != UNUSED_WORK and each.text not in of_steps)
    for title, severity in (("Cautions:", "warning"), ("Notes:", "info")):
        if texts := in_words(notice for notice in notices if notice.severity == severity):
            sentences += [title, *texts]
    listed = [f"[{number}] {reference}" for reference, number in citations.numbers.items()]
    return "\n".join([" ".join(sentences), *["", "References"] * bool(listed), *listed]) + "\n"


def _opening(
    session: Session, index: int, span: Span, citations: _Citations, *, cleaned: bool
) -> Iterator[str]:
    channel, preset = session.signals.channels[index], preset_name(session.recipe)
    subject = (
        f"Channel {lead_name(channel)}, sampled at {channel.fs:g} Hz, "
        f"from {round(span[0], 3):.10g} to {round(span[1], 3):.10g} s,"
    )
    program = f"ECG Workbench {__version__}"
    if cleaned:
        yield f"{subject} was cleaned with {program}{f' (preset “{preset}”)' if preset else ''}."
    else:
        yield f"{subject} was read with {program}, and no cleaning was applied to it."
    if session.lab.heart:
        yield f"The signal was generated after the model in {citations.cite([references.SYNTHETIC_ECG])}."
    if cleaned and session.recipe.together:
        if index >= session.signals.n_recorded:
            yield "It was derived from the cleaned leads I and II; the values below are those of II."
        elif (count := len(session.signals.group(index))) > 1:
            yield f"The {count} leads of the heart were cleaned together."


def _step(
    stage: Stage, tiles: list[TileReport], marks: Marks | None, fs: float, citations: _Citations
) -> Iterator[str]:
    purpose = PURPOSES.get(stage.slot, stage.slot.capitalize())
    with_lines = [tones for tile in tiles if (tones := tile.tones.below(fs / 2)).frequencies]
    # A setting that acted in a single tile is stated.
    idle = set.intersection(*({*stage.idle(Situation(tones, marks))} for tones in with_lines or [NO_TONES]))
    if stage.slot == "narrowband" and stage.uses_tones and not with_lines:
        yield f"{purpose} ({stage.label}) had no line to remove, and changed nothing."
    else:
        basis = f", based on {citations.cite(stage.references)}" if stage.references else ""
        fixed, chosen, equivalent = _settings(stage, tiles, idle)
        yield f"{purpose}: {stage.label}{basis}{', with ' * bool(fixed)}{', '.join(fixed)}."
        if with_lines and (stage.slot == "narrowband" or getattr(stage, "nu", True)):
            yield _lines([tones.frequencies for tones in with_lines], len(tiles))
        if chosen:
            yield f"From the signal it chose {', '.join(chosen)}."
        if equivalent:
            yield (
                "It set its own strength from the signal; these equivalent values describe the result and "
                f"were not applied: {', '.join(equivalent)}."
            )
        rate = next((rate for kinds, rate in REFERENCE_RATES if isinstance(stage, kinds)), fs)
        symbols = [symbol for symbol in "λμ" if symbol in "".join(fixed + chosen + equivalent)]
        if symbols and rate != fs:
            yield f"Here {symbols[0]} is stated as at {rate:g} Hz, and scales with the sampling rate."
    yield from dict.fromkeys(notice.text for tile in tiles for notice in tile.notices)


def _settings(
    stage: Stage, tiles: list[TileReport], idle: set[str]
) -> tuple[list[str], list[str], list[str]]:
    """Return in words the settings that were fixed, those that it chose, and those that only describe it."""
    choices = [each for tile in tiles for each in tile.choices]
    filled, left_out = stage.filled(choices), {"enabled", *idle}
    given = {name: getattr(stage, name) for name in stage.parameters()}
    if isinstance(stage, WaveWeighted):
        left_out |= {"lam", "linked"}  # they only work the controls
        lambdas = {FIELD_OF_CLASS[wave]: lam for wave, lam in stage.fixed_lambdas().items()}
        given |= lambdas
        if isinstance(stage, LocalQV) and lambdas and "nu" not in idle and stage.nu:
            # Even where no wave takes it, the largest λ sets the length of the stretch that ν acts on.
            left_out.discard(max(lambdas, key=lambdas.__getitem__))
    fixed: list[str] = []
    chosen: list[str] = []
    equivalent: list[str] = []
    for name, parameter in stage.parameters().items():
        if name in left_out:
            continue
        label = lowered(parameter.label)
        if (value := given[name]) is not None:
            value = getattr(filled, name) if parameter.kind == "choice" else value
            fixed.append(
                f"{'its result steered to an equivalent ' * parameter.equivalent}{label} = "
                + _exactly(parameter, value)
            )
        elif seen := [each[name] for each in choices if name in each]:
            low, high = (value_text(parameter, end(seen)) for end in (min, max))
            spread = f" (median; range {low} to {high})" * (low != high)
            typical = value_text(parameter, sorted(seen)[len(seen) // 2])
            (equivalent if parameter.equivalent else chosen).append(f"{label} = {typical}{spread}")
    return fixed, chosen, equivalent


def _exactly(parameter: Parameter, value: Value) -> str:
    if parameter.zero_is_off and value == 0:
        return "off"
    if isinstance(value, float):
        return f"{value:g} {parameter.unit}".rstrip()
    return value_text(parameter, value)


def _lines(per_tile: list[tuple[float, ...]], n_tiles: int) -> str:
    """Name every line that was removed anywhere; the window names only the usual ones."""
    groups: list[list[float]] = []
    for frequency in sorted(f for frequencies in per_tile for f in frequencies):
        if groups and frequency - groups[-1][0] < SAME_LINE_HZ:
            groups[-1].append(frequency)
        else:
            groups.append([frequency])
    named = (
        f"{group[len(group) // 2]:.2f} Hz"
        + f" (in {len(group)} of {n_tiles} segments)" * (len(group) < n_tiles)
        for group in groups
    )
    return f"It acted at {', '.join(named)}."


def _marking(session: Session, index: int, span: Span, marks: Marks | None) -> Iterator[str]:
    if marks is None:
        yield "The methods were given no P, QRS or T marks."
        return
    signals = session.signals
    if session.recipe.together and index >= signals.n_recorded:
        index = standard_numbers(signals.channels)["II"]
    owner = session.mark_owner(index)
    if not len(marks):
        yield "No P, QRS or T wave was marked in this span."
    elif session.work.edits_of(owner).proposed is not None:
        yield "The P, QRS and T marks were supplied, not detected."
    elif session.lab.heart and signals.detector(owner) is session.source.recording.marks:
        yield "The P, QRS and T marks were the exact ones of the synthetic signal."
    else:
        yield "The P, QRS and T waves were marked by the program's delineator, a trained neural network."
    if owner != index:
        yield f"The marks were those of {lead_name(signals.channels[owner])}."
    # Leads that are cleaned together help one another, so edits on any of them count.
    company = signals.group(index) if session.recipe.together else (index,)
    for each in sorted(set(map(session.mark_owner, company))):
        edits, samples = session.work.edits_of(each), samples_of(span, signals.channels[each])
        placed, erased = len(edits.placed.within(*samples)), len(edits.erased.within(*samples))
        if placed or erased:
            name = lead_name(signals.channels[each])
            yield f"Marks on {name} were edited by hand: {placed:,} placed and {erased:,} erased."
