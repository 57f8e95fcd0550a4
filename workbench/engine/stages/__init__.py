"""Every method. A `Stage` with a `key` in any module here is found by itself."""

import importlib
import pkgutil
from functools import cache

from workbench.engine.parameters import Value
from workbench.engine.stage import SLOTS, Stage
from workbench.model import InputError


@cache
def stage_types() -> dict[str, type[Stage]]:
    """Return all methods by key, in the order of their slots and ranks."""
    found = {
        value
        for module in pkgutil.iter_modules(__path__)
        for value in vars(importlib.import_module(f"{__name__}.{module.name}")).values()
        if isinstance(value, type) and issubclass(value, Stage) and hasattr(value, "key")
    }
    return {kind.key: kind for kind in sorted(found, key=lambda k: (SLOTS.index(k.slot), k.rank, k.key))}


def stages_for(slot: str) -> list[type[Stage]]:
    """Return the methods that fit one slot, its default first."""
    return [kind for kind in stage_types().values() if kind.slot == slot]


def stage(method: str, /, **parameters: Value) -> Stage:
    """Make one step of a recipe, as in ``stage("mqv", lam=1e6)``. None makes a parameter automatic."""
    if method not in stage_types():
        raise InputError(f"There is no method {method!r}. The methods are: {', '.join(stage_types())}.")
    kind = stage_types()[method]
    return kind(
        **{name: kind.parameter(name).check(f"{method}: {name}", v) for name, v in parameters.items()}
    )
