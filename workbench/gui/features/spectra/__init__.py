"""The spectrum with the recipe's frequency response, the modulation spectrogram and the plain one."""

from workbench.gui.features.spectra.modulation import ModulationView
from workbench.gui.features.spectra.response import ResponseOverlay
from workbench.gui.features.spectra.spectrogram import SpectrogramView
from workbench.gui.features.spectra.spectrum import SpectrumView
from workbench.gui.widgets.controls import in_sight
from workbench.gui.window.main_window import MainWindow


def install(window: MainWindow) -> None:
    spectrum = SpectrumView(window.document, window.live)
    window.add_panel("spectrum", "Spectrum", spectrum)
    window.add_panel("modulation", "Modulation", ModulationView(window.document, window.live))
    window.add_panel("spectrogram", "Spectrogram", SpectrogramView(window.document, window.live))
    _install_response(window, spectrum)


def _install_response(window: MainWindow, spectrum: SpectrumView) -> None:
    overlay, layouts = ResponseOverlay(spectrum, window.live), window.layouts
    shown_on = {"teach": True}

    def follow_layout() -> None:
        overlay.set_shown(shown_on.get(layouts.current, False))
        window.commands.refresh()

    def toggle() -> None:
        shown_on[layouts.current] = overlay.isHidden() or not in_sight(spectrum)
        if shown_on[layouts.current]:
            layouts.reveal("spectrum")
        follow_layout()

    window.commands.bind("show_response", toggle, checked=lambda: not overlay.isHidden())
    layouts.switched.connect(follow_layout)
