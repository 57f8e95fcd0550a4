"""One span of a channel on which recipes are tried."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from workbench.engine.cache import Cache
from workbench.engine.marking import MarkSource
from workbench.engine.pipeline import Pipeline
from workbench.engine.recipe import Recipe
from workbench.lab.scores import score
from workbench.model import Channel


@dataclass(frozen=True, eq=False)
class Trial:
    """The samples [start, stop) with their marks, and the truth if it is known.

    It keeps a cache of its own, so that its many recipes neither evict the window's tiles nor borrow them.
    """

    channel: Channel
    marks: MarkSource
    start: int
    stop: int
    truth: Channel | None = None
    checkpoint: Callable[[], None] = lambda: None
    cache: Cache = field(default_factory=Cache)

    def pipeline(self, recipe: Recipe) -> Pipeline:
        """Return the recipe applied to the channel, as the window applies it."""
        self.checkpoint()
        return Pipeline(self.channel, recipe, self.marks, cache=self.cache, checkpoint=self.checkpoint)

    def measure(self, recipe: Recipe, keys: Iterable[str] | None = None) -> dict[str, float]:
        """Clean the span and take the measures of `scores.MEASURES`."""
        raw, cleaned = (self.pipeline(each).read(self.start, self.stop) for each in (Recipe(), recipe))
        truth = None if self.truth is None else self.truth.read(self.start, self.stop)
        return score(raw, cleaned, self.channel.fs, truth, keys)
