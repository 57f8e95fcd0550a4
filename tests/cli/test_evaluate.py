from workbench.cli.evaluate import CHECK_NAMES
from workbench.lab.accuracy import CHECKS


def test_the_help_lists_every_check():
    assert tuple(CHECKS) == CHECK_NAMES


def test_it_runs_the_checks_that_have_their_records_and_names_the_rest(cli, record):
    record("ludb/2", leads=("ii", "v2", "v5"), seconds=6, fs=500)
    ran = cli("evaluate --data . hum beats")
    assert ran.status == 0
    assert "Steady hum: gain (dB)" in ran.out
    assert "Beats: skipped this check: it needs mitdb" in ran.out


def test_a_folder_without_recordings_is_refused(cli):
    ran = cli("evaluate --data . waves")
    assert (ran.status, ran.out) == (1, "")
    assert "needs ludb" in ran.err


def test_an_unknown_check_is_wrong_usage(cli):
    ran = cli("evaluate --data . humm")
    assert ran.status == 2
    assert "The checks are: hum," in ran.err
