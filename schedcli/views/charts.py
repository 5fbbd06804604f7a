"""What the charts share. Matplotlib comes with the `html` extra, and is imported only when one is drawn."""

import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from schedcli.model.errors import InputError
from schedcli.model.faults import listed, quoted
from schedcli.views.page import Chart
from schedcli.views.text import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter

INK, GREY, ACCENT, PALE = "#1c2733", "#a9b2bc", "#2563a8", "#b5cde8"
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
    "grid.color": "#e6eaee",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
}


@contextmanager
def canvas(width: float = 9, height: float = 3.4) -> Iterator["Figure"]:
    """A figure in the page's style, whatever the user's matplotlibrc says. Call `svg` inside the block."""
    _load_matplotlib()
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler

    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"axes.prop_cycle": cycler(color=_DISTINCT)})
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure(figsize=(width, height), layout="constrained")


def _load_matplotlib() -> None:
    """It refuses to load if MPLBACKEND names a backend that it lacks, as in a notebook's shell. A page needs none."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", None)):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):  # the caller's own charts still get that backend, if it is there
        matplotlib.rcParams["backend"] = backend


def svg(figure: "Figure", name: str) -> str:
    """`name` keeps the ids of this figure apart from those of the others on its page."""
    import matplotlib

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
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    if count <= len(_DISTINCT):
        return list(_DISTINCT[:count])
    return [to_hex(colormaps["viridis"](0.9 * k / (count - 1))) for k in range(count)]


def short_numbers() -> "FuncFormatter":
    """Ticks such as 250, 40k and 1.5M."""
    from matplotlib.ticker import FuncFormatter

    def tick(value: float, _: int) -> str:
        for size, mark in ((1e12, "T"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
            if abs(value) >= size:
                return f"{value / size:,g}{mark}"
        return f"{value:g}"

    return FuncFormatter(tick)


def chart(title: str, draw: Callable[..., object], caption: str = "", *, wide_by: float | None = None) -> Chart:
    """For a page, by `draw(ax=...)`. It takes half the width or, given a height in inches as `wide_by`, all of it."""
    with canvas(*((10.6, wide_by) if wide_by else (5.2, 3.4))) as figure:
        draw(ax=figure.subplots())
        return Chart(title, svg(figure, title), caption, wide=bool(wide_by))


def axes_for(ax: "Axes | None", height: float = 4) -> "Axes":
    """The caller's own axes, or those of a new pyplot figure, which a notebook then shows."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(8, height), layout="constrained")[1]


def chosen(what: str, name: str | None, names: Sequence[str]) -> int:
    """The position of the label or the resource that a caller names, or of the first."""
    if name is None and names:
        return 0
    if name in names:
        return names.index(name)
    if name is None or not any(names):
        raise InputError(f"the project has no {what} with a name")
    raise InputError(f"the project has no {what} {quoted(name)}; choose from {listed(names)}")


def dress(ax: "Axes", across: str, up: str) -> "Axes":
    """For a chart whose heights are amounts."""
    ax.set_xlabel(across, parse_math=False)
    ax.set_ylabel(up, parse_math=False)
    ax.yaxis.set_major_formatter(short_numbers())
    ax.grid(axis="y")
    ax.set_axisbelow(True)
    return ax


def band(ax: "Axes", across: Sequence[float], found: Sequence[float], bounds: Sequence[float]) -> None:
    """Where the true best lies: from each objective found up to its bound."""
    ax.fill_between(across, found, bounds, color=PALE, linewidth=0, zorder=1)
    ax.vlines(across, found, bounds, color=ACCENT, linewidth=0.8)


def legend(ax: "Axes", handles: Sequence[Any], names: Sequence[str], title: str = "") -> None:
    """To the right of the axes. The names are set afterwards, or one that began with _ would be left out."""
    made = ax.legend(handles, ["name"] * len(names), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    made.set_title(label(title))
    for text, name in zip([made.get_title(), *made.get_texts()], [title, *names], strict=True):
        text.set(text=label(name), parse_math=False)
