"""Reading a CSV file, against pandas."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from bench.config.data import DataOptions
from bench.instances.dataset import load
from bench.speed.timing import fastest, peak_growth
from bench.tables.formats import Table, count, fixed
from solvers import LAD


def _with_pandas(path: Path) -> object:
    return pd.read_csv(path).to_numpy()


def _compare(path: Path, rows: int) -> list[str]:
    pd.DataFrame(np.random.default_rng(0).normal(size=(rows, 10)), columns=list("abcdefghiy")).to_csv(
        path, index=False, float_format="%.6f"
    )
    theirs, ours = partial(_with_pandas, path), partial(load, path, LAD, DataOptions(), {})
    their_time, our_time = fastest(theirs, ours, repeats=3)
    their_bytes, our_bytes = peak_growth(theirs), peak_growth(ours)
    times = [fixed(their_time, 3), fixed(our_time, 3), fixed(our_time / their_time, 1)]
    memory = [count(their_bytes / 1e6), count(our_bytes / 1e6), fixed(our_bytes / their_bytes, 1)]
    return [count(path.stat().st_size / 1e6), *times, *memory]


def csv_table() -> Table:
    with tempfile.TemporaryDirectory() as folder:
        rows = [_compare(Path(folder, "table.csv"), rows) for rows in (63_000, 630_000)]
    columns = ["file, MB", "pandas, s", "ours, s", "ratio", "pandas, MB", "ours, MB", "ratio"]
    note = "From the file to an array. Ours also finds the layout, checks each value, and parses on two threads."
    return Table("Reading a CSV file", columns, rows, [note])
