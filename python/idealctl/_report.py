"""Statistics, as numbers, tables and figures."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._keywords import FilePath


@dataclasses.dataclass(frozen=True)
class Plot:
    """One figure as a standalone SVG document, and its data as CSV. A notebook shows it."""

    name: str
    svg: str = dataclasses.field(repr=False)
    csv: str = dataclasses.field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg[self.svg.index("<svg") :]


class Stats(Mapping[str, Any]):
    """What `idealctl stats --json` prints, as a mapping. It prints as tables, and a notebook shows figures.

    >>> import idealctl
    >>> stats = idealctl.sample(field="x", max_norm=3, samples=100).stats(smooth=3)
    >>> stats["samples"], stats["smooth"][0]["share"]["value"], stats["squarefree"]["share"]["value"]
    (100, 1.0, 1.0)
    """

    def __init__(self, report: _native.Report) -> None:
        self._numbers: dict[str, Any] = json.loads(report.json)
        self._text = report.text
        self._page = report.page
        self._fragment = report.fragment
        self.plots: dict[str, Plot] = {name: Plot(name, svg, csv) for name, svg, csv in report.plots}

    def write_html(self, path: FilePath) -> None:
        """Writes one page with every table and figure."""
        Path(path).write_text(self._page, encoding="utf-8")

    def write_plots(self, folder: FilePath) -> None:
        """Writes each figure into a folder as SVG, with its data as CSV."""
        os.makedirs(folder, exist_ok=True)
        for plot in self.plots.values():
            Path(folder, f"{plot.name}.svg").write_text(plot.svg, encoding="utf-8")
            Path(folder, f"{plot.name}.csv").write_text(plot.csv, encoding="utf-8")

    def __getitem__(self, key: str) -> Any:
        return self._numbers[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._fragment
