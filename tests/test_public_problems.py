"""Third-party test problems, which are not part of the project. docs/real-problems.md says how to lay them out."""

import os
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT

from bench.config.data import DataOptions
from bench.instances.dataset import load
from solvers import QP, SDP, solve

DATA = Path(os.environ.get("TEST_PROBLEMS", ROOT.parent / "shared" / "data"))
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public test problems are absent; set TEST_PROBLEMS")


@pytest.mark.parametrize(
    ("file", "keys", "objective", "coefficients"),
    [
        ("regression/stackloss.csv", ["data.target=STACKLOSS"], 42.081159, [-39.689855, 0.831884, 0.573913, -0.060870]),
        ("regression/engel.csv", ["data.target=foodexp"], 17559.932, [81.4823, 0.5601805]),
        ("regression/longley.csv", ["data.target=TOTEMP", "data.drop=[Obs]"], 2438.7793, None),
        ("regression/winequality-red.csv", ["data.target=quality"], 789.50422, None),
        ("regression/abalone.train_0", [], 2306.8720, None),
        ("signals/nile.csv", ["problem=tv", "data.target=volume", "problem.alpha=500"], 915213.92, None),
    ],
)
def test_the_right_answers(bench, file, keys, objective, coefficients):
    assert bench("problem=lad", f"data.path={DATA / file}", "policy=auto", "accelerate=true", "out=o", *keys).code == 0
    run = pd.read_parquet("o/runs.parquet").iloc[0]
    assert (run.status, run.objective) == ("converged", pytest.approx(objective, rel=1e-5))
    if coefficients:
        assert pd.read_csv("o/solution.csv").value.tolist() == pytest.approx(coefficients, rel=1e-5)


def test_the_signals_quirks(bench):
    keys = ["problem=tv", "policy=auto", "accelerate=true", "out=o"]
    assert "line 8, column 'co2': the value is missing" in bench(*keys, f"data.path={DATA}/signals/co2.csv").err
    assert "header on line 5" in bench(*keys, f"data.path={DATA}/signals/brent_daily.csv").out
    assert pd.read_csv("o/solution.csv").iloc[0][["name", "observed"]].tolist() == ["08/26/2019", 58.64]


def optima(kind):
    manifest = pd.read_csv(DATA / "manifest.csv").query("kind == @kind")
    return dict(zip(manifest.path, pd.to_numeric(manifest.published_optimum, errors="coerce"), strict=True))


@pytest.mark.parametrize(("kind", "cls", "least"), [("qp", QP, 19), ("sdp", SDP, 7)])
def test_the_standard_sets_are_solved_and_never_wrongly(kind, cls, least):
    slow = ["arch0", "hinf4"]  # they take seconds; `make testsets` runs them
    solved = 0
    for path, optimum in optima(kind).items():
        if pd.notna(optimum) and Path(path).stem not in slow:
            result = solve(load(DATA / path, cls, DataOptions(), {}).build())
            allowed = 1e-4 * max(1, abs(optimum))
            assert result.status == "iteration_limit" or abs(result.objective - optimum) <= allowed, path
            solved += result.status == "converged"
    assert solved >= least


@pytest.mark.parametrize(("name", "status"), [("infp1", "infeasible"), ("infd1", "unbounded")])
def test_sdps_with_no_solution(name, status):
    assert solve(load(DATA / "sdplib" / f"{name}.dat-s", SDP, DataOptions(), {}).build()).status == status
