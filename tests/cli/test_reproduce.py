import re
from functools import partial
from pathlib import Path

import pytest

from workbench.lab import experiments
from workbench.lab.experiments import joint_denoising, modulated_qv


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    quick = {"joint": partial(joint_denoising.run, repeats=1), "mqv": modulated_qv.run}
    monkeypatch.setattr(experiments, "EXPERIMENTS", quick)


def test_without_recordings_it_writes_the_synthetic_results_and_says_what_it_skipped(cli):
    ran = cli("reproduce")
    report = Path("reproduction/report.md").read_text(encoding="utf-8")
    assert ran.status == 0
    for text in (ran.out, report):
        assert "19.6 dB" in text
        assert "skipped the ECG: it needs ptbdb/s0306lre" in text
    (image,) = re.findall(r"!\[.*\]\((.*)\)", report)
    assert Path("reproduction", image).read_bytes().startswith(b"\x89PNG")
    assert Path("reproduction/joint_table_1.csv").read_text(encoding="utf-8").startswith("Method,Gain (dB)")


def test_it_replaces_its_own_report_but_nobody_elses(cli):
    del experiments.EXPERIMENTS["joint"]
    assert [cli("reproduce -o out/deep").status for _ in range(2)] == [0, 0]
    Path("out/report.md").write_text("My notes")
    ran = cli("reproduce -o out")
    assert (ran.status, Path("out/report.md").read_text()) == (1, "My notes")
    assert "another folder" in ran.err


@pytest.mark.parametrize(("options", "cause"), [("--data nowhere", "no folder"), ("-o taken", "is a file")])
def test_bad_folders_are_refused_before_anything_runs(cli, options, cause):
    Path("taken").touch()
    ran = cli(f"reproduce {options}")
    assert ran.status == 1
    assert cause in ran.err
    assert "Experiment" not in ran.err
