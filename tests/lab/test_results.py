import numpy as np

from workbench.lab.results import Result, Table, Target, summary

TABLE = Table.of("Gain", "Hz", {12.5: {"a, b": 1.26, "c": np.nan}, 50: {"a, b": -0.01, "c": 3}})


def test_a_table_as_markdown_and_as_csv():
    assert TABLE.markdown().splitlines()[2:] == [
        "|   Hz | a, b |   c |",
        "| ---: | ---: | --: |",
        "| 12.5 |  1.3 |     |",
        "|   50 |  0.0 |   3 |",
    ]
    assert TABLE.csv() == 'Hz,"a, b",c\n12.5,1.260,\n50,-0.010,3\n'


def test_a_figure_can_miss_its_target_on_either_side_or_by_being_unknown():
    met = [Target.near("Gain", measured, 20, 1).met for measured in (18.9, 19.1, 20.9, 21.1, np.nan)]
    assert met == [False, True, True, False, False]


def test_the_summary_counts_targets_and_claims_apart_and_says_what_was_skipped():
    result = Result(
        "Hum",
        "",
        targets=[Target.near("Gain", 20, 20, 1)],
        claims=[Target.ahead("Beats the notch", [3.0, -0.5])],
        skipped=["the EMG: it is absent."],
    )
    text = summary([result])
    for expected in (
        "Targets: 1 of 1 met",
        "Claims: 0 of 1 upheld",
        "-0.5 to +3.0 dB",
        "Hum: skipped the EMG",
    ):
        assert expected in text
