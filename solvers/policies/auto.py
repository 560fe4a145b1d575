"""Our own rule for a single γ. docs/policies.md gives the reasoning."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, norm
from solvers.operators.compiled import kernel
from solvers.policies.adaptive import Adapting, norm_ratio
from solvers.policy import Context, Iterate

OPENING = 4  # iterations spent finding the scale
# The next six are distances in log γ.
WIDEST_LEAP = 6.0
WIDEST_CORRECTION = 7.0
WIDEST_EXCURSION = math.log(1e6)  # from its value at iteration SETTLING
OPENING_REACH = math.log(1e10)  # data whose own scale is further from γ = 1 start from that scale
WIDEST = math.log(1e150)  # from γ = 1
WORTH_REFACTORISING = 0.7
RUNAWAY = math.log(10)  # by how much the residuals' product must have grown
FENCE_YIELDS = 0.02  # in log γ, whenever that product reaches a new low
SETTLING = 150  # after iteration k, log γ moves by at most (SETTLING/k)², which is summable


class Gains(NamedTuple):
    """Each pair is for a flat f and for a curved one; the measured curvature blends them."""

    leap: tuple[float, float]  # towards f's secant, during the opening
    integral: tuple[float, float]
    prompt: tuple[float, float]
    counter: float  # against the recent imbalance, where f is flat
    leak: float
    per_reversal: float
    per_iteration: float
    anchor_memory: float


PLAIN = Gains((0.25, 1.2), (0.25, 2.5), (0.55, 2.0), 0.75, 0.1, 0.25, 0.03, 0.1)
ACCELERATED = Gains((0.35, 0.9), (0.25, 1.0), (0.0, 0.6), 0.0, 0.15, 0.05, 0.02, 0.2)


@dataclass
class Auto(Adapting):
    """log γ = log(‖λ‖/‖Ax − c‖) + a slow correction + a prompt one, both from which of z and λ is still moving.

    It uses ratios of norms of the iterates, and nothing else: no solution, no family, no clock.
    """

    name = "auto"

    def start(self, context: Context) -> float:
        self._gains = ACCELERATED if context.accelerated else PLAIN
        self._least_change = WORTH_REFACTORISING if context.problem.refactorises else 0.0
        self._ax, self._f_dual = np.zeros((2, context.problem.size))
        self._anchor = self._wanted = self._correction = self._curved = self._recent = self._imbalance = 0.0
        self._settled, self._reversals = 0.0, 0
        self._opening = OPENING
        self._fence = Fence()
        if context.warm is None:
            natural = context.problem.natural_gamma
            far_off = abs(math.log(natural)) > OPENING_REACH and context.psi0 is None
            return natural if far_off and self.gamma == 1 else self.gamma
        # An earlier run has found the scale, so the opening is skipped.
        warm, self._opening = context.warm, 0
        self._ax, self._f_dual = warm.z.copy(), warm.dual.copy()
        self._wanted = math.log(warm.gamma)
        self._anchor = math.log(norm_ratio(norm(warm.dual), norm(warm.z), warm.gamma))
        self._correction = _clip(self._wanted - self._anchor, WIDEST_CORRECTION)
        return warm.gamma

    def update(self, it: Iterate) -> float:
        now = math.log(it.gamma)
        primal, dual, g_odds, f_odds, curved, residuals = _measure(
            it.gamma, it.ax, it.z, it.dual, it.previous_z, it.previous_dual, self._ax, self._f_dual
        )
        if not math.isfinite(primal + dual + g_odds + f_odds):
            return it.gamma
        ratio = math.log(norm_ratio(dual, primal, it.gamma))
        if it.k <= self._opening:
            self._anchor, self._curved = ratio, curved
            self._wanted = ratio if it.k == 1 else self._leap(ratio, now, f_odds)
        else:
            wanted = self._steer(it.k, ratio, math.tanh(g_odds), math.tanh(f_odds), curved)
            wanted = self._fence.confine(wanted, now, residuals)
            self._wanted += _clip(wanted - self._wanted, (SETTLING / it.k) ** 2)
        if it.k <= SETTLING:
            self._settled = self._wanted = _clip(self._wanted, WIDEST)
        self._wanted = self._settled + _clip(self._wanted - self._settled, WIDEST_EXCURSION)
        return math.exp(self._wanted) if abs(self._wanted - now) > self._least_change else it.gamma

    def _leap(self, ratio: float, now: float, f_odds: float) -> float:
        """From a poor γ the norm ratio only creeps towards the scale, but f's secant shows it at once."""
        flat, curved = self._gains.leap
        leap = (flat + self._curved * (curved - flat)) * _clip(f_odds, WIDEST_LEAP)
        return ratio - 0.3 * _clip(ratio - now, WIDEST_LEAP) + leap

    def _steer(self, k: int, ratio: float, g_imbalance: float, f_imbalance: float, curved: float) -> float:
        """An imbalance is +1 if only the dual moved, which asks for a larger γ, and −1 if only the primal did."""
        gains = self._gains
        drift = ratio - self._anchor
        if drift * self._correction > 0:  # the ratio may only be echoing the correction, which would run away
            drift *= math.exp(-0.5 * abs(self._correction))
        self._anchor += drift / (1 + gains.anchor_memory * k)
        self._curved += 0.2 * (curved - self._curved)
        blend, imbalance = min(1.0, 1.3 * self._curved), (g_imbalance + f_imbalance) / 2

        # A lasting imbalance is a slow real mode, which γ can speed up. One that keeps reversing is a
        # rotation, which no fixed γ can; so, as in Kesten's rule, each reversal lowers the gain.
        self._reversals += g_imbalance * self._imbalance < 0
        self._imbalance = g_imbalance
        gain = gains.integral[0] + blend * (gains.integral[1] - gains.integral[0])
        gain /= 1 + gains.per_reversal * self._reversals + gains.per_iteration * k
        self._correction = _clip(
            self._correction + gain * (imbalance - gains.leak * self._correction), WIDEST_CORRECTION
        )

        # Following the imbalance at once damps real modes, but pumps a rotation, as one pumps a swing.
        # Where f is flat the modes are rotations, so γ leans against the recent imbalance instead.
        self._recent += 0.6 * (g_imbalance - self._recent)
        if_flat = gains.prompt[0] * f_imbalance - gains.counter * self._recent
        return self._anchor + self._correction + blend * gains.prompt[1] * imbalance + (1 - blend) * if_flat


