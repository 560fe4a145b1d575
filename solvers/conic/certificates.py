"""Proofs that a conic problem has no solution, polished from the drift of its iterates.

A proof must hold entry by entry, each sum to a tiny share of its own terms. Then it is exact for data that differ
from the user's by that share, whatever their units.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, norm
from solvers.conic.scaling import Matrices, Vectors
from solvers.operators.normal import DenseSystem, SparseSystem
from solvers.operators.sparse import Rows
from solvers.sets.base import ConvexSet

EXACT = 1e-12  # that share, where all the sets are boxes
NEARLY_EXACT = 1e-9  # with cones, on which polishing is slow
MARGIN = 1e-9  # the contradiction must be this share of its terms, or rounding in the data could explain it
CERTAINTY = 1e3  # and any solution must be this many times larger than the iterates
ROUNDS = 10


def _times(matrix: Rows, v: Array) -> Array:
    return matrix.times(v[None])[0]


def _terms(matrix: Rows, v: Array) -> Array:
    return _times(matrix.absolute(), np.abs(v))


class Prover(NamedTuple):
    matrices: Matrices
    vectors: Vectors
    sets: Sequence[ConvexSet]
    system: DenseSystem | SparseSystem

    @property
    def _share(self) -> float:
        return EXACT if all(part.polyhedral for part in self.sets) else NEARLY_EXACT

    def _barrier_part(self, y: Array) -> tuple[Array, Array]:
        """The nearest y on which sup ⟨y, Ax⟩ over the feasible Ax is finite, and the terms of that supremum."""
        y = y.copy()
        terms = np.concatenate([np.empty(0), *(part.barrier_part(y) for part in self.sets)])
        return y, terms + y * self.vectors.offset[: len(y)]

    def _spread(self, sizes: Array) -> Array:
        """Give each entry of a cone the size of the largest that it is tied to."""
        largest = np.zeros(len(sizes))
        np.maximum.at(largest, self.matrices.left, sizes)
        return np.sqrt(largest[self.matrices.left] * largest[self.matrices.right])

    def infeasibility(self, drift: Array, x: Array) -> Array | None:
        """Farkas: a y with Aᵀy = 0 that is negative on every point of the sets."""
        A, transpose = self.matrices.A, self.matrices.transpose
        size = np.abs(x) + self.vectors.least_size
        y, terms = self._barrier_part(drift[: A.shape[0]])
        for _ in range(ROUNDS):
            margin, residual = -terms.sum(), _times(transpose, y)
            doubt = np.abs(residual) @ size
            if not margin > doubt:
                return None
            magnitudes = self._spread(np.abs(y))
            column_terms = _terms(transpose, magnitudes)
            if (np.abs(residual) <= self._share * column_terms).all() and margin > CERTAINTY * doubt:
                return y if margin > MARGIN * (np.abs(terms).sum() + 1e-5 * column_terms @ size) else None
            # The least change, relative to each entry, that cancels Aᵀy: it keeps zeros, and mostly signs.
            ridge = 1e-13 * column_terms + 1e-100 * magnitudes.max()
            solve = self.system.factorize(magnitudes, 0.0, ridge).solve
            for _ in range(3):
                residual = _times(transpose, y)
                residual[np.abs(residual) < 0.01 * EXACT * column_terms] = (
                    0.0  # or large columns' rounding swamps small ones
                )
                y = y - magnitudes * _times(A, solve(residual))
            y[self._spread(np.abs(y)) < np.maximum(1e-6 * magnitudes, 1e-14 * np.abs(y).max())] = 0.0
            y, terms = self._barrier_part(y)
        return None

    def unboundedness(self, drift: Array, x: Array, dual: Array) -> Array | None:
        """A direction d with Pd = 0 and qᵀd < 0, along which Ax never leaves the sets."""
        P, A, q = self.matrices.P, self.matrices.A, self.vectors.q
        d, blocked = drift, np.zeros(A.shape[0])
        if not q @ d < 0:
            return None
        pressure, size = np.abs(dual[: A.shape[0]]) + 1e-3 * np.abs(q).mean(), np.abs(x)
        for _ in range(ROUNDS):
            descent, curve = -(q @ d), _times(P, d)
            wall = self._barrier_part(_times(A, d))[0]
            doubt = np.abs(wall) @ pressure  # every solution has −qᵀd = ⟨x*, Pd⟩ + ⟨λ*, Ad⟩
            if not (descent > 10 * doubt and descent * norm(d) > 10 * abs(d @ curve) * min(norm(size), 1e3)):
                return None
            flat = (np.abs(curve) <= self._share * _terms(P, d)).all()
            inside = (np.abs(wall) <= self._share * self._spread(_terms(A, d))).all()
            if flat and inside and descent > CERTAINTY * doubt:
                return d if descent > 1e3 * self._share * (np.abs(q) @ np.abs(d)) else None
            # The least change that cancels Pd, and Ad on every row that has been in the way.
            blocked = np.maximum(blocked, (self._spread(np.abs(wall)) > 0) / self.matrices.weights)
            solve = self.system.factorize(blocked, 1.0, np.full(len(d), 1e-10)).solve
            before, target = np.abs(d), _times(A, d) - wall
            for _ in range(3):
                d = d - solve(_times(P, d) + _times(self.matrices.transpose, blocked * (_times(A, d) - target)))
            d[np.abs(d) < np.maximum(1e-6 * before, 1e-13 * np.abs(d).max())] = 0.0
        return None
