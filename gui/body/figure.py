"""The stick figure's pane. It follows the cursor, and a drag turns it."""

from types import MappingProxyType
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from core.base.units import SECOND_US
from core.body.interface import Body
from gui.body.drawing import paint_figure
from gui.body.skeleton import Bounds, Joints, Viewpoint, bounds_of, grounded, has_limbs
from gui.state.body_availability import BodyAvailability
from gui.state.document import Document
from gui.state.focus import Focus
from gui.widgets import theme
from gui.widgets.basic import CENTRE, RIGHT, draw_text, readable, tooltip
from gui.widgets.jobs import LatestJob

DEG_PER_PX = 0.6
_NO_LIMB = "No upper arm or thigh is joined to the trunk here, so there is no figure."
_HINT = "Drag to turn the figure; double-click to turn it back."


class Pose(NamedTuple):
    body: Body | None = None
    time_us: int = -1
    joints: Joints = MappingProxyType({})  # empty where there is nothing to draw
    remark: str = "Working out the pose…"  # why all or a part of it is missing


class Figure(QWidget):
    def __init__(self, document: Document, focus: Focus, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._focus = document, focus
        self.pose, self.viewpoint = Pose(), self._usual_viewpoint()
        self._bounds: Bounds | None = None
        self._held_at: QPointF | None = None
        # A pose may have to wait for a block of the model, and the window must not.
        self._job = LatestJob(
            self, "Posing", lambda asked, _: _pose(*asked), self._take, shows_outdated=True
        )
        self._job.failed.connect(lambda error: self._say(readable(error)))
        self.setMinimumSize(150, 126)
        self.setAccessibleName("Stick figure")
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        focus.cursor_moved.connect(self.follow)
        document.analysis.signals_changed.connect(self.follow)
        document.analysis.failed.connect(lambda error: self._say(readable(error)))
        document.closing.connect(self._job.close)

    def follow(self) -> None:
        """Work out the pose at the cursor, unless the figure is hidden."""
        if not self.isHidden() and (availability := self._document.analysis.availability):
            self._job.ask((availability, self._focus.cursor_us))

    def turn(self, around_deg: float, above_deg: float) -> None:
        self.viewpoint = self.viewpoint.turned(around_deg, above_deg)
        self.update()

    def reset(self) -> None:
        self.viewpoint = self._usual_viewpoint()
        self._bounds = bounds_of(self.pose.joints) if self.pose.joints else None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, box, (_, _, joints, remark) = (
            theme.current(),
            QRectF(self.contentsRect()),
            self.pose,
        )
        inner = box.adjusted(12, 8, -12, -6)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour(colours.panel))
            painter.drawRoundedRect(box, 6, 6)
            top = QRectF(inner.left(), inner.top(), inner.width(), 16)
            if joints and self._bounds:
                affected = self._document.contents.recording.affected
                paint_figure(painter, inner, joints, self._bounds, self.viewpoint, affected)
                draw_text(painter, top, self.viewpoint.caption, colours.muted, RIGHT, 11)
                bottom = top.translated(0, inner.height() - 16)
                if remark:
                    painter.fillRect(bottom, theme.colour(colours.panel, 0.9))
                draw_text(painter, bottom, remark, colours.warning, size_px=11)
            else:
                painter.setFont(theme.font(12))
                painter.setPen(theme.colour(colours.muted))
                margin = max((inner.width() - 420) / 2, 0)
                words = inner.adjusted(margin, 16, -margin, 0)
                painter.drawText(words, CENTRE | Qt.TextFlag.TextWordWrap, remark)
            draw_text(painter, top, "Body model", colours.text, size_px=11, bold=True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at is not None:
            moved, self._held_at = event.position() - self._held_at, event.position()
            self.turn(-DEG_PER_PX * moved.x(), DEG_PER_PX * moved.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held_at = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset()

    def _usual_viewpoint(self) -> Viewpoint:
        """The viewpoint from which the affected arm is in front."""
        is_right = self._document.contents.recording.affected == "right"
        return Viewpoint(-Viewpoint.around_deg) if is_right else Viewpoint()

    def _take(self, _: tuple[BodyAvailability, int], pose: Pose) -> None:
        if pose.body is not self.pose.body:
            self._bounds = None
        if pose.joints:
            self._bounds = bounds_of(pose.joints, self._bounds)
        if pose.remark != self.pose.remark:
            self.setToolTip(tooltip(pose.remark, _HINT))
        self.pose = pose
        self.update()

    def _say(self, remark: str) -> None:
        self._job.ask(None)
        self.pose = Pose(remark=remark)
        self.update()


def _pose(availability: BodyAvailability, time_us: int) -> Pose:
    body = availability.body
    at_us = min(time_us, (body.samples - 1) * SECOND_US // body.rate_hz)
    joints, remark = grounded(body.joints(at_us)), readable(availability.why_no_pose(at_us))
    if has_limbs(joints):
        return Pose(body, time_us, joints, remark)
    return Pose(body, time_us, {}, remark or _NO_LIMB)
