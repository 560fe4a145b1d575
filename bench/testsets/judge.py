"""The one judge. It recomputes everything from the original data, and imports nothing from any entrant."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

ALLOWED = 1e-4  # the objective's error, over max(1, |optimum|)


class Judgement(NamedTuple):
    verdict: str  # "solved", "unsolved" or "false"
    objective: float | None = None
    breach: float | None = None  # of the worst constraint, over max(1, the size of its terms)


def judge(data: Mapping[str, Any], optimum: str, claim: str, x: Any) -> Judgement:
    """`claim` is "converged", "infeasible", "unbounded", "infeasible or unbounded", or anything else for no claim."""
    claims, truths = set(claim.split(" or ")), set(optimum.split(" or "))
    if claims <= {"infeasible", "unbounded"}:
        return Judgement("solved" if claims & truths else "false")
    if claim != "converged":
        return Judgement("unsolved")
    if not np.isfinite(x).all():
        return Judgement("false")
    objective, breach = _semidefinite(data, x) if "F" in data else _quadratic(data, x)
    if truths <= {"infeasible", "unbounded"}:
        return Judgement("false", objective, breach)
    # SDPLIB prints some optima to three digits, and so with an exponent. Those get one unit of the last.
    last_digit = 10.0 ** int(Decimal(optimum).as_tuple().exponent) if "F" in data else 0.0
    allowed = max(ALLOWED * max(1.0, abs(float(optimum))), last_digit)
    return Judgement("solved" if abs(objective - float(optimum)) <= allowed else "false", objective, breach)


def _quadratic(data: Mapping[str, Any], x: Any) -> tuple[float, float]:
    A, values = data["A"], data["A"] @ x
    excess = np.maximum(np.maximum(data["lower"] - values, values - data["upper"]), 0.0)
    objective = 0.5 * x @ (data["P"] @ x) + data["q"] @ x + data["r"]
    return float(objective), float((excess / np.maximum(abs(A) @ np.abs(x), 1.0)).max(initial=0.0))


def _semidefinite(data: Mapping[str, Any], x: Any) -> tuple[float, float]:
    slack, terms = np.zeros((2, *data["F"][0].shape))
    for weight, matrix in zip([-1.0, *x], map(sp.coo_array, data["F"]), strict=True):
        slack[matrix.row, matrix.col] += weight * matrix.data
        terms[matrix.row, matrix.col] += np.abs(weight * matrix.data)
    return float(data["c"] @ x), max(-float(np.linalg.eigvalsh(slack)[0]), 0.0) / max(float(terms.max()), 1.0)
