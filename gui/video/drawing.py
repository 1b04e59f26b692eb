"""What panes and small pictures share: captions, a label's words, and the hand's path."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter, QPen

from annotation.live.glimpses import SideView
from annotation.model.labels import Label
from annotation.model.scheme import COME_BACK
from annotation.model.tracks import Track
from gui.widgets import theme
from gui.widgets.basic import CENTRE, LEFT, RIGHT, draw_text

BACKDROP, CAPTION = "#222933", "#e6e9ee"  # video is judged best on dark, in either theme
MARK = "#8fb4dc"  # around the picture that the keys apply to
SMALLEST_PATH_M = 0.25  # the least that a path's box spans, so that a small movement looks small


def label_words(label: Label, track: Track) -> str:
    """A label's value and attributes, or its track where it has no value of its own."""
    is_plain = track.is_built_in and label.value in ("", track.usual_value) and not track.is_stretch
    said = [
        f"{name} {text[:30]}" for name, text in label.attribute_values.items() if name != COME_BACK
    ]
    return " ".join(
        " · ".join([track.title if is_plain else label.value or track.title, *said]).split()
    )


def paint_caption(painter: QPainter, pane: QRectF, text: str, align: Qt.AlignmentFlag) -> None:
    """Write in a top corner of a picture."""
    painter.setFont(theme.font(11, align == LEFT, tabular=align == RIGHT))
    width = min(painter.fontMetrics().horizontalAdvance(text) + 14, pane.width() / 2 - 8)
    left = pane.left() + 6 if align == LEFT else pane.right() - width - 6
    box = QRectF(left, pane.top() + 6, width, 20)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(BACKDROP, 0.75))
    painter.drawRoundedRect(box, 4, 4)
    draw_text(painter, box.adjusted(6, 0, -6, 0), text, CAPTION, align, 11, align == LEFT)


def paint_tag(painter: QPainter, pane: QRectF, text: str, colour: str, size_px: int = 14) -> None:
    """Write on a label's colour, at the bottom left of a picture."""
    painter.setFont(theme.font(size_px, bold=True))
    width = min(painter.fontMetrics().horizontalAdvance(text) + 18, 0.7 * pane.width())
    box = QRectF(pane.left() + 8, pane.bottom() - size_px - 18, width, size_px + 10)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(colour))
    painter.drawRoundedRect(box, 4, 4)
    draw_text(painter, box.adjusted(6, 0, -6, 0), text, theme.INK, CENTRE, size_px, bold=True)


def paint_picture(painter: QPainter, box: QRectF, image: QImage | None) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(BACKDROP))
    painter.drawRoundedRect(box, 6, 6)
    if image is not None:
        size = QSizeF(image.size()).scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio)
        place = QRectF(QPointF(), size)
        place.moveCenter(box.center())
        painter.drawImage(place.toRect(), image)


def paint_path(painter: QPainter, box: QRectF, path: SideView, colour: str, share: float) -> None:
    """Draw the hand's path in a box, with a dot so far along it. A ring marks its start."""
    painter.setPen(theme.colour(CAPTION, 0.18))
    painter.setBrush(theme.colour(BACKDROP, 0.85))
    painter.drawRoundedRect(box, 4, 4)
    low, high = path.points_m.min(axis=0), path.points_m.max(axis=0)
    px_per_m = (0.8 * min(box.width(), box.height())) / max(*(high - low), SMALLEST_PATH_M)
    offsets = (path.points_m - (low + high) / 2) * np.array([px_per_m, -px_per_m])
    points = [box.center() + QPointF(x, y) for x, y in offsets[:: len(offsets) // 200 + 1].tolist()]
    painter.setPen(QPen(theme.colour(colour), 1.8))
    painter.setBrush(theme.colour(BACKDROP))
    painter.drawPolyline(points)
    painter.drawEllipse(points[0], 2.5, 2.5)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(CAPTION))
    painter.drawEllipse(points[round(min(max(share, 0), 1) * (len(points) - 1))], 3, 3)
