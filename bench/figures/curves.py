"""Iterations against γ, with each policy marked: the paper's Figure 1."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from bench.figures.style import line_style, literal, panels, shared_legend
from bench.tables.paper import TITLES

MOST_PANELS = 12
_MARKS: dict[str, dict[str, Any]] = {
    "best": {"marker": "*", "ms": 9, "zorder": 5},
    "theo": {"marker": "s", "ms": 5.5},
    "prefix": {"marker": "^", "ms": 6.5},
    "unit": {"marker": "o", "ms": 6},
}
_SYMBOLS = {name: rf"$\gamma_\mathrm{{{name}}}$" for name in ("best", "theo", "prefix", "adap")} | {"unit": "γ = 1"}
_SHOWN_IN_A_CROWD = ("best", "theo", "prefix", "unit", "adap", "auto")


def curves_figure(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure | None:
    """One panel for each instance; of very many, the first of each family."""
    searched = runs[runs.instance.isin(curves.instance[curves.converged])].drop_duplicates("instance")
    if searched.empty:
        return None
    shown = searched if len(searched) <= MOST_PANELS else searched.drop_duplicates("problem")
    figure, axes = panels(len(shown))
    for panel, first in zip(axes, shown.itertuples(), strict=True):
        own = runs[(runs.instance == first.instance) & (runs.status == "converged") & ~(runs.diagonal & ~runs.adaptive)]
        if len(own) > 8:
            own = own[own.policy.isin(_SHOWN_IN_A_CROWD) & ~own.accelerated]
        _draw(panel, own, curves[curves.instance == first.instance])
        title_panel(panel, first.problem, first.instance)
    shared_legend(figure)
    return figure


def title_panel(panel: Axes, problem: str, instance: str) -> None:
    settings = instance.removeprefix(problem).strip().replace("sigma", "σ").replace("alpha", "α")
    subtitle = literal(settings, 38).replace("σ_A", r"$\sigma_A$").replace("σ_b", r"$\sigma_b$")
    panel.set_title(literal(TITLES.get(problem, problem)), pad=14 + 8 * subtitle.count("\n"), weight="bold")
    panel.annotate(subtitle, (0.5, 1.02), xycoords="axes fraction", ha="center", va="bottom", size=6.5)


def _draw(panel: Axes, runs: pd.DataFrame, curve: pd.DataFrame) -> None:
    # Lanes that the search cut off early say nothing of the curve's height; those that the trace did leave a gap.
    known = curve[curve.converged | curve.traced]
    inside = known.gamma.between(known.gamma[known.converged].min(), known.gamma[known.converged].max())
    known = known[inside]
    counts = np.where(known.converged, known.iterations, np.nan)
    fixed = runs[~runs.adaptive & ~runs.accelerated]
    gammas, counts = np.append(known.gamma, fixed.gamma), np.append(counts, fixed.iterations.astype(float))
    order = np.argsort(gammas, kind="stable")
    panel.plot(gammas[order], counts[order], color="#8A8A8A", lw=1, label="any fixed γ")
    for run in runs.itertuples():
        label = _SYMBOLS.get(run.variant) or literal(run.variant)
        label += " (oracle)" if run.oracle else ""
        label += " (accelerated)" if run.accelerated else ""
        style = line_style(run.variant)
        if run.adaptive:
            ends: dict[str, Any] = {"marker": "o", "ms": 4, "mfc": "white", "clip_on": False} if run.accelerated else {}
            panel.axhline(run.iterations, label=label, **style | ends)
        else:
            mark: dict[str, Any] = style | _MARKS.get(run.variant, {"marker": "D", "ms": 5}) | {"ls": "none"}
            edge: dict[str, Any] = {"mfc": "none"} if run.accelerated else {"mec": "white", "mew": 0.5}
            panel.plot(run.gamma, run.iterations, label=label, **mark | edge)
    panel.set(xscale="log", yscale="log", xlabel="step-size γ", ylabel="iterations")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if high > 3 * low:
        panel.yaxis.set_minor_formatter(NullFormatter())
    if np.ptp(np.log10(panel.get_xlim())) > 1:
        panel.xaxis.set_minor_formatter(NullFormatter())
