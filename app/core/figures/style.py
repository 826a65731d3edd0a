"""The size and look of a figure, and the Matplotlib settings that every figure is made under."""

import math
import threading
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from ..errors import PulsewakeError
from .fonts import ARIAL_KIND, installed_fonts
from .slot import GroupLook, Slot

if TYPE_CHECKING:  # Matplotlib is slow to load, so annotations take these names from here
    from matplotlib.artist import Artist as Artist
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Artist = Axes = Figure = Any

MM_PER_INCH = 25.4
MM_PER_POINT = MM_PER_INCH / 72

COLUMNS_MM = {"single": 85.0, "double": 180.0}
RANGES = {"width_mm": (50, 500), "font_pt": (5, 24), "dpi": (50, 1200)}

_WORDS = {"width_mm": "width in mm", "font_pt": "font size in pt", "dpi": "resolution in dpi"}
_NARROWEST = 0.25
"""No letter is narrower, in ems."""
_IN_DRAWING = ContextVar("in_drawing", default=False)
_SETTINGS_LOCK = threading.RLock()


@dataclass(frozen=True)
class FigureStyle:
    """A figure as printed. Its height follows from its content."""

    width_mm: float = 180.0
    font_pt: float = 8.0
    dpi: int = 300
    greyscale: bool = False
    caution: str = ""
    """Stands under the title, whatever else is left out. `marked` sets it."""
    draw_caption: bool = False
    """The caption is text beside the figure. With this it stands in the picture too."""
    font: str = ""
    """One of `font_families`, in place of the usual."""
    groups: tuple[GroupLook, ...] = ()
    host: "Axes | None" = None
    """With it, a plot takes this for its first axes, and the figure of these for its own."""
    slot: Slot | None = None
    """With it, a plot is a panel of a composed figure."""

    def __post_init__(self) -> None:
        for name, (low, high) in RANGES.items():
            least = 0 if self.slot and name == "width_mm" else low
            if not least <= (value := getattr(self, name)) <= high:
                raise PulsewakeError(
                    f"A figure's {_WORDS[name]} is {value:g}, but must be from {low} to {high}."
                )

    @property
    def em_mm(self) -> float:
        """The font size: the unit of margins and line spacing."""
        return self.font_pt * MM_PER_POINT

    @property
    def width_em(self) -> float:
        return self.width_mm / self.em_mm

    def plot_height(self, usual: float, besides: float = 0.0) -> float:
        """In ems. In a slot, it is what is left `besides` the figure's other plots."""
        return max(self.slot.height - besides, 5.0) if self.slot and self.slot.height else usual

    def require_width(self, ems: float) -> None:
        """Refuse a style in which a figure's text would have no room."""
        if self.width_em < ems:
            raise PulsewakeError(
                f"A font of {self.font_pt:g} pt is too large for a figure of {self.width_mm:g} mm. "
                f"Choose a smaller font, or a width of {math.ceil(ems * self.em_mm)} mm or more."
            )

    def colour(self, colour: str) -> str:
        """A `#rrggbb` colour, or in greyscale the grey of its brightness."""
        if not self.greyscale:
            return colour
        red, green, blue = bytes.fromhex(colour[1:])
        return "#" + f"{round(0.299 * red + 0.587 * green + 0.114 * blue):02x}" * 3


SINGLE_COLUMN = FigureStyle(width_mm=85.0, font_pt=7.0)
DOUBLE_COLUMN = FigureStyle()


def usual_font_pt(width_mm: float) -> float:
    return (SINGLE_COLUMN if width_mm < 120 else DOUBLE_COLUMN).font_pt


def parse_width(text: str) -> float:
    """Millimetres, from `single`, `double`, `120` or `120 mm`."""
    bare = text.strip().casefold()
    try:
        return COLUMNS_MM.get(bare) or float(bare.removesuffix("mm").replace(",", "."))
    except ValueError:
        raise PulsewakeError(
            f"{text!r} is not a figure width. Give single, double or a number of mm."
        ) from None


@contextmanager
def drawing(style: FigureStyle) -> Iterator[None]:
    """Build and save figures inside this. It ignores the caller's settings, and restores them.

    Matplotlib keeps its settings in one global table, so one thread draws at a time.
    """
    import matplotlib as mpl

    with _SETTINGS_LOCK, mpl.rc_context(), warnings.catch_warnings():
        # A name in a script that no installed font has is drawn as boxes; SVG keeps its text.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        mpl.rcdefaults()
        mpl.rcParams.update(_settings(style))
        token = _IN_DRAWING.set(True)
        try:
            yield
        finally:
            _IN_DRAWING.reset(token)


