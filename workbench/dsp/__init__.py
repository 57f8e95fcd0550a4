"""Functions on arrays, one method a file. Those listed in `__all__` are public."""

from workbench.dsp.modulated_qv import mqv
from workbench.dsp.quadratic_variation import joint_qv, local_qv
from workbench.dsp.sinusoid_fit import fit_sinusoids

__all__ = ["fit_sinusoids", "joint_qv", "local_qv", "mqv"]
