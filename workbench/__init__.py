"""ECG Workbench: clean a biosignal and see what the cleaning did. Not a certified medical device.

The names listed in `__all__` here and in `workbench.dsp` are the public interface; all else may change.
"""

from workbench.engine.api import Cleaned, clean, delineate
from workbench.engine.recipe import Recipe
from workbench.engine.recipe_file import load_recipe, preset, save_recipe
from workbench.engine.stages import stage
from workbench.engine.tones import Tones
from workbench.io import read
from workbench.model import Channel, InputError, Marks, Recording
from workbench.model.version import __version__

__all__ = [
    "Channel",
    "Cleaned",
    "InputError",
    "Marks",
    "Recipe",
    "Recording",
    "Tones",
    "__version__",
    "clean",
    "delineate",
    "load_recipe",
    "preset",
    "read",
    "save_recipe",
    "stage",
]
