"""A result's curve: counts against scales on logarithmic axes, or the counts of the 256 levels."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qtpy.QtCore import QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QPainter, QPen
from qtpy.QtWidgets import QWidget

from .._records import Result

_ACCENT = "#f5a623"
_CURVE = "#4aa3ff"


class Curve:
    """What is drawn, in the axes' own units: logarithms of counts, and of scales."""

    def __init__(self, result: Result) -> None:
        self.of_levels = not result.scales
        x = np.array(result.scales or range(len(result.level_counts)), float)
        y = np.array(result.level_counts if self.of_levels else result.counts, float)
        self.whole = bool(np.all(y == y.round()))
        x, y = x[y > 0], np.log10(y[y > 0])
        self.line: NDArray[Any] | None = None
        if self.of_levels:
            self.marked = x == result.level
        else:
            self.marked = (x >= (result.fit_min or np.inf)) & (x <= (result.fit_max or 0))
            x = np.log10(x)
            if self.marked.sum() >= 2:
                ends = x[self.marked][[0, -1]]
                heights = result.fit_intercept / np.log(10) + result.fit_slope * ends
                self.line = np.column_stack([ends, heights])
        self.points = np.column_stack([x, y])
        self.model = np.empty((0, 2))
        if "blur" in result:
            self.model = np.log10(np.column_stack([result.scales, result["fitted_counts"]]))


def _ticks(low: float, high: float) -> list[tuple[float, str]]:
    """Places and labels for an axis of logarithms."""
    powers = np.arange(np.floor(low), np.ceil(high) + 1)
    for factors in ([1], [1, 3], [1, 2, 5], range(1, 10)):
        places = [power + np.log10(factor) for power in powers for factor in factors]
        places = [place for place in places if low <= place <= high]
        if len(places) >= 3:
            break
    places = places[:: len(places) // 7 + 1] or [(low + high) / 2]
    return [(place, f"{10**place:.4g}".replace("e+0", "e").replace("e+", "e")) for place in places]


class Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.curve: Curve | None = None
        self.title = ""
        self.setMinimumHeight(170)

    def show_result(self, result: Result | None) -> None:
        self.curve = None if result is None else Curve(result)
        self.title = "" if result is None else result.method
        if result is not None and result.dimension is not None:
            self.title += f": D = {result.dimension:.4f}"
        self.update()

    def paintEvent(self, event: Any) -> None:
        if self.curve is None or len(self.curve.points) == 0:
            return
        painter = QPainter(self)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw(painter, self.curve)
        finally:
            painter.end()

    def _draw(self, painter: Any, curve: Curve) -> None:
        text = painter.fontMetrics().height()
        frame = QRectF(self.rect()).adjusted(4.2 * text, 1.4 * text, -text, -2.4 * text)
        drawn = curve.points if curve.line is None else np.vstack([curve.points, curve.line])
        low, high = drawn.min(axis=0), drawn.max(axis=0)
        if curve.of_levels:
            low[0], high[0] = 0, 255
        room = np.maximum(0.06 * (high - low), 0.02)
        low, high = low - room, high + room

        def at(point: Any) -> Any:
            x, y = (np.asarray(point) - low) / (high - low)
            return QPointF(frame.left() + x * frame.width(), frame.bottom() - y * frame.height())

        def write(x: float, y: float, words: str) -> None:
            painter.drawText(
                QRectF(x - 200, y - text, 400, 2 * text), Qt.AlignmentFlag.AlignCenter, words
            )

        painter.setPen(self.palette().windowText().color())
        painter.drawRect(frame)
        write(frame.center().x(), 0.6 * text, self.title)
        write(
            frame.center().x(),
            frame.bottom() + 1.7 * text,
            "level" if curve.of_levels else "scale (pixels)",
        )
        levels = [(float(level), str(level)) for level in (0, 64, 128, 192, 255)]
        for x, words in levels if curve.of_levels else _ticks(low[0], high[0]):
            foot = at((x, low[1]))
            painter.drawLine(foot, foot - QPointF(0, 4))
            write(foot.x(), foot.y() + 0.7 * text, words)
        for y, words in _ticks(low[1], high[1]):
            side = at((low[0], y))
            painter.drawLine(side, side + QPointF(4, 0))
            write(
                side.x() - 4 - painter.fontMetrics().horizontalAdvance(words) / 2, side.y(), words
            )
        painter.save()
        painter.rotate(-90)
        write(-frame.center().y(), 0.6 * text, "count" if curve.whole else "value")
        painter.restore()

        painter.setPen(QPen(QColor(_CURVE), 1.5))
        for start, end in pairwise(curve.model):
            painter.drawLine(at(start), at(end))
        if curve.line is not None:
            painter.setPen(QPen(QColor(_ACCENT), 1.5))
            painter.drawLine(at(curve.line[0]), at(curve.line[1]))
        for point, marked in zip(curve.points, curve.marked, strict=True):
            colour = QColor(_ACCENT if marked else _CURVE)
            painter.setPen(colour)
            painter.setBrush(colour)
            radius = 1.2 if curve.of_levels and not marked else 3.0
            painter.drawEllipse(at(point), radius, radius)
