"""One line of the results."""

import importlib
from typing import NamedTuple


class Figure(NamedTuple):
    what: str
    value: float
    target: float
    unit: str = "×"
    detail: str = ""
    at_least: bool = False

    @property
    def met(self):
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self):
        measured = f"{self.value:.3g} {self.unit}" + f" ({self.detail})" * bool(self.detail)
        target = f"{'≥' if self.at_least else '≤'} {self.target:g} {self.unit}"
        return f"| {self.what} | {measured} | {target} | {'met' if self.met else 'missed'} |"


def ratio(what, seconds, baseline, target):
    return Figure(what, seconds / baseline, target, detail=f"{1000 * seconds:.0f} / {1000 * baseline:.0f} ms")


def run(group, records):
    """Print a group's figures, and count the misses. In a shared process, memory would carry over."""
    missed = 0
    for figure in importlib.import_module(f"tests.benchmarks.{group}").figures(records):
        missed += not figure.met
        print(figure, flush=True)
    return missed
