"""The whole report: its sections in order, and their figures."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from matplotlib.figure import Figure

from wallrisk.report.blocks import Block, Chart, Heading, Listing, Points, Section, Table
from wallrisk.report.figures.canvas import encode, house_style
from wallrisk.report.sections import (
    basis,
    calculation,
    code,
    comparison,
    deflection,
    design,
    fields,
    inputs,
    limit_states,
    outputs,
    sensitivity,
    sweep,
    updating,
)
from wallrisk.report.sections.front import front
from wallrisk.report.shown import shown
from wallrisk.report.signature import figure_signature
from wallrisk.report.units import Units
from wallrisk.results.tree import Contents

FigureFiles = dict[str, bytes]
"""The content of a figure's files, by their suffix."""

_MOST_ROWS, _MOST_CHARACTERS = 400, 150_000
_SECTIONS = (
    ("design", "Sizing", design.blocks),
    ("comparison", "Comparison", comparison.blocks),
    ("sweep", "Sweep", sweep.blocks),
    ("code", "Design code", code.blocks),
    ("eurocode7", "Eurocode 7", code.eurocode7_blocks),
    ("updating", "Updating", updating.blocks),
    ("inputs", "Inputs", inputs.blocks),
    ("fields", "Soil that varies with depth", fields.blocks),
    ("deflection", "Deflection and forces", deflection.blocks),
    ("calculation", "Calculation", calculation.blocks),
    ("outputs", "Outputs", outputs.blocks),
    ("reliability", "Reliability", limit_states.blocks),
    ("sensitivity", "Sensitivity", sensitivity.blocks),
    ("warnings", "Warnings", basis.warnings),
    ("method", "Method and limits", basis.method),
    ("repeat", "Repeating the run", basis.repeating),
)


def _rest(count: int, things: str) -> list[str]:
    return [f"That is cut short: the result file has {count:,} more {things}."] if count > 0 else []


class Document:
    def __init__(self, result: Contents) -> None:
        self.result, self._units = shown(result), Units.named(result.summary.units)
        self.front = front(self.result)
        self.charts = {chart.name: chart for chart in [self.front.drawing] if chart}
        sections = (
            Section(name, title, list(self._tidy(make(self.result)))) for name, title, make in _SECTIONS
        )
        self.sections = [section for section in sections if section.blocks]

    def _tidy(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Leave out what is empty, shorten what is endless, and give each chart a name that suits a file."""
        for block in blocks:
            match block:
                case Chart():
                    name = re.sub("[^a-z0-9]+", "_", block.name.lower()).strip("_")[:60]
                    while name in self.charts:
                        name = f"{name}_{len(self.charts)}"
                    self.charts[name] = replace(block, name=name)
                    yield self.charts[name]
                case Table() if block.rows:
                    headers = [self._units.relabel(text) for text in block.headers]
                    yield replace(
                        block, headers=headers, rows=block.rows[:_MOST_ROWS]
                    ).without_empty_columns()
                    yield from _rest(len(block.rows) - _MOST_ROWS, "rows")
                case Points() if block.items:
                    yield replace(block, items=block.items[:_MOST_ROWS])
                    yield from _rest(len(block.items) - _MOST_ROWS, "items")
                case Listing():
                    yield replace(block, text=block.text[:_MOST_CHARACTERS])
                    yield from _rest(len(block.text) - _MOST_CHARACTERS, "characters")
                case str() | Heading() if block:
                    yield block

    def figure(self, name: str) -> Figure:
        with house_style():
            figure = self.charts[name].draw()
        for label in (axis.label for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            label.set_text(self._units.relabel(label.get_text()))
        return figure

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {name: self.figure(name) for name in self.charts}

    @cached_property
    def svg(self) -> dict[str, bytes]:
        return {name: encode(figure, "svg", figure_signature(name)) for name, figure in self.figures.items()}

    def files(self, name: str) -> FigureFiles:
        figure = self.figure(name)
        return {kind: encode(figure, kind, figure_signature(name)) for kind in ("png", "svg")}
