"""A reader's review, the calipers and the proposed analysis as the JSON values of a workspace."""

from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.rhythm.analysis import REVIEWED
from workbench.analysis.rhythm.proposal import MOMENTS, Proposal
from workbench.analysis.rhythm.scan import BOUNDS, HOP_SECONDS
from workbench.model import InputError
from workbench.model.calipers import Calipers, Leg
from workbench.model.rhythm import LABELS, Judgement, Relabelled, Review, Verdict
from workbench.session.entries import Entries, checked
from workbench.session.packing import pack, unpack

_LARGEST_FAMILY = 1_000_000
_MOST_ROWS = 64


def review_to_json(review: Review) -> dict[str, Any]:
    beats = review.beats
    return {
        "beats": _table([beats.time, beats.code, beats.family], "<f8"),
        "findings": [each._asdict() for each in review.judgements],
        "bounds": list(review.bounds),
        "file_labels": review.file_labels,
    }


def review_from_json(content: object) -> Review:
    entries = Entries(content, "review", ("beats", "findings", "bounds", "file_labels"))
    time, code, family = _rows(entries, "beats", "<f8", 3, 3)
    _check(
        "review",
        np.diff(time, prepend=0) >= 0,
        np.isin(code, range(len(LABELS))),
        (family >= REVIEWED) & (family < _LARGEST_FAMILY),
    )
    bounds = tuple(each and checked(each, float, "bounds") for each in entries.need("bounds", list))
    if len(bounds) != len(BOUNDS):
        raise InputError(f'"bounds" must list {len(BOUNDS)} values.')
    return Review(
        beats=Relabelled(time, code.astype(np.int8), family.astype(np.int32)),
        judgements=tuple(map(_judgement, entries.each("findings", dict))),
        bounds=bounds,
        file_labels=bool(entries.get("file_labels", bool)),
    )


def calipers_to_json(calipers: Calipers) -> dict[str, Any]:
    legs = [{"time": float(time), "value": value and float(value)} for time, value in calipers.legs]
    return {"legs": legs, "channel": calipers.channel, "on_raw": calipers.on_raw}


def calipers_from_json(content: object) -> Calipers:
    entries = Entries(content, "calipers", ("legs", "channel", "on_raw"))
    legs = [Entries(each, "legs", Leg._fields) for each in entries.each("legs", dict)]
    if len(legs) != 2:
        raise InputError("Calipers have two legs.")
    first, second = (Leg(each.need("time", float), each.get("value", float)) for each in legs)
    return Calipers((first, second), entries.get("channel", int), bool(entries.get("on_raw", bool)))


def analysis_to_json(numbers: tuple[int, ...], found: Proposal) -> dict[str, Any]:
    whole = [np.diff(found.peak, prepend=0), found.code, found.family, found.in_af, found.lone_p]
    return {
        "channels": list(map(int, numbers)),
        "fs": float(found.fs),
        "duration": float(found.duration),
        "beats": _table(whole, "<i8"),
        "bounds": _table(found.bounds.T, "<f4"),
        "places": _table(found.place.T, "<f2"),
        "moments": _table([found.moments, found.stirring, *found.spoilt.T], "i1"),
    }


def analysis_from_json(content: object) -> tuple[tuple[int, ...], Proposal]:
    names = "channels", "fs", "duration", "beats", "bounds", "places", "moments"
    entries = Entries(content, "analysis", names)
    fs, duration = entries.need("fs", float), entries.need("duration", float)
    steps, code, family, in_af, lone_p = _rows(entries, "beats", "<i8", 5, 5)
    bounds = _rows(entries, "bounds", "<f4", len(BOUNDS), len(BOUNDS)).T
    place = _rows(entries, "places", "<f2", 1, _MOST_ROWS).T
    moments, stirring, *spoilt = _rows(entries, "moments", "i1", 3, _MOST_ROWS)
    fitting = (
        fs > 0
        and len(steps) == len(bounds) == len(place)
        and len(moments) == np.ceil(duration / HOP_SECONDS) > 0
    )
    _check(
        "analysis",
        fitting,
        steps >= 0,
        np.isin(code, range(len(LABELS))),
        (family >= 0) & (family < REVIEWED),
        np.isin(moments, MOMENTS),
        np.isfinite(place),
    )
    by_beat = (
        np.cumsum(steps),
        code.astype(np.int8),
        family.astype(np.int32),
        place,
        bounds,
        in_af > 0,
        lone_p > 0,
    )
    proposal = Proposal(fs, duration, *by_beat, moments, stirring > 0, np.transpose(spoilt) > 0)
    return tuple(entries.each("channels", int)), proposal


def _judgement(content: object) -> Judgement:
    entries = Entries(content, "findings", Judgement._fields)
    verdict: Any = entries.need("verdict", str)
    if verdict not in get_args(Verdict):
        raise InputError(f"A verdict is confirmed, dismissed or empty, not {verdict[:40]!r}.")
    return Judgement(
        entries.need("kind", str), entries.need("start", float), entries.need("stop", float), verdict
    )


def _table(rows: Any, dtype: str) -> dict[str, Any]:
    table = np.array(rows, dtype)
    return {"count": table.shape[1], "packed": pack(table)}


def _rows(entries: Entries, name: str, dtype: str, fewest: int, most: int) -> NDArray[Any]:
    return unpack(Entries(entries.need(name, dict), name, ("count", "packed")), dtype, fewest, most)


def _check(name: str, *conditions: Any) -> None:
    if not all(map(np.all, conditions)):
        raise InputError(f'The packed values in "{name}" are damaged.')
