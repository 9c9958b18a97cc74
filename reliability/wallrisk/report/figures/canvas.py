"""The look that all figures share, and turning them into SVG and PNG."""

import io
import math
import threading
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypedDict

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Transform, offset_copy

from wallrisk.report.digits import number
from wallrisk.report.figures.png import png_file
from wallrisk.report.terminal import clean

WIDTH = 4.2
"""Inches. One panel of this width reads on a phone, and two fit across A4."""
_PAD = 0.07  # inches

INK, GREY, BLUE, PALE, RED = "#1c2733", "#66727f", "#0b5d9b", "#cfe2f1", "#b3400c"
_COLOURS = (BLUE, RED, "#00805c", "#a3488a", "#a87400", INK, "#3d9bd1")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_MARKERS = "osD^vPX<>"
_CJK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Source Han Sans SC",
    "Microsoft YaHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Zen Hei",
    "WenQuanYi Micro Hei",
    "SimHei",
    "Arial Unicode MS",
    "Droid Sans Fallback",
)
_STYLE: dict[str, Any] = {
    "figure.dpi": 200,  # That of the PNG, which then needs no second measuring of its text.
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans"],
    "text.parse_math": False,
    "text.hinting": "none",
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,  # Otherwise every drawing seeks a place for a title.
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "#e6eaee",
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "svg.fonttype": "none",
    "svg.hashsalt": "wallrisk",
}
_SETTINGS_LOCK = threading.RLock()  # matplotlib's settings belong to the whole process.


@cache
def _fonts() -> list[str]:
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist if font.weight == 400}
    cjk = [name for name in _CJK_FONTS if name in installed]
    return ["DejaVu Sans", cjk[0], "sans-serif"] if cjk else ["sans-serif"]


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, which come back afterwards."""
    with _SETTINGS_LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        settings: Any = {**_STYLE, "font.family": _fonts()}
        matplotlib.rcParams.update(settings)
        # Without a font for a character, only the PNG lacks it: the SVG keeps it as text.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def panel(x_label: str = "", y_label: str = "", height: float = 2.9, width: float = WIDTH) -> Axes:
    figure = Figure(figsize=(width, height))
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    axes.set_xlabel(short(x_label, 52))
    axes.set_ylabel(short(y_label, 40))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6 + (axis is axes.yaxis), steps=[1, 2, 5, 10]))
    return axes


def finish(axes: Axes, columns: int = 3) -> Figure:
    """Put the legend above the panel, where it hides nothing, and fix the margins."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    handles, labels = axes.get_legend_handles_labels()
    legend_share = 0.0
    if handles:
        width, height = figure.get_size_inches()
        columns = max(1, min(columns, len(labels), int(width / (0.5 + 0.062 * max(map(len, labels))))))
        extra = 0.06 + 0.175 * math.ceil(len(labels) / columns)
        figure.set_size_inches(width, height + extra - 0.2)
        figure.legend(
            handles, labels, loc="upper center", ncols=columns, columnspacing=1.2, borderaxespad=0.1
        )
        legend_share = extra / (height + extra - 0.2)
    _fit_margins(figure, axes, legend_share)
    return figure


def _fit_margins(figure: Figure, axes: Axes, legend_share: float) -> None:
    """Measure the text round the panel once. `tight_layout` does it twice, and every drawing once more."""
    outer, inner = axes.get_tightbbox(for_layout_only=True), axes.bbox
    assert outer is not None
    (along_x, below), (beside, along_y) = (axis.label.get_position() for axis in (axes.xaxis, axes.yaxis))

    def shifted(x: float, y: float) -> Transform:
        return offset_copy(axes.transAxes, figure, x / figure.dpi, y / figure.dpi)

    axes.xaxis.set_label_coords(along_x, 0, shifted(0, below - inner.y0))
    axes.yaxis.set_label_coords(0, along_y, shifted(beside - inner.x0, 0))
    overhang = outer.padded(_PAD * figure.dpi).get_points() - inner.get_points()
    (left, bottom), (right, top) = np.abs(overhang) / figure.bbox.size
    figure.subplots_adjust(left, bottom, 1 - right, 1 - top - legend_share)


def short(text: str, most: int = 24) -> str:
    """A user's text cut to a length that leaves room for the panel."""
    text = " ".join(clean(text).split())
    most = max(most - sum(unicodedata.east_asian_width(one) == "W" for one in text), most // 2)
    return text if len(text) <= most else f"{text[: most * 2 // 3]}…{text[-(most // 3 - 1) :]}"


class LineStyle(TypedDict, total=False):
    color: str
    linestyle: str | tuple[float, Sequence[float]]
    marker: str
    label: str


def series(position: int, name: str, marked: bool = False) -> LineStyle:
    """A line that differs from its neighbours in more than colour."""
    style: LineStyle = {
        "color": _COLOURS[position % len(_COLOURS)],
        "linestyle": _DASHES[position % len(_DASHES)],
        "label": short(name, 30).replace("_", "\N{ZERO WIDTH SPACE}_", name.startswith("_")),
    }
    return style | {"marker": _MARKERS[position % len(_MARKERS)]} if marked else style


def marks(position: int, name: str) -> LineStyle:
    """A series with no line between its marks."""
    return series(position, name, marked=True) | {"linestyle": ""}


def dodge(position: int, count: int) -> float:
    """How far from a row's middle one of several marks in it goes."""
    return 0.75 / count * (position - (count - 1) / 2)


def rows(axes: Axes, names: Sequence[str], striped: bool = False) -> None:
    """One row for each name, the first at the top."""
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel(axes.get_xlabel(), loc="right")  # Centred beside long names, it could run off the edge.
    axes.grid(False, axis="y")
    for row in range(1, len(names) * striped, 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f7", zorder=0, linewidth=0)


def logarithmic(axes: Axes, which: str) -> None:
    """A logarithmic axis with plain labels, since formulas are off so that `$` stays text."""
    axis: Axis = getattr(axes, f"{which}axis")
    getattr(axes, f"set_{which}scale")("log")
    low, high = sorted(getattr(axes, f"get_{which}lim")())
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(4))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))


def encode(figure: Figure, kind: str, creator: str) -> bytes:
    """The figure as an "svg" or "png" file that names its creator."""
    with house_style():
        if kind == "png":
            assert isinstance(figure.canvas, FigureCanvasAgg)
            figure.canvas.draw()
            return png_file(np.asarray(figure.canvas.buffer_rgba()), figure.dpi, creator)
        buffer = io.BytesIO()
        figure.savefig(buffer, format="svg", metadata={"Creator": creator, "Date": None})
        return buffer.getvalue()
