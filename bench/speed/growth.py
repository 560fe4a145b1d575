"""How time and memory grow with size."""

import time
import tracemalloc
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from bench.speed.timing import drawn, fastest, peak_growth
from bench.tables.formats import Table, count, fixed
from solvers import QP, Result, solve

# The paper's largest of each family, then ten times that in every dimension; then the extremes.
SIZES = [
    "bqp K=20 N=10",
    "bqp K=200 N=100",
    "sr K=10 N=100",
    "sr K=10 N=1000",
    "lasso K=200 N=300",
    "lasso K=2000 N=3000",
    "lasso K=1500 N=5000",
    "lasso K=200 N=50000",
    "lad K=1000 N=100",
    "lad K=10000 N=1000",
    "qp N=300",
    "qp N=3000",
    "tv N=800",
    "tv N=8000",
    "tv N=100000",
    "tv N=1000000",
]


def _measure(size: str) -> list[str]:
    instance = drawn(size)
    tracemalloc.start()
    started = time.perf_counter()
    problem = instance.build()
    set_up = time.perf_counter() - started
    solve(problem, 1.0, accelerate=False, max_iter=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    steps = 4 if instance.work > 5000 else 60
    run = partial(solve, problem, 1.0, accelerate=False, tol=1e-300)
    long, short = fastest(partial(run, max_iter=steps + 1), partial(run, max_iter=1), repeats=3)
    return [size, fixed(set_up), count(1e6 * (long - short) / steps), fixed(peak / 1e6, 1)]


def growth_table() -> Table:
    for family in dict.fromkeys(size.split()[0] for size in SIZES):  # loading kernels is not part of any size's memory
        solve(drawn(family).build(), 1.0, accelerate=False, max_iter=2)
    note = "Set-up is drawing the instance and factorising. Memory is the peak of Python's and NumPy's allocations."
    return Table(
        "Growth", ["instance", "set-up, s", "iteration, µs", "memory, MB"], [*map(_measure, SIZES)], [note], left=(0,)
    )


def _chain(n: int, dense_row: bool) -> tuple[Any, ...]:
    """Track a noisy signal within bounds on each value and each step, and perhaps on their sum."""
    steps = sp.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    A = sp.vstack([sp.eye_array(n), steps, np.ones((int(dense_row), n))], "csr")
    limits = np.concatenate([np.ones(n), np.full(n - 1, 0.5), np.zeros(int(dense_row))])
    return sp.eye_array(n, format="csr"), np.random.default_rng(0).normal(0.3, 1, n), A, -limits, limits


def _solve(data: tuple[Any, ...]) -> Result:
    return solve(QP(*data))


def sparse_table() -> Table:
    solve(QP(*_chain(1000, True)))
    rows = []
    for n, dense_row in [(10_000, False), (100_000, False), (10_000, True), (100_000, True)]:
        data = _chain(n, dense_row)
        growth = peak_growth(partial(_solve, data))
        started = time.perf_counter()
        result = _solve(data)
        cells = [str(result.status), count(result.iterations), fixed(time.perf_counter() - started)]
        rows.append([count(n), "yes" if dense_row else "no", count(data[2].nnz), *cells, count(growth / 1e6)])
    columns = ["variables", "a dense row", "entries of A", "status", "iterations", "seconds", "memory, MB"]
    return Table("Sparse QPs", columns, rows, ["Memory is how far the process grows during set-up and solve."])
