"""Finding places on a page where a label covers no curve and no other label."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QRectF

from ...core.model.arrays import Floats
from ...core.model.recording import Role
from .page import Page, Row

_known: WeakKeyDictionary[Page, dict[float, dict[float, bytes]]] = WeakKeyDictionary()
"""By a label's height and top. A page is painted many times over while the mouse drags."""
_extents: WeakKeyDictionary[Row, tuple[Floats, Floats]] = WeakKeyDictionary()


class LabelRoom:
    def __init__(self, page: Page, height: float, taken: Iterable[QRectF] = ()) -> None:
        self._page, self._height = page, height
        self._width = int(page.body.right())
        self._covered = _known.setdefault(page, {}).setdefault(height, {})
        self._taken = list(taken)

    def levels(self, row: QRectF) -> list[float]:
        """Where a label's top may lie: within the row, or reaching over its edges."""
        top, bottom, height, body = row.top(), row.bottom(), self._height, self._page.body
        inside = (top + 2, bottom - height, max(bottom - 2.3 * height, top + 2))
        tops = (*inside, top - height / 2, bottom - height / 2, top - height)
        return [y for y in tops if body.top() <= y <= body.bottom() - height]

    def take(self, tops: Iterable[float], left: float, right: float, width: int) -> QRectF | None:
        """The first free place between `left` and `right`, at the first level that has one."""
        if right - left < width:
            return None
        for top in tops:
            covered = bytearray(self._covered_at(top))
            for other in self._taken:
                if abs(other.top() - top) < self._height:
                    covered[int(other.left()) : int(other.right())] = b"\1" * int(other.width())
            if (x := covered.find(bytes(width), max(0, int(left)), max(0, int(right)))) >= 0:
                self._taken.append(QRectF(x, top, width, self._height))
                return self._taken[-1]
        return None

    def _covered_at(self, top: float) -> bytes:
        """For each column of pixels, whether a curve passes through a label at this level."""
        if top not in self._covered:
            covered, bottom = np.zeros(self._width, dtype=np.bool_), top + self._height
            for row in self._page.rows if bottom > self._page.body.top() else ():
                numbered = row.channel.role in (Role.SPO2, Role.HEART_RATE)
                if numbered and top < row.box.bottom() < bottom + self._height:
                    covered[:] = True  # the readings stand there
                reach = row.box.height() / 2  # a curve is drawn that far into its neighbours
                if row.box.top() - reach < bottom and row.box.bottom() + reach > top:
                    highest, lowest = self._extent(row)
                    covered |= (highest < bottom) & (lowest > top)
            self._covered[top] = covered.tobytes()
        return self._covered[top]

    def _extent(self, row: Row) -> tuple[Floats, Floats]:
        """The least and the greatest y of a curve in each column; NaN where it has none."""
        if row not in _extents:
            x, y = self._page.axis.x(row.curve.times_s), row.y(row.curve.values)
            edges = np.arange(self._width + 1.0)
            crossing = np.interp(edges, x, y) if len(x) else edges * np.nan
            least, most = np.fmin(crossing[:-1], crossing[1:]), np.fmax(crossing[:-1], crossing[1:])
            starts = np.flatnonzero(np.diff(columns := x.astype(np.intp), prepend=-1))
            if len(x) > self._width / 4 and len(starts):
                at = columns[starts].clip(0, self._width - 1)
                least[at] = np.fmin(least[at], np.fmin.reduceat(y, starts))
                most[at] = np.fmax(most[at], np.fmax.reduceat(y, starts))
            _extents[row] = least, most
        return _extents[row]
