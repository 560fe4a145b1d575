"""Digests of configs and of code."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import solvers

_BENCH = Path(__file__).parent.parent
_NUMERICAL = ("numpy", "scipy", "numba", "qdldl", "cvxpy", "scs", "clarabel")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()


def files_digest(*folders: Path) -> str:
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    return digest([hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest() for file in files])


@cache
def source_digest() -> str:
    """Covers every file that a job's result depends on, and none that only presents results."""
    return files_digest(Path(solvers.__file__).parent, _BENCH / "instances", _BENCH / "reference", _BENCH / "runs")


@cache
def code_digest() -> str:
    return digest(source_digest(), [version(name) for name in _NUMERICAL])
