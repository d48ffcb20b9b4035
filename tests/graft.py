"""The Gauss-Weibull graft in SciPy, written apart from the program's."""
import numpy as np
from scipy import integrate, optimize, stats


class Graft:
    """The core's deviation is found by quadrature on the cdf, for a core whose mean lies above the graft."""

    def __init__(self, modulus, scale, graft_probability, cov):
        self.tail = stats.weibull_min(modulus, scale=scale)
        self.joint = self.tail.ppf(graft_probability)
        self.place_core(optimize.brentq(lambda score: self.place_core(score) - cov, -6, 0))

    def place_core(self, score):
        """Puts the joint `score` deviations from the core's mean, and returns the CoV."""
        self.factor = self.tail.sf(self.joint) / stats.norm.sf(score)
        deviation = self.factor * stats.norm.pdf(score) / self.tail.pdf(self.joint)
        self.core = stats.norm(self.joint - score * deviation, deviation)
        stress = self.stresses()
        return np.sqrt(integrate.simpson(2 * stress * self.survival(stress), x=stress) / self.mean(1)**2 - 1)

    def stresses(self):
        return np.concatenate([np.linspace(0, self.joint, 2000, endpoint=False),
                               np.linspace(self.joint, self.core.isf(1e-15), 2001)])

    def survival(self, stress):
        return np.where(stress < self.joint, self.tail.sf(stress), self.factor * self.core.sf(stress))

    def mean(self, rves):
        stress = self.stresses()
        return integrate.simpson(self.survival(stress)**rves, x=stress)

    def quantile(self, probability, rves):
        survival = (1 - probability)**(1 / rves)
        in_tail = self.tail.isf(survival)
        return np.where(in_tail < self.joint, in_tail, self.core.isf(survival / self.factor))
