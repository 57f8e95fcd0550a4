"""DICOM waveforms, HL7 aECG, GE MUSE, SCP-ECG and ISHNE, all parsed by ecgdatakit."""

import struct
import tempfile
import warnings
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from workbench.io import limits
from workbench.io.binary import BinaryFile
from workbench.model import Channel, Floats, ImportSettings, InputError, Progress, Recording

_XML_BYTES_AT_ONCE = 1 << 16
_ISHNE_HEADER_BYTES = 522
_ISHNE_LEAD_FAULT = -32768


def read_dicom(path: Path, _settings: ImportSettings, _progress: Progress) -> Recording:
    """Read a DICOM waveform's rhythm leads."""
    return _recording(path, *_parse(path, "DICOM"))


def read_scp(path: Path, _settings: ImportSettings, _progress: Progress) -> Recording:
    """Read an SCP-ECG file's rhythm leads."""
    return _recording(path, *_parse(path, "SCP-ECG"))


def read_xml(path: Path, _settings: ImportSettings, progress: Progress) -> Recording:
    """Read the rhythm leads of HL7 aECG, GE MUSE, or another XML format that ecgdatakit knows."""
    from ecgdatakit import FileParser

    known = FileParser.detect_format(path)
    root = _check_xml(path, progress, whole=bool(known))
    if not known:
        raise InputError(f"It is XML{root and f' ({root})'}, but neither HL7 aECG nor GE MUSE.")
    return replace(_recording(path, *_parse(path, known["name"])), format=known["name"])


def read_ishne(path: Path, _settings: ImportSettings, _progress: Progress) -> Recording:
    """Open a Holter file. The library would load days of samples at once, so it is shown only the start."""
    file = BinaryFile.at(path)
    limits.check_holds(path.name, _ISHNE_HEADER_BYTES, file.size)
    comment_bytes, claimed = struct.unpack("<Ii", file.read(10, 8))
    frame_bytes = 2 * max(struct.unpack("<h", file.read(156, 2))[0], 1)
    offset = _ISHNE_HEADER_BYTES + comment_bytes
    limits.check_holds(path.name, offset, file.size)
    limits.check_size(offset, limits.MAX_HEADER_BYTES)
    with tempfile.TemporaryDirectory() as folder:
        beginning = Path(folder, "beginning.ecg")
        beginning.write_bytes(file.read(0, offset + frame_bytes))
        record, notes = _parse(beginning, "ISHNE")
    # Writers count the samples of one lead, of all leads, or their bytes.
    if file.size - offset not in (claimed, 2 * claimed):
        limits.check_holds(path.name, offset + claimed * frame_bytes, file.size)

    def read(lead: int, start: int, stop: int) -> Floats:
        frames = file.read(offset + start * frame_bytes, (stop - start) * frame_bytes)
        counts = np.frombuffer(frames, "<i2")[lead :: frame_bytes // 2]
        return np.where(counts == _ISHNE_LEAD_FAULT, np.nan, counts * record.leads[lead].resolution)

    channels = tuple(
        Channel(
            lead.label,
            float(lead.sampling_rate),
            lead.resolution_unit,
            (file.size - offset) // frame_bytes,
            partial(read, k),
        )
        for k, lead in enumerate(record.leads)
    )
    return replace(_recording(path, record, notes), channels=channels)


def _check_xml(path: Path, progress: Progress, *, whole: bool) -> str:
    """Refuse deep nesting and entities before a tree is built, and return the root's name."""
    open_elements: list[str] = []
    root = ""

    def enter(name: str, _attributes: object) -> None:
        nonlocal root
        root = root or name[:60]
        open_elements.append(name)
        limits.check_xml_depth(len(open_elements))

    def refuse_entity(*_details: object) -> None:
        raise InputError("It declares XML entities, which are never expanded because they can be unsafe.")

    parser = expat.ParserCreate(
        "iso-8859-1"
    )  # only the structure matters, and a byte-order mark overrules this
    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda _name: open_elements.pop()
    parser.EntityDeclHandler = refuse_entity
    size = path.stat().st_size
    with path.open("rb") as file:
        try:
            while piece := file.read(_XML_BYTES_AT_ONCE):
                parser.Parse(piece)
                progress(file.tell() / size)
                if not whole:
                    return root
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise InputError(f"Its XML is damaged or cut short ({error}).") from error
    return root


def _parse(path: Path, label: str) -> tuple[Any, list[str]]:
    """Return the library's record, in mV, and what it warned of."""
    from ecgdatakit import ECGDataKitError, FileParser, MissingElementError

    if not FileParser.detect_format(path):
        raise InputError(f"Its name says {label}, but it does not begin as such a file does.")
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            record = FileParser.parse(path, auto_scale=label != "ISHNE")
        except ECGDataKitError as error:
            if label == "DICOM" and isinstance(error, MissingElementError):
                raise InputError(
                    "It is DICOM but holds no waveform: it may be an image or a report."
                ) from error
            reason = str(error).replace(str(path), path.name)[:300]
            raise InputError(
                f"It is damaged, truncated or an unsupported kind of {label} ({reason})."
            ) from error
    notes = [str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)]
    return record, [note for note in notes if "auto_scale" not in note and "round" not in note]


def _recording(path: Path, record: Any, notes: list[str]) -> Recording:
    leads = record.leads or record.median_beats
    if leads is record.median_beats:
        notes = [*notes, "It holds no rhythm strip, so its median beats are shown."]
    channels = tuple(
        Channel.from_array(
            lead.samples, _exact_rate(record, lead), lead.label, "" if lead.is_raw else lead.units
        )
        for lead in leads
    )
    return Recording(
        name=path.stem,
        channels=channels,
        start=record.recording.date,
        identity=_identity(record),
        warnings=tuple(notes),
    )


def _exact_rate(record: Any, lead: Any) -> float:
    """Undo the library's rounding to whole hertz."""
    details = record.raw_metadata
    rates = [group["sampling_frequency"] for group in details.get("multiplex_groups", ())]
    rates.append(details.get("rhythm_time", {}).get("sampling_rate_exact"))
    if interval := details.get("rhythm_sample_interval_us"):
        rates.append(1e6 / interval)
    return next(
        (round(rate, 9) for rate in rates if rate and round(rate) == lead.sampling_rate), lead.sampling_rate
    )


def _identity(record: Any) -> dict[str, str]:
    session, device = record.recording, record.recording.device
    facts = asdict(record.patient) | record.annotations
    facts |= {key: getattr(session, key) for key in ("technician", "referring_physician", "room", "location")}
    facts |= {key: getattr(device, key) for key in ("serial_number", "institution", "department")}
    facts["birth_date"] = record.patient.birth_date and record.patient.birth_date.date()
    facts["medications"] = ", ".join(record.patient.medications)
    facts["interpretation"] = "; ".join(" ".join(pair).strip() for pair in record.interpretation.statements)
    return {key.replace("_", " ").capitalize(): str(value) for key, value in facts.items() if value}
