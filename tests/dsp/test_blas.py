from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import workbench as wb
from workbench.dsp.blas import one_thread
from workbench.engine.pipeline import Pipeline
from workbench.engine.stage import Applied, Stage
from workbench.lab.synthetic import synthetic_ecg


def threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2):
        if threads() != {2}:
            pytest.skip("this BLAS cannot be told how many threads to use")
        yield


@dataclass(frozen=True, kw_only=True)
class ThreadCount(Stage):
    key: ClassVar[str] = "thread_count"
    slot: ClassVar[str] = "smoothing"

    def margin(self, fs):
        return 0.0

    def apply(self, block):
        return Applied(np.full(len(block.x), max(threads())))


def test_stages_run_on_one_thread_and_the_callers_setting_returns():
    recipe = wb.Recipe().with_stage(ThreadCount())
    assert set(Pipeline(wb.Channel.from_array(np.ones(9), 100), recipe).read()) == {1}
    assert threads() == {2}


def test_the_limit_lasts_until_its_last_user_leaves_even_by_an_error():
    with one_thread:
        with pytest.raises(wb.InputError):
            wb.clean([1.0], -1)
        assert threads() == {1}
    assert threads() == {2}


def test_the_samples_do_not_depend_on_the_callers_threads():
    x = synthetic_ecg(30, 500)[0] + 0.1 * np.random.default_rng(0).normal(size=15_000)
    on_two = wb.clean(x, 500).signal
    with threadpool_limits(1):
        assert np.array_equal(wb.clean(x, 500).signal, on_two)
