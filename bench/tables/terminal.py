"""Tables and prose that fit the terminal."""

import itertools
import shutil
import textwrap

from bench.tables.formats import Table, printable

PIPED_WIDTH = 120
GAP = "  "


def prose(text: str) -> str:
    """Wrapped, if it goes to a terminal. A pipe gets each sentence whole."""
    width = shutil.get_terminal_size((0, 0)).columns
    return textwrap.fill(printable(text), width, break_on_hyphens=False) if width else printable(text)


def render(table: Table) -> str:
    """A table that is too wide goes on in further panels, each of which repeats the columns that name a row."""
    width = shutil.get_terminal_size((PIPED_WIDTH, 0)).columns
    grid = [[printable(cell) for cell in row] for row in [table.columns, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    spans = _spans(table, widths)
    names = (
        spans[0][1] if table.groups else list(itertools.takewhile(table.left.__contains__, range(len(widths)))) or [0]
    )
    if _total(widths, list(range(len(widths)))) > width:
        for j in table.left:  # words can be wrapped
            widths[j] = min(widths[j], max(width // (2 * len(names)), 12) if j in names else width // 2 - len(GAP))
    panels: list[list[tuple[str, list[int]]]] = [[]]
    for heading, columns in (span for span in spans if span[1][0] not in names):
        placed = [j for _, earlier in panels[-1] for j in earlier]
        if placed and _total(widths, names + placed + columns) > width:
            panels.append([])
        panels[-1].append((heading, columns))
    lines = [line for panel in panels for line in _panel(table, grid, widths, [("", names), *panel])]
    return "\n".join(line.rstrip() for line in [prose(table.title), *lines, *map(prose, table.notes)]) + "\n"


def _spans(table: Table, widths: list[int]) -> list[tuple[str, list[int]]]:
    """The columns that stay together, under their heading. A column is widened where its heading needs the room."""
    spans, first = [], 0
    for heading, count in table.groups or [("", 1)] * len(widths):
        columns = list(range(first, first + count))
        widths[first] += max(0, len(heading) - _total(widths, columns))
        spans.append((heading, columns))
        first += count
    return spans


def _total(widths: list[int], columns: list[int]) -> int:
    return sum(widths[j] for j in columns) + len(GAP) * (len(columns) - 1)


def _panel(table: Table, grid: list[list[str]], widths: list[int], spans: list[tuple[str, list[int]]]) -> list[str]:
    shown = [j for _, columns in spans for j in columns]

    def lines(row: list[str]) -> list[str]:
        pieces = [textwrap.wrap(row[j], widths[j]) if len(row[j]) > widths[j] else [row[j]] for j in shown]
        return [
            GAP.join(
                cell.ljust(widths[j]) if j in table.left else cell.rjust(widths[j])
                for j, cell in zip(shown, cells, strict=True)
            )
            for cells in itertools.zip_longest(*pieces, fillvalue="")
        ]

    rule = "─" * _total(widths, shown)
    headings = [GAP.join(heading.rjust(_total(widths, columns)) for heading, columns in spans)] if table.groups else []
    return [rule, *headings, *lines(grid[0]), rule, *(line for row in grid[1:] for line in lines(row)), rule]