class Fence:
    """Stops γ from running away. A smaller γ can make z overshoot, which lowers the norm ratio again; and likewise λ.

    A γ that suits the problem trades one residual for the other. In a runaway, their product grows.
    """

    def __init__(self) -> None:
        self._low, self._high = -math.inf, math.inf
        self._level: float | None = None
        self._least, self._at_least = math.inf, 0.0

    def confine(self, wanted: float, now: float, residuals: float) -> float:
        """All three are logarithms: of the γ wanted, of the present γ, and of the product of the two residuals."""
        if math.isfinite(residuals):
            self._level = residuals if self._level is None else 0.9 * self._level + 0.1 * residuals
            if self._level < self._least:
                self._least, self._at_least = self._level, now
                self._low, self._high = self._low - FENCE_YIELDS, self._high + FENCE_YIELDS
            elif self._level > self._least + RUNAWAY and now < self._at_least - 1:
                self._low = min(self._at_least + 1, self._high)
            elif self._level > self._least + RUNAWAY and now > self._at_least + 1:
                self._high = max(self._at_least - 1, self._low)
        return min(max(wanted, self._low), self._high)


def _clip(value: float, bound: float) -> float:
    return bound if value > bound else -bound if value < -bound else value


@kernel
def _measure(
    gamma: float, ax: Array, z: Array, dual: Array, old_z: Array, old_dual: Array, old_ax: Array, old_f_dual: Array
) -> tuple[float, float, float, float, float, float]:
    """Return ‖Ax − c‖, ‖λ‖, log(‖Δλ‖/γ‖Δz‖), the same along f's graph, the cosine of f's secants, and log(‖Δλ‖‖Δz‖).

    That cosine is 0 where f is linear on its domain, and 1 where it is equally curved in all directions.
    `old_ax` and `old_f_dual` are brought up to date.
    """
    primal_size = dual_size = g_primal = g_dual = f_primal = f_dual = inner = 0.0
    for i in range(len(z)):
        multiplier = old_dual[i] + gamma * (ax[i] - old_z[i])
        moved, turned = ax[i] - old_ax[i], old_f_dual[i] - multiplier
        old_ax[i], old_f_dual[i] = ax[i], multiplier
        primal_size += ax[i] ** 2
        dual_size += dual[i] ** 2
        g_primal += (z[i] - old_z[i]) ** 2
        g_dual += (dual[i] - old_dual[i]) ** 2
        f_primal += moved**2
        f_dual += turned**2
        inner += moved * turned
    tiny = 1e-150
    g_odds = math.log(math.sqrt(g_dual) + tiny) - math.log(gamma * math.sqrt(g_primal) + tiny)
    f_odds = math.log(math.sqrt(f_dual) + tiny) - math.log(gamma * math.sqrt(f_primal) + tiny)
    cosine = inner / (math.sqrt(f_primal) * math.sqrt(f_dual) + tiny)
    residuals = 0.5 * (np.log(g_dual) + np.log(g_primal))
    return math.sqrt(primal_size), math.sqrt(dual_size), g_odds, f_odds, min(max(cosine, 0.0), 1.0), residuals
