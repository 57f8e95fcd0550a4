import subprocess
import sys

import pytest

import workbench as wb


def loaded_by(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split()


def test_every_public_name_is_listed_and_can_be_had():
    assert set(wb.__all__) <= set(dir(wb))
    assert all(getattr(wb, name) for name in wb.__all__)
    with pytest.raises(AttributeError, match="cleen"):
        _ = wb.cleen


def test_nothing_slow_loads_before_the_command_can_catch_an_interrupt():
    assert b"numpy" not in loaded_by("import workbench.cli")


def test_help_needs_no_scipy():
    assert b"scipy" not in loaded_by("from workbench.cli import main; main(['--help'])")
