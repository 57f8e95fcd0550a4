"""A session in words, without reading any samples."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from workbench.engine.wording import lowered, recipe_title
from workbench.model import Notice
from workbench.model.times import clock

if TYPE_CHECKING:
    from workbench.lab.noise import Noise
    from workbench.session.session import Session

MOST_NAMES = 16


def alterations(session: Session) -> tuple[Notice, ...]:
    """Return what every result must say was done to the signal before it was cleaned."""
    lab, channels, texts = session.lab, session.source.recording.channels, []
    if lab.heart:
        texts.append("This is a synthetic ECG.")
    if lab.noise:
        texts.append(_noise_in_words(lab.noise, has_recording=lab.recorded is not None))
    if inverted := [channel.name for k, channel in enumerate(channels) if k in session.work.inverted]:
        texts.append(f"Inverted before cleaning: {' and '.join(inverted)}.")
    if on_reading := session.source.settings.invert:
        texts.append(f"Inverted on reading: {' and '.join(on_reading)}.")
    return tuple(Notice("warning", text, kind="altered") for text in texts)


def _noise_in_words(noise: Noise, *, has_recording: bool) -> str:
    unused = ["level_truth", *["recorded"] * (not has_recording)]
    unused += ["frequency", "harmonics", "modulation", "drift"] * (not noise.hum)
    unused += ["modulation_bandwidth"] * (not (noise.hum and noise.modulation))
    settings = ", ".join(
        f"{lowered(parameter.label)} {value:g} {parameter.unit}".rstrip()
        for name, parameter in noise.parameters().items()
        if name not in unused and (value := getattr(noise, name))
    )
    levels = f"{settings}; levels are rms, as a share of the signal's" if settings else "every level off"
    levelled = " It levelled the signal's baseline first." * noise.level_truth
    return f"The noise lab added noise before cleaning ({levels}).{levelled}"


def as_text(session: Session) -> str:
    return "\n".join([f"Session on {session.recording.name}", *(f"  {a}: {b}" for a, b in _rows(session))])


def as_html(session: Session) -> str:
    cell = '<{0} style="text-align:left">{1}</{0}>'.format
    rows = "".join(f"<tr>{cell('th', escape(a))}{cell('td', escape(b))}</tr>" for a, b in _rows(session))
    return f"<table><caption>Session on {escape(session.recording.name)}</caption>{rows}</table>"


def _rows(session: Session) -> list[tuple[str, str]]:
    recording, work = session.recording, session.work
    rows = [("Length", ", ".join(filter(None, (clock(recording.duration), recording.format))))]
    alike: dict[str, list[str]] = {}
    for channel in session.signals.channels:
        alike.setdefault(f"{channel.fs:g} Hz, {channel.unit or 'no unit'}", []).append(channel.name)
    for kind, names in alike.items():
        more = f" and {len(names) - MOST_NAMES} more" * (len(names) > MOST_NAMES)
        rows.append(("Channels", f"{', '.join(names[:MOST_NAMES])}{more} ({kind})"))
    rows.append(("Cleaning", recipe_title(session.recipe)))
    counts = {
        "Marks placed": sum(len(edits.placed) for edits in work.edits.values()),
        "Marks erased": sum(len(edits.erased) for edits in work.edits.values()),
        "Notes": len(work.notes),
        "Excluded spans": len(work.excluded),
        "Annotations": len(recording.annotations),
    }
    rows += [(name, f"{count:,}") for name, count in counts.items() if count]
    said = (*session.alterations, *session.source.notices, *recording.warnings, *session.recipe.notices)
    return rows + [("Warning", str(each)) for each in said]
