"""`solve`: one lane of the iteration, with a policy and a stopping rule around it."""

import copy
import math
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers import admm
from solvers.anderson import Anderson
from solvers.arrays import Array, InputError, as_count, as_number, as_vector, dots, norms
from solvers.metric import Metric
from solvers.policies import as_policy
from solvers.policy import Context, Iterate, Policy, Solution, checked_step_size
from solvers.problem import Problem, State
from solvers.stopping import Kkt, Mse, Status, StopRule, deadline_after
from solvers.warm import Ending, warm_start_from

DIAGNOSE_EVERY = 25  # iterations, or a twentieth of those so far
DEFAULT_TOLERANCE = {"kkt": 1e-6, "mse": 1e-10}
NO_OPTIMUM: dict[str, float] = {"infeasible": math.inf, "unbounded": -math.inf, "diverged": math.nan}


class History(NamedTuple):
    """One entry for each iteration."""

    gamma: Array
    error: Array  # what the stopping rule measures
    primal_residual: Array
    dual_residual: Array
    psi_step: Array  # ‖ψᵏ⁺¹ − ψᵏ‖², from k = 0


@dataclass(frozen=True)
class Result:
    """The end of a run. Unless `status == "converged"`, `x` is only the last iterate."""

    status: Status
    iterations: int
    objective: float
    gamma: float  # the last, if it adapts; the number that stands for it, if it is a metric
    diagonal: bool = field(repr=False)  # whether the step-size was ever more than a number
    error: float  # what the stopping rule measured last
    refactorisations: int  # how often the step-size changed
    x: Array = field(repr=False)
    dual: Array = field(repr=False)
    psi: Array = field(repr=False)  # √γ·z + λ/√γ: a warm start for `psi0`
    history: History | None = field(repr=False)
    certificate: Array | None = field(default=None, repr=False)  # proves "infeasible" or "unbounded"
    _ending: Ending | None = field(default=None, repr=False, compare=False)  # for `warm_start`


