"""The experiments of the five papers, one paper a file. Each `run` is seeded and returns a `Result`."""

from workbench.lab.experiments import emd, joint_denoising, modulated_qv, modulation_filter, sinusoid_fit

EXPERIMENTS = {
    module.__name__.rpartition(".")[2]: module.run
    for module in (joint_denoising, modulated_qv, sinusoid_fit, modulation_filter, emd)
}
