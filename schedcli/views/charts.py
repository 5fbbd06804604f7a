"""Matplotlib figures as inline SVG. Needs the `html` extra."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter

from schedcli.views.text import visible

INK, GREY, ACCENT = "#1c2733", "#a9b2bc", "#2563a8"
_DISTINCT = ("#2563a8", "#1f9e89", "#e0a100", "#d9622b", "#9b4f96", "#56b4e9", "#6b8e23", "#c2375b")

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # or "$5 & $6" would be typeset as a formula
    "svg.fonttype": "none",  # text stays text, and the browser finds a font for any script
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=_DISTINCT),
    "grid.color": "#e6eaee",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
}


@contextmanager
def canvas(width: float = 9, height: float = 3.4) -> Iterator[Figure]:
    """A figure in the page's style, whatever the user's matplotlibrc says. Call `svg` inside the block."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure(figsize=(width, height), layout="constrained")


def svg(figure: Figure, name: str) -> str:
    """`name` keeps the ids of this figure apart from those of the others on its page."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": name}):
        figure.savefig(text, format="svg", dpi=200, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    drawing = text.getvalue()
    return re.sub(r'<g id="[\w.]+_\d+"', "<g", drawing[drawing.index("<svg") :])


def label(text: str, most: int = 16) -> str:
    """A user's text, short enough for an axis or a legend."""
    text = visible(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def colours(count: int) -> list[str]:
    """Distinct hues for a few periods, and a ramp from early to late for many."""
    if count <= len(_DISTINCT):
        return list(_DISTINCT[:count])
    return [to_hex(matplotlib.colormaps["viridis"](0.9 * k / (count - 1))) for k in range(count)]


def short_numbers() -> FuncFormatter:
    """Ticks such as 250, 40k and 1.5M."""

    def tick(value: float, _: int) -> str:
        for size, mark in ((1e12, "T"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
            if abs(value) >= size:
                return f"{value / size:,g}{mark}"
        return f"{value:g}"

    return FuncFormatter(tick)
