"""The fixed grid that long records are cut on."""

from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Grid:
    """Tiles of `size` samples counted from sample 0. The last takes in a remainder under half a tile."""

    n_samples: int
    size: int
    stagger: int = 0
    """Every border lies this many samples later, so the first tile is that much longer."""

    @cached_property
    def _last(self) -> int:
        return max((self.n_samples - self.stagger + self.size // 2) // self.size - 1, 0)

    def __len__(self) -> int:
        return self._last + 1

    def index_at(self, sample: int) -> int:
        """Return the tile that holds a sample, or the nearest one."""
        return min(max((sample - self.stagger) // self.size, 0), self._last)

    def touching(self, start: int, stop: int) -> range:
        """Return the tiles that hold any of the samples [start, stop)."""
        return range(self.index_at(start), self.index_at(stop - 1) + 1)

    def span(self, index: int, margin: int = 0) -> tuple[int, int]:
        """Return a tile's samples [start, stop), widened by a margin as far as the record goes."""
        stop = self.n_samples if index == self._last else (index + 1) * self.size + self.stagger
        start = index * self.size + self.stagger if index else 0
        return max(start - margin, 0), min(stop + margin, self.n_samples)
