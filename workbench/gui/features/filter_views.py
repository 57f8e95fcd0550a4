"""Two views that explain the others: the recipe's frequency response, and the plain spectrogram."""

from workbench.gui.shell import Shell
from workbench.gui.views.response import ResponseOverlay
from workbench.gui.views.spectrogram import SpectrogramView


def install(shell: Shell) -> None:
    overlay, desks = ResponseOverlay(shell.spectrum, shell.live), shell.desks
    shown_on = {"teach": True}

    def follow_desk() -> None:
        overlay.set_shown(shown_on.get(desks.current, False))
        shell.commands.refresh()

    def toggle() -> None:
        shown_on[desks.current] = overlay.isHidden()
        if overlay.isHidden():
            desks.reveal("spectrum")
        follow_desk()

    shell.commands.bind("show_response", toggle, checked=lambda: not overlay.isHidden())
    desks.switched.connect(follow_desk)
    shell.add_panel("spectrogram", "Spectrogram", SpectrogramView(shell.document, shell.live))