def solve(
    problem: Problem,
    policy: Policy | str | float = "default",
    *,
    tol: float | None = None,
    max_iter: int = 100_000,
    accelerate: bool = True,
    stop: str = "kkt",
    reference: Solution | None = None,
    psi0: Array | None = None,
    warm_start: Solution | None = None,
    history: bool = False,
    time_limit: float | None = None,
) -> Result:
    """Solve `problem` by ADMM.

    Args:
        policy: a `Policy`, the name of one, or a number for a fixed γ. "default" takes whichever of
            "auto" and "auto_metric" should be quicker.
        tol: by default 1e-6 for `kkt`, and 1e-10 for `mse`.
        max_iter: the most evaluations of the operator, rejected extrapolations included.
        accelerate: add safeguarded Anderson acceleration. False gives the paper's plain ADMM.
        stop: "kkt", on the relative optimality residual, or "mse", against `reference`.
        reference: the solution, for `mse` and for oracle policies.
        psi0: the paper's starting point ψ⁰. By default z = 0 and λ = 0.
        warm_start: an earlier `Result`, or a `Reference`, of a problem of the same shape.
        history: record every iteration in `Result.history`.
        time_limit: in seconds.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, such as Lasso(A, b, alpha), not {type(problem).__name__}")
    max_iter = as_count("max_iter", max_iter)
    deadline = deadline_after(None if time_limit is None else as_number("time_limit", time_limit))
    rule = stop_rule(problem, stop, tol, reference)
    if psi0 is not None:
        psi0 = as_vector("psi0", psi0, problem.size, f"ψ has {problem.size} in this problem")
    if psi0 is not None and warm_start is not None:
        raise InputError("give psi0 or warm_start, not both")
    with np.errstate(over="ignore", invalid="ignore"):  # overflow ends the run with a status
        warm = None if warm_start is None else warm_start_from(problem, warm_start)
        chosen = copy.deepcopy(policy) if isinstance(policy, Policy) else as_policy(policy)
        first = chosen.start(Context(problem, rule, reference if chosen.oracle else None, psi0, accelerate, warm))
        step_size = checked_step_size(first, problem.size, chosen, 1)
        state = admm.start(problem, np.array([_number(step_size)]), psi0)
        if warm is not None:
            state = state._replace(z=warm.z[None], dual=warm.dual[None])
        return _run(problem, chosen, rule, _at(state, step_size), max_iter, deadline, accelerate, history)


def stop_rule(problem: Problem, name: str, tol: float | None, reference: Solution | None) -> StopRule:
    if name not in DEFAULT_TOLERANCE:
        raise InputError(f"stop must be 'kkt' or 'mse', not {name!r}")
    tol = DEFAULT_TOLERANCE[name] if tol is None else as_number("tol", tol)
    if name == "kkt":
        return Kkt(problem, tol)
    if reference is None:
        raise InputError("stop='mse' needs reference=, the solution to measure against")
    return Mse(problem, tol, problem.pack(reference.x))


def _run(
    problem: Problem,
    policy: Policy,
    rule: StopRule,
    state: State,
    max_iter: int,
    deadline: float,
    accelerate: bool,
    record: bool,
) -> Result:
    x_step = admm.factorize(problem, state.step_size)
    extrapolate = policy._extrapolate if policy._extrapolates else Anderson(problem.size) if accelerate else None
    adapts = policy.adapts
    diagonal = state.metric is not None
    earlier, next_diagnosis = state, DIAGNOSE_EVERY
    changes = 0
    rows = []
    status: str | None = None
    for k in range(1, max_iter + 1):
        before, state = state, admm.step(problem, x_step, state, extrapolate)
        if record:
            rows.append(_observe(problem, rule, before, state))
        if rule.due(k) or k == max_iter:
            error = rule.screen(state)
            status = Status.CONVERGED if error < rule.tol else None if math.isfinite(error) else Status.DIVERGED
        if status is None and k == next_diagnosis:
            status = problem.diagnose(state, earlier)
            earlier, next_diagnosis = state, k + max(DIAGNOSE_EVERY, k // 20)
        if status is None and time.perf_counter() > deadline:
            status = Status.TIME_LIMIT
        if status is not None or k == max_iter:
            break
        if adapts and (step_size := _ask(policy, problem, rule, k, before, state)) is not None:
            state = _at(state, step_size)
            x_step = admm.factorize(problem, state.step_size)
            diagonal |= state.metric is not None
            changes += 1

    if status == Status.CONVERGED:
        problem.confirm(state, rule.tol)
    gamma, z, dual = state.gamma.item(), state.z[0], state.dual[0]
    x = problem.solution(state.x[0], z)
    return Result(
        status=Status(status or Status.ITERATION_LIMIT),
        iterations=k,
        objective=NO_OPTIMUM[status] if status in NO_OPTIMUM else problem.objective(x),
        gamma=gamma,
        diagonal=diagonal,
        error=error if status == Status.CONVERGED else rule.errors(state).item(),
        refactorisations=changes,
        x=x,
        dual=problem.unpack_dual(dual),
        psi=math.sqrt(gamma) * z + dual / math.sqrt(gamma),
        history=History(*np.array(rows).T) if record else None,
        certificate=getattr(status, "certificate", None),
        _ending=Ending(type(problem).__name__, problem.units, z, gamma, state.metric, k),
    )


def _ask(
    policy: Policy, problem: Problem, rule: StopRule, k: int, before: State, state: State
) -> float | Metric | None:
    """The step-size that the policy wants next, or None if it stays."""
    metric = state.metric
    shown: Any = state.gamma.item() if metric is None else metric if metric.rotations else metric.diagonal
    if type(shown) is np.ndarray:
        shown = shown.view()
        shown.setflags(False)  # so that `it.gamma *= …` cannot pass for "no change"
    iterate = Iterate(k, shown, state.x[0], state.ax[0], state.z[0], state.dual[0], before.z[0], before.dual[0])
    iterate.problem = problem
    proposed = policy.update(iterate)
    if proposed is shown:
        return None
    try:
        step_size = checked_step_size(proposed, problem.size, policy, k + 1)
    except InputError:
        if math.isfinite(rule.screen(state)):
            raise
        return None  # the iterates overflowed, which is no fault of the policy's
    if isinstance(step_size, float):
        return None if metric is None and step_size == shown else step_size
    return None if proposed is not step_size and np.array_equal(step_size.diagonal, shown) else step_size


def _number(step_size: float | Metric) -> float:
    return step_size.gamma if isinstance(step_size, Metric) else step_size


def _at(state: State, step_size: float | Metric) -> State:
    gamma, metric = (step_size.gamma, step_size) if isinstance(step_size, Metric) else (step_size, None)
    return State(np.array([gamma]), state.target, state.x, state.ax, state.z, state.dual, metric)


def _observe(problem: Problem, rule: StopRule, before: State, state: State) -> list[float]:
    moved = state.ax - before.z
    psi_step = state.gamma * norms(moved) ** 2 if state.metric is None else dots(moved, state.metric.times(moved))
    columns = state.gamma, rule.errors(state), problem.primal_residual(state), problem.dual_residual(state), psi_step
    return [column.item() for column in columns]
