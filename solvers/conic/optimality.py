"""What "converged" means for a conic problem. docs/verdicts.md states it for users."""

import math

import numpy as np

from solvers.arrays import EPS, Array
from solvers.conic.scaling import Matrices, Vectors
from solvers.conic.steps import PROXIMAL
from solvers.operators.compiled import kernel
from solvers.operators.sparse import INDEX, Bare

# A row or column whose own terms vanish is judged against this share of a typical one's.
VANISHING = 1e-4
CANCELLING = 1e4  # at a tolerance of 1e-6, a breach may be a hundredth of the smallest bound
# At a tolerance of 1e-6, even the worst case of the objective's error must be within 1e-5.
WORST_CASE_SHARE = 0.1


@kernel
def polished(matrices: Matrices, vectors: Vectors, x: Array, z: Array) -> Array:
    """x in the user's units, exactly within its bounds, and exactly on those that z is on."""
    A, out = matrices.A, np.empty(len(x))
    for j in range(len(x)):
        out[j] = matrices.columns[j] * x[j]
    for i in range(len(vectors.lower)):
        if matrices.is_bound[i] and (z[i] == vectors.lower[i] or z[i] == vectors.upper[i]):
            j, entry = A.columns[A.starts[i]], A.values[A.starts[i]]
            out[j] = vectors.x_lower[j] if (z[i] == vectors.lower[i]) == (entry > 0) else vectors.x_upper[j]
    for j in range(len(x)):
        value = vectors.x_upper[j] if out[j] > vectors.x_upper[j] else out[j]
        out[j] = vectors.x_lower[j] if value < vectors.x_lower[j] else value
    return out


@kernel
def _row(starts: Array, columns: Array, values: Array, i: int, v: Array) -> tuple[float, float]:
    """A row times v, and the sum of its terms' sizes."""
    total, terms, k = 0.0, 0.0, starts[i]
    while k < starts[i + 1]:
        term = values[k] * v[columns[k]]
        total, terms, k = total + term, terms + abs(term), INDEX(k + 1)
    return total, terms


@kernel
def _gradient(P: Bare, transpose: Bare, q: Array, x: Array, dual: Array) -> tuple[Array, Array, Array, Array]:
    """Return Px, Aᵀλ, |P||x| and |A|ᵀ|λ|."""
    n = len(q)
    curve, push, curve_terms, push_terms = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for j in range(n):
        curve[j], curve_terms[j] = _row(*P, j, x)
        push[j], push_terms[j] = _row(*transpose, j, dual)
    return curve, push, curve_terms, push_terms


@kernel
def dual_residuals(P: Bare, transpose: Bare, q: Array, x: Array, dual: Array, least_scale: float) -> Array:
    """‖Px + q + Aᵀλ‖ over the largest of its three terms, in each lane."""
    out = np.empty(len(x))
    for lane in range(len(x)):
        curve, push, _, _ = _gradient(P, transpose, q, x[lane], dual[lane])
        residual = of_curve = of_q = of_push = 0.0
        for j in range(len(q)):
            residual += (curve[j] + q[j] + push[j]) ** 2
            of_curve, of_q, of_push = of_curve + curve[j] ** 2, of_q + q[j] ** 2, of_push + push[j] ** 2
        out[lane] = math.sqrt(residual / max(of_curve, of_q, of_push, least_scale**2))
    return out


