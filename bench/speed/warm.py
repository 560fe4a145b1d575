"""Warm starts against cold ones, along sequences of related problems."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import toeplitz

from bench.tables.formats import Table, count, fixed
from solvers import QP, Lasso, Problem, solve


def _lasso_path(rows: int, columns: int) -> Iterator[Problem]:
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(rows, columns)), rng.normal(size=rows)
    for alpha in np.abs(A.T @ b).max() * np.geomspace(1, 1e-3, 20):
        yield Lasso(A, b, alpha)


def _control_loop(horizon: int = 20, period: float = 0.1) -> Iterator[Problem]:
    """Steer a mass to the origin with a bounded force, and apply the first move of each plan."""
    steps, state = np.arange(horizon), np.array([5.0, 0.0])
    response = toeplitz((steps + 0.5) * period**2, np.zeros(horizon))
    problem = QP(response.T @ response + 0.01 * np.eye(horizon), np.zeros(horizon), np.eye(horizon), -1, 1)
    for _ in range(40):
        problem = problem.updated(q=response.T @ (state[0] + (steps + 1) * period * state[1]))
        yield problem
        force = solve(problem).x[0]
        state = state + period * np.array([state[1] + period * force / 2, force])


def _totals(problems: Iterator[Problem]) -> list[str]:
    last = solve(next(problems))
    cold = warm = 0
    for problem in problems:
        last = solve(problem, warm_start=last)
        if last.status != "converged":
            raise RuntimeError(f"a warm solve ended with {last.status}")
        cold, warm = cold + solve(problem).iterations, warm + last.iterations
    return [count(cold), count(warm), fixed(warm / cold)]


def warm_table() -> Table:
    sequences = {
        "20 penalties of a 50 × 100 Lasso": _lasso_path(50, 100),
        "20 penalties of a 300 × 500 Lasso": _lasso_path(300, 500),
        "40 steps of a control loop": _control_loop(),
    }
    rows = [[name, *_totals(problems)] for name, problems in sequences.items()]
    note = "Iterations of the default, in all, after the first solve."
    return Table("Solving again", ["sequence", "cold", "warm", "ratio"], rows, [note], left=(0,))
