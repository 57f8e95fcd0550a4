"""The folder that `ecg-workbench reproduce` writes: a report, with its plots and tables beside it."""

from collections.abc import Mapping
from pathlib import Path

from workbench.io.atomic import staged
from workbench.lab.results import Result, summary
from workbench.model import InputError
from workbench.model.version import __version__

REPORT = "report.md"
HEADING = "# The papers, reproduced by ECG Workbench"


def prepare_folder(folder: Path) -> None:
    """Make the folder, or refuse it now, before the experiments have taken their time."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; the report needs a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    report = folder / REPORT
    if report.exists() and not report.read_bytes().startswith(HEADING.encode()):
        raise InputError(f"{report} is not an earlier reproduction, so it is kept. Choose another folder.")


def write_report(results: Mapping[str, Result], folder: Path) -> Path:
    """Write all files or none, named after the keys, and return the report's path."""
    sections = [f"{HEADING} {__version__}", summary(results.values())]
    with staged(folder / REPORT) as report:
        for name, result in results.items():
            images = [f"{name}_plot_{number}.png" for number in range(1, len(result.plots) + 1)]
            for image, plot in zip(images, result.plots, strict=True):
                plot.save(report.with_name(image))
            for number, table in enumerate(result.tables, 1):
                report.with_name(f"{name}_table_{number}.csv").write_text(table.csv(), encoding="utf-8")
            sections.append(result.markdown(images))
        report.write_text("\n\n".join(sections) + "\n", encoding="utf-8")
    return folder / REPORT
