"""What the window can do. Each module here has an `install(shell)`, and none depends on their order."""

import importlib
import pkgutil

from workbench.gui.shell import Shell


def install_all(shell: Shell) -> None:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}").install(shell)
