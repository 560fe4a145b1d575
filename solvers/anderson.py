"""Safeguarded Anderson acceleration of the fixed-point iteration on w = Ax − c + λ/γ."""

import math

import numpy as np

from solvers.arrays import Array
from solvers.metric import Metric
from solvers.operators.compiled import kernel
from solvers.problem import State

MEMORY = 20
RIDGE = 1e-8  # pulls the mix towards the latest evaluation
RELAXATION = 1.5
TOLERATED_GROWTH = 1.03  # of the residual, at an extrapolated point
FORGET_BEYOND = 3.0  # a change of γ by this factor clears the memory
REACH = 10.0  # at iteration k, the mix moves w by at most (REACH/k)^1.1 of its length, which is summable


class Anderson:
    """Mixes the last few evaluations so that their residuals cancel as far as they can.

    An evaluation is remembered as Ax − c, λ and the residual r = Ax − c − z, none of which is in
    units of γ. So the memory survives a small change of γ: the mix then cancels both r and the dual
    residual γᵢr. For a constant γ this is the usual type-II method.

    If the residual grows at an extrapolated point, the plain step that it replaced is taken
    instead, and the memory is cleared. The rejected evaluation still counts as an iteration.
    """

    def __init__(self, size: int) -> None:
        self._memory = np.empty((3, MEMORY, size))
        self._metric: Metric | None = None
        self._roots: tuple[Array, Array] | None = None
        self._gammas, self._gram = np.empty(MEMORY), np.empty((MEMORY, MEMORY))
        self._stored = 0  # evaluations since the memory was last cleared
        self._k, self._gamma, self._squares = 0, 1.0, math.inf

    def __call__(self, before: State, ax: Array, w: Array) -> Array:
        metric = before.metric
        if metric is not self._metric:  # most metrics last one iteration, so nothing is stored until the second
            self._metric, self._roots, self._stored = metric, None, 0
            return w
        if metric is None:
            return self._extrapolate(before.gamma.item(), before.z, before.dual, ax, w)
        # Where z is scaled by √(Γ/γ), the metric is the number γ.
        if self._roots is None:
            root = np.sqrt(metric.diagonal / metric.gamma)
            self._roots = root, 1 / root
        root, inverse = self._roots
        z, ax, scaled = (metric.rescale(v, root) for v in (before.z, ax, w))
        mixed = self._extrapolate(metric.gamma, z, metric.gamma * (scaled - ax), ax, scaled)
        return w if mixed is scaled else w + metric.rescale(mixed - scaled, inverse)

    def _extrapolate(self, gamma: float, z: Array, dual: Array, ax: Array, w: Array) -> Array:
        change, self._gamma, self._k = self._gamma / gamma, gamma, self._k + 1
        slot, count = self._stored % MEMORY, min(self._stored + 1, MEMORY)
        squares = _remember(self._memory, self._gram, slot, count, ax, z, dual)
        self._gammas[slot] = gamma
        if self._stored > 1 and not squares <= TOLERATED_GROWTH**2 * self._squares * (1 + change * change) / 2:
            last_ax, last_dual, _ = self._memory[:, slot - 1]
            self._stored = 0
            return (last_ax + last_dual / gamma)[None]
        self._squares, self._stored = squares, self._stored + 1
        if not 1 / FORGET_BEYOND < change < FORGET_BEYOND:
            self._stored = 0
        if self._stored <= 1:
            return w
        return _mix(self._memory, self._gram, self._gammas, slot, count, w, (REACH / self._k) ** 1.1)


@kernel
def _remember(memory: Array, gram: Array, slot: int, count: int, ax: Array, z: Array, dual: Array) -> float:
    """Store an evaluation, update the residuals' Gram matrix, and return ‖r‖²."""
    axs, duals, residuals = memory[0], memory[1], memory[2]
    for i in range(ax.shape[1]):
        axs[slot, i], duals[slot, i], residuals[slot, i] = ax[0, i], dual[0, i], ax[0, i] - z[0, i]
    for j in range(count):
        total = 0.0
        for i in range(ax.shape[1]):
            total += residuals[slot, i] * residuals[j, i]
        gram[slot, j] = gram[j, slot] = total
    return gram[slot, slot]


@kernel
def _weights(gram: Array, gammas: Array, slot: int, count: int) -> Array:
    """Return a multiple of the c that sums to 1 and minimises ‖Σcᵢrᵢ‖² + ‖Σcᵢγᵢrᵢ/γ‖²."""
    factor, weights = np.empty((count, count)), np.empty(count)
    for i in range(count):  # Cholesky, with the forward substitution alongside
        for j in range(i + 1):
            entry = gram[i, j] * (1.0 + (gammas[i] / gammas[slot]) * (gammas[j] / gammas[slot]))
            if i == j:
                entry = entry * (1.0 + 1e-12) + (i != slot) * RIDGE * gram[slot, slot]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(entry) if i == j else entry / factor[j, j]
        entry = 1.0
        for k in range(i):
            entry -= factor[i, k] * weights[k]
        weights[i] = entry / factor[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            weights[i] -= factor[k, i] * weights[k]
        weights[i] /= factor[i, i]
    return weights


@kernel
def _mix(memory: Array, gram: Array, gammas: Array, slot: int, count: int, w: Array, reach: float) -> Array:
    """Move from w towards Σcᵢ(Axᵢ − c + λᵢ/γ), over-relaxed, but by no more than reach·‖w‖."""
    axs, duals, residuals = memory[0], memory[1], memory[2]
    weights = _weights(gram, gammas, slot, count)
    total = 0.0
    for j in range(count):
        total += weights[j]
    if not 0.0 < total < math.inf:
        return w
    mixed = np.zeros(w.shape)
    for j in range(count):
        weight = weights[j] / total
        dual_weight, extra = weight / gammas[slot], weight * (RELAXATION - 1.0)
        for i in range(w.shape[1]):
            mixed[0, i] += weight * axs[j, i] + dual_weight * duals[j, i] + extra * residuals[j, i]
    # By firm nonexpansiveness every solution lies ahead of w along r, so a mix that falls behind is moved up.
    ahead = distance = length = 0.0
    for i in range(w.shape[1]):
        ahead += (mixed[0, i] - w[0, i]) * residuals[slot, i]
    push = max(-ahead, 0.0) / gram[slot, slot]
    for i in range(w.shape[1]):
        mixed[0, i] += push * residuals[slot, i]
        distance += (mixed[0, i] - w[0, i]) ** 2
        length += w[0, i] ** 2
    if distance > reach**2 * length:
        fraction = reach * math.sqrt(length / distance)
        for i in range(w.shape[1]):
            mixed[0, i] = w[0, i] + fraction * (mixed[0, i] - w[0, i])
    return mixed