@kernel
def _rows(matrices: Matrices, vectors: Vectors, x: Array, z: Array, dual: Array, size: float) -> tuple[float, float]:
    """Return the worst row's residual over its own terms, and what the residuals may add to the objective."""
    A, left, right, m = matrices.A, matrices.left, matrices.right, len(vectors.lower)
    residuals, tied = np.empty(m), np.zeros(m)
    inner = boxed = dual_squares = residual_squares = 0.0
    for i in range(m):
        value, terms = -vectors.offset[i], abs(vectors.offset[i]) + VANISHING * size * math.sqrt(matrices.weights[i])
        for k in range(A.starts[i], A.starts[i + 1]):
            value += A.values[k] * x[A.columns[k]]
            terms += abs(A.values[k] * x[A.columns[k]])
        if math.isnan(vectors.lower[i]):
            residuals[i] = value - z[i]
            inner += dual[i] * value
        else:  # a row with no multiplier may lie anywhere between its bounds
            residuals[i] = value - (z[i] if dual[i] else min(max(value, vectors.lower[i]), vectors.upper[i]))
            boxed += abs(dual[i] * residuals[i])
            # Large terms that cancel must not hide a breach of the smallest bound's size: it may be a contradiction.
            smallest = CANCELLING * vectors.least_size * math.sqrt(matrices.weights[i])
            terms = min(terms, max(abs(value + vectors.offset[i]), smallest, 1e-7 * terms))
        tied[left[i]] = max(tied[left[i]], terms)
        dual_squares += dual[i] ** 2 * matrices.weights[i]
        residual_squares += residuals[i] ** 2 / matrices.weights[i]
    worst = 0.0
    for i in range(m):
        worst = max(worst, abs(residuals[i]) / math.sqrt(tied[left[i]] * tied[right[i]]))
    # The true weight is λ*, which the residual may meet at another angle than it meets λ.
    return worst, max(boxed + abs(inner), WORST_CASE_SHARE * math.sqrt(dual_squares * residual_squares))


@kernel
def errors(
    matrices: Matrices, vectors: Vectors, iterate: Array, z: Array, dual: Array, target: Array, steps_ahead: float
) -> Array:
    """For each lane's polished x: the worst of its rows' residuals, its columns', and the objective's error.

    x is feared to repeat its last move `steps_ahead` times. The end of `target` holds where that move began.
    """
    q, n, out = vectors.q, len(vectors.q), np.empty(len(z))
    for lane in range(len(z)):
        x, size = polished(matrices, vectors, iterate[lane], z[lane]), 0.0
        for j in range(n):
            x[j] /= matrices.columns[j]
            size += abs(x[j]) / n
        size = max(size, vectors.least_size)
        worst, primal_error = _rows(matrices, vectors, x, z[lane], dual[lane], math.sqrt(size * vectors.least_size))
        curve, push, curve_terms, push_terms = _gradient(matrices.P[:3], matrices.transpose[:3], q, x, dual[lane])
        slope = pressure = quadratic = linear = uncancelled = 0.0
        for j in range(n):
            slope += (abs(q[j]) + curve_terms[j]) / n
            pressure += push_terms[j] / n
            quadratic, linear = quadratic + 0.5 * x[j] * curve[j], linear + q[j] * x[j]
            uncancelled += abs(x[j]) * (abs(q[j]) + curve_terms[j])
        slope = max(slope, 1e-3 * min(size, 1.0))
        inner = unsigned = 0.0
        typical = 0.1 * max(slope, pressure)
        for j in range(n):
            residual = curve[j] + q[j] + push[j]
            worst = max(worst, abs(residual) / (abs(q[j]) + curve_terms[j] + push_terms[j] + typical))
            inner += x[j] * residual
            move = iterate[lane, j] - target[lane, len(vectors.lower) + j] / PROXIMAL
            unsigned += abs(residual) * (WORST_CASE_SHARE * abs(x[j]) + steps_ahead * abs(move))
        error = primal_error + max(abs(inner), unsigned)
        # An optimum of zero is judged against the terms that cancel in it, or else against the data's own scale.
        # An x that has run away must not raise that floor.
        cancelled = max(1e-6 * uncancelled, 1e-7 * n * slope * vectors.least_size)
        floor = max(1e-3 * (abs(quadratic) + abs(linear)), min(cancelled, 1e-2 * n))
        error = (error + EPS * uncancelled) / max(abs(quadratic + linear + vectors.constant), floor)
        out[lane] = worst if worst > error else error  # so that NaN is kept
    return out
