"""‖u‖ ≤ t, for z = (t, u)."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Array, NotApplicable
from solvers.metric import Metric, Reweighting
from solvers.operators.compiled import kernel
from solvers.sets.base import ConvexSet


class SecondOrderCones(ConvexSet):
    """Cones of these sizes, one after another. Each has one scale and one weight."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes = np.array(sizes)
        self.edges = np.cumsum([0, *sizes])
        self.size = int(self.edges[-1])

    def project(self, z: Array, metric: Metric | None = None) -> None:
        _project(z, self.edges + self.start)

    def ties(self) -> tuple[Array, Array]:
        cone = np.repeat(np.arange(len(self._sizes)), self._sizes)
        return cone, cone

    def check(self, metric: Metric) -> None:
        own = metric.diagonal[self.where]
        if (own != np.repeat(own[self.edges[:-1]], self._sizes)).any():
            raise NotApplicable("a diagonal step-size must be the same throughout each second-order cone")

    def reweigh(self, weights: Metric, diagonal: Array, z: Array, dual: Array, how: Reweighting) -> None:
        """Move halfway towards ‖λ‖/γ‖z‖, the cone's curvature at z. It is ∞ at the apex, and 0 inside."""
        heads = self.edges[:-1] + self.start
        weight = diagonal[heads]
        odds = (np.abs(dual[heads]) + 1e-150) / (how.gamma * weight * z[heads] + 1e-150)
        weight = np.clip(weight * np.clip(np.sqrt(odds), 1 / how.factor, how.factor), 1 / how.limit, how.limit)
        diagonal[self.where] = np.repeat(weight, self._sizes)


@kernel
def _project(z: Array, edges: Array) -> None:
    for lane in range(len(z)):
        for cone in range(len(edges) - 1):
            head, squares = edges[cone], 0.0
            for i in range(head + 1, edges[cone + 1]):
                squares += z[lane, i] ** 2
            length = math.sqrt(squares)
            if length <= z[lane, head]:
                continue
            height = 0.0 if length <= -z[lane, head] else (length + z[lane, head]) / 2
            z[lane, head] = height
            for i in range(head + 1, edges[cone + 1]):
                z[lane, i] *= height / length if height else 0.0