def _unless_drawing(style: FigureStyle) -> AbstractContextManager[None]:
    return nullcontext() if _IN_DRAWING.get() else drawing(style)


def new_figure(style: FigureStyle, height_mm: float) -> Figure:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from .styled_figure import StyledFigure

    size = (style.width_mm / MM_PER_INCH, height_mm / MM_PER_INCH)
    if style.host and isinstance(figure := style.host.figure, Figure):
        figure.set_size_inches(*size, forward=False)  # whoever gave the host sets it back
        return figure
    styled = StyledFigure(figsize=size)
    styled.styled = partial(_unless_drawing, style)
    FigureCanvasAgg(styled)
    return styled


def text_width_mm(text: str, font_pt: float, *, bold: bool = False) -> float:
    """Call it inside `drawing`."""
    from matplotlib import rcParams

    return _width_mm(text, font_pt, bold, rcParams["font.sans-serif"][0])


@lru_cache(maxsize=8192)
def _width_mm(text: str, font_pt: float, bold: bool, family: str) -> float:
    """`family` only keeps the widths of different fonts apart."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=font_pt, weight="bold" if bold else "normal")
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0]) * MM_PER_POINT


def wrapped(text: str, width_mm: float, style: FigureStyle, *, bold: bool = False) -> list[str]:
    """Any text as printable lines that fit a width. Call it inside `drawing`."""

    def fits(line: str) -> bool:
        return text_width_mm(line, style.font_pt, bold=bold) <= width_mm

    rest = "".join(c if c.isprintable() else "\ufffd" for c in " ".join(text.split()))
    most = len(rest) if math.isinf(width_mm) else max(1, int(width_mm / style.em_mm / _NARROWEST))
    lines = []
    while rest:
        high = min(len(rest), most + 1)
        low = high if fits(rest[:high]) else 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if fits(rest[:middle]) else (low, middle)
        if low < len(rest):
            low = next((at for at in range(low, 0, -1) if _may_break(rest[at - 1], rest[at])), low)
        lines.append(rest[:low])
        rest = rest[low:].lstrip()
    return lines


def _may_break(before: str, after: str) -> bool:
    """At a space, or beside a Chinese or Japanese character, but not so as to strand a mark."""
    wide = any(unicodedata.east_asian_width(c) in "WF" for c in (before, after))
    opens, closes = (unicodedata.category(c) for c in (before, after))
    stranded = opens in ("Ps", "Pi") or closes in ("Po", "Pe", "Pf")
    return after == " " or (wide and before != " " and not stranded)


def without_glyph(text: str, *, fallback: bool = True) -> str:
    """Its characters that no font of ours can draw, or none but those for Chinese, each once."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    rest = [c for c in dict.fromkeys(text) if c.isprintable() and not c.isascii()]
    with _SETTINGS_LOCK:
        for name in installed_fonts()[: None if fallback else 2] if rest else ():
            font = get_font(findfont(FontProperties(family=[name])))
            rest = [c for c in rest if not font.get_char_index(ord(c))]
    return "".join(rest)


def choose_embedding(figures: Iterable[Figure]) -> None:
    """Call it inside `drawing`, before these are saved as PDF or EPS.

    The fonts for Chinese are often OpenType. Matplotlib would embed one as if it were TrueType,
    which a viewer may refuse, so text that needs one goes in as outlines.
    """
    from matplotlib import rcParams
    from matplotlib.text import Text

    written = "".join(text.get_text() for figure in figures for text in figure.findobj(Text))
    if without_glyph(written, fallback=False):
        # Both, as Matplotlib 3.11 divides a PDF's fonts by the setting for PostScript.
        rcParams["pdf.fonttype"] = rcParams["ps.fonttype"] = 3


def _settings(style: FigureStyle) -> dict[Any, Any]:
    first, *others = installed_fonts()
    return {
        # An SVG names all of Arial's kind, and its viewer takes the one that it has.
        "font.family": ["sans-serif", *others],
        "font.sans-serif": list(dict.fromkeys((style.font or first, *ARIAL_KIND))),
        "font.size": style.font_pt,
        "axes.titlesize": "medium",
        "text.parse_math": False,
        "text.hinting": "no_hinting",  # so that text is as wide at every resolution
        "svg.fonttype": "none",
        "svg.hashsalt": "pulsewake",
        "pdf.fonttype": 42,
        "ps.fonttype": 42,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "xtick.major.size": 2.5,
        "ytick.major.size": 2.5,
        "lines.linewidth": 1.0,
        "legend.frameon": False,
    }
