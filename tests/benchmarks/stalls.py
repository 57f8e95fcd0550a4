"""The longest time for which the event loop stops turning during heavy work."""

import tempfile
import time
from pathlib import Path

import numpy as np

import workbench as wb
from tests.benchmarks.figure import ratio
from tests.benchmarks.window import bare_redraw, bench
from workbench.engine.export import export_cleaned

WATCHED_SECONDS = 15


def longest_stall(ui, gesture):
    turns = [time.perf_counter()]

    def turn():
        turns.append(time.perf_counter())
        return turns[-1] - turns[0] > WATCHED_SECONDS

    gesture()
    ui.run_until(turn)
    return np.diff(turns).max()


def start_export(ui, target):
    scene = ui.document.scene
    return ui.window.jobs.start(
        "Exporting",
        lambda job: export_cleaned(scene.signals.recording, scene.work.recipe, target, progress=job.progress),
    )


def figures(records):
    day = records["day.hea"]
    with bench() as ui, tempfile.TemporaryDirectory() as folder:
        ui.load(records["strip.hea"])
        bare, document, jobs = bare_redraw(ui), ui.document, []

        def run_emd():
            jobs[0].cancel()
            document.set_view(seconds=120.0)
            ui.choose(ui.recipe.sections["narrowband"].method, "emd")

        def zoom_out():
            document.set_recipe("Preset", wb.preset("diagnostic"))
            ui.keys("W")

        for name, gesture in {
            "opening and delineating": lambda: ui.ask_to_open(day),
            "exporting": lambda: jobs.append(start_export(ui, Path(folder) / "cleaned.edf")),
            "running EMD on": run_emd,
            "zooming out to": zoom_out,
        }.items():
            yield ratio(f"Longest stall {name} 24 h / bare redraw", longest_stall(ui, gesture), bare, 4)
