"""How well the presets and the automatic marks do on public recordings, one check a file."""

from workbench.lab.accuracy import beats, denoise, diagnostic, fidelity, hum, intervals, waves, wearable

CHECKS = {
    module.__name__.rpartition(".")[2]: module.CHECK
    for module in (hum, denoise, fidelity, diagnostic, waves, intervals, beats, wearable)
}
