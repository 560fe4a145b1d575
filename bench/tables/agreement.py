"""Our cells beside the published ones. Nothing that computes may import this module.

`published.csv` holds the six tables of Yifan Ran and Wei Dai, arXiv:2204.02642, as printed.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bench.tables.formats import Table, count, number
from bench.tables.paper import TITLES, baseline_of, paper_rows

TOLERANCE = 0.01
BEST_SLACK, BEST_EXCEPTIONS = 1.15, 6
_UNSTABLE = {
    "bqp": "Λ¹ is zero in exact arithmetic, so the paper's second step-size was rounding noise",
    "sr": "the error dips to the threshold and rises again, so the count turns on the ground truth's last digits",
}


def published() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("published.csv")).fillna({"unstable": ""})


def agrees(cell: str, ours: float, theirs: float) -> bool:
    """A step-size agrees within 1%, and a count within 1% or one iteration."""
    return abs(ours - theirs) <= max(TOLERANCE * theirs, 1 if cell.endswith("iterations") else 0)


def measured_cells(runs: pd.DataFrame) -> dict[tuple[str, int, str], float]:
    cells = {}
    for (problem, row), columns in paper_rows(runs).items():
        for column, run in columns.items():
            cells[problem, row, f"{column}_iterations"] = run.iterations if run.status == "converged" else math.nan
            if column == "theo" or (column == "baseline" and baseline_of(problem) == "prefix"):
                cells[problem, row, f"{column}_gamma"] = run.gamma
    return cells


def _judge(problem: str, cell: str, ours: float, theirs: float, unstable: bool) -> tuple[str, str]:
    if math.isnan(ours):
        return "differs", "the run did not converge"
    if cell == "best_iterations":
        if ours > theirs + 1:
            return "slower", "the count has dips under 1% wide in γ, and our search did not land in the paper's"
        return ("faster", "our search found a dip that the paper's missed") if ours < theirs - 1 else ("agrees", "")
    if agrees(cell, ours, theirs):
        return "agrees", ""
    return "differs", _UNSTABLE[problem] if unstable else "no known cause"


@dataclass
class Agreement:
    cells: pd.DataFrame

    @classmethod
    def of(cls, runs: pd.DataFrame) -> "Agreement | None":
        paper, lines = published().set_index(["problem", "row"]).to_dict("index"), []
        for (problem, row, cell), ours in measured_cells(runs).items():
            if (problem, row) in paper:
                theirs, unstable = (
                    paper[problem, row][cell],
                    cell in paper[problem, row]["unstable"].split(),
                )
                kind = "best" if cell == "best_iterations" else "unstable" if unstable else "stable"
                lines.append((problem, row, cell, kind, theirs, ours, *_judge(problem, cell, ours, theirs, unstable)))
        columns = ["problem", "row", "cell", "kind", "published", "ours", "verdict", "explanation"]
        return cls(pd.DataFrame(lines, columns=columns)) if lines else None

    @property
    def holds(self) -> bool:
        stable, best = (self.cells[self.cells.kind == kind] for kind in ("stable", "best"))
        near = (best.ours <= BEST_SLACK * best.published).all() and (best.verdict == "slower").sum() <= BEST_EXCEPTIONS
        return bool(near and (stable.verdict == "agrees").all())

    def summary(self) -> list[str]:
        stable, best = (self.cells[self.cells.kind == kind] for kind in ("stable", "best"))
        lines = []
        if len(stable):
            lines.append(f"{(stable.verdict == 'agrees').sum()} of {len(stable)} stable cells agree with the paper.")
        if len(best):
            lines.append(
                f"best is within one iteration of the published γ_best, or faster, "
                f"in {(best.ours <= best.published + 1).sum()} "
                f"of {len(best)} rows; at worst it takes {(best.ours / best.published).max():.2f} times as many."
            )
        return lines

    def side_by_side(self) -> Table:
        columns = {
            "best_iterations": "γ_best",
            "baseline_gamma": "γ_prefix",
            "baseline_iterations": "γ_prefix or 1",
            "theo_gamma": "γ_theo",
            "theo_iterations": "γ_theo",
            "adap_iterations": "adap",
        }
        rows = []
        for (problem, row), own in self.cells.groupby(["problem", "row"], sort=False):
            pairs = {}
            for cell in own.itertuples():
                show = count if cell.cell.endswith("iterations") else number
                pairs[cell.cell] = f"{show(cell.published)} / {show(cell.ours)}"
            rows.append([TITLES[str(problem)], str(row), *(pairs.get(name, "") for name in columns)])
        headings = [f"iterations, {title}" if name.endswith("iterations") else title for name, title in columns.items()]
        return Table("Every cell: published / ours", ["table", "row", *headings], rows, left=(0,))

    def table(self) -> Table:
        rows = []
        for cell in self.cells[self.cells.verdict != "agrees"].itertuples():
            show = count if cell.cell.endswith("iterations") else number
            rows.append(
                [
                    TITLES[cell.problem],
                    str(cell.row),
                    cell.cell,
                    show(cell.published),
                    show(cell.ours),
                    cell.explanation,
                ]
            )
        notes = [
            "A step-size agrees within 1%, and a count within 1% or one iteration. "
            f"{(self.cells.kind == 'unstable').sum()} cells are unstable, and cannot be expected to agree.",
            "γ_best is compared by its count alone, because many γ share the least count. "
            "In BQP row 13 the paper prints 8.34e2, where the valley lies near 1e2.",
        ]
        columns = ["table", "row", "cell", "published", "ours", "why"]
        return Table("Every cell that differs from the paper", columns, rows, notes, left=(0, 2, 5))
