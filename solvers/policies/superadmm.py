"""SuperADMM's step-size for each row (Verheijen, Goswami and Lazar, arXiv:2506.11608)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.arrays import EPS, NotApplicable
from solvers.conic.problem import Conic
from solvers.policies.adaptive import Adapting
from solvers.policy import Context, Iterate


@dataclass
class SuperADMM(Adapting):
    """Multiply γᵢ by α where constraint i is active, and divide it elsewhere, within 1/bound and bound.

    The bound shrinks by τ whenever the x-step's error is as large as a residual. Its authors measure that error;
    here it is estimated as rounding times the largest γᵢ.
    """

    name = "superadmm"
    alpha: float = 500.0
    bound: float = 1e8
    tau: float = 0.5

    def start(self, context: Context) -> Any:
        problem, self._bound = context.problem, self.bound
        if isinstance(problem, Conic) and not all(part.polyhedral for part in problem.sets):
            raise NotApplicable("policy superadmm needs a constraint for each row, which a cone is not")
        # A conic problem's last rows are its proximal term, which their rule leaves alone too.
        self._rows = problem.size - problem.x_size if isinstance(problem, Conic) else problem.size
        return np.full(problem.size, super().start(context))

    def update(self, it: Iterate) -> Any:
        error = EPS * np.abs(it.gamma * (it.ax + self.problem.offset)).max()
        if error >= min(np.abs(it.primal_residual).max(), np.abs(it.dual_residual).max()):
            self._bound = max(self.tau * self._bound, 1.0)
        raised, lowered = (
            np.minimum(it.gamma * self.alpha, self._bound),
            np.maximum(it.gamma / self.alpha, 1 / self._bound),
        )
        return np.append(np.where(it.active, raised, lowered)[: self._rows], it.gamma[self._rows :])
