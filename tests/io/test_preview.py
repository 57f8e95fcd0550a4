import numpy as np

from workbench.io.preview import preview
from workbench.model import ImportSettings


def test_text_is_shown_without_a_rate(tmp_path):
    (path := tmp_path / "signal.csv").write_text("# rest\nI (uV);II\n" + "1,5;2\n0,5;3\n" * 200_000)
    seen = preview(path)
    assert seen.rows[:3] == (("# rest",), ("I (uV)", "II"), ("1,5", "2"))
    assert (seen.columns, seen.channels[0].unit, seen.fs, seen.question.setting) == (
        ("I", "II"),
        "uV",
        None,
        "fs",
    )
    assert seen.channels[0].n_samples < 400_000
    settled = preview(path, ImportSettings(fs=250))
    assert (settled.fs, settled.question) == (250, None)


def test_rows_are_shown_even_if_they_cannot_be_read(tmp_path):
    (path := tmp_path / "signal.csv").write_text("a,b\nc,d\n")
    seen = preview(path)
    assert seen.rows
    assert "no rows of numbers" in seen.problem


def test_variables_come_first_and_then_samples(tmp_path):
    np.savez(path := tmp_path / "signals.npz", a=[1.5, 0.5, 2], b=[3, 1, 2], fs=100)
    seen = preview(path)
    assert (seen.variables, seen.question.setting) == (("a", "b"), "variable")
    seen = preview(path, ImportSettings(variable="b"))
    assert (seen.rows, seen.fs, seen.variables) == ((("b",), ("3",), ("1",), ("2",)), 100, ("a", "b"))
