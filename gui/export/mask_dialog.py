"""Choosing each camera's crop and blurred regions, with the result at several times."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from annotation.export.clips import LabelClip, cuts
from annotation.export.masks import Masks
from annotation.export.options import ExportOptions
from annotation.export.plan import plan_of
from annotation.live.glimpses import Footage
from annotation.live.live_review import LiveReview
from core.base.boxes import WHOLE, Box
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.progress import Progress
from core.video.masking import NO_MASK
from core.video.picture import Picture, Size
from gui.export.mask_canvas import CROP, MaskCanvas
from gui.video.look import image_of
from gui.widgets.basic import STRETCH, button, column, combo, label, row
from gui.widgets.form import Dialog
from gui.widgets.jobs import LatestJob

PREVIEWS = 7
SLIDER_STEPS = 100 * (PREVIEWS - 1)
_LARGE, _SMALL, _ICON = (1280, 720), (400, 300), (116, 72)  # a crop leaves less of `_SMALL`
_FIRST_REGION, _FIRST_CROP = Box(0.35, 0.05, 0.65, 0.4), Box(0.1, 0.1, 0.9, 0.9)
_HINT = (
    "Drag over the picture to blur a region. Regions stay in place, so make each large enough for "
    "wherever the head goes, and check that with the slider. On the picture, Space selects a box, "
    "the arrows move it, and with Shift they resize it."
)


class MaskDialog(Dialog[Masks]):
    def __init__(self, parent: QWidget, review: LiveReview, options: ExportOptions) -> None:
        super().__init__(parent, "Crop and blur the clips", "Use these")
        self._review, self._recording = review, review.contents.recording
        self._masks = dict(options.masks)
        self._cuts: Sequence[LabelClip] | None = None
        self._exported: list[tuple[int, int]] = []  # the time in this camera's clips
        self._small: Sequence[Picture | None] = [None] * PREVIEWS
        cameras = enumerate(self._recording.cameras, 1)
        self.camera = combo((f"Camera {number}: {each.name}", number) for number, each in cameras)
        self.camera.setAccessibleName("Camera")
        self.camera.setMinimumWidth(240)
        self.canvas = MaskCanvas()
        self.add_region = button("Add a region to blur", self._add_region)
        self.crop = button("Crop", self._crop)
        self.remove = button("Remove", self.canvas.remove_selected)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(SLIDER_STEPS)
        self.slider.setAccessibleName("Time within the clips")
        self.clock = label(role="muted")
        self.previews = [self._preview_button(number) for number in range(PREVIEWS)]
        self.arrange(
            row(self.camera, STRETCH, self.add_region, self.crop, self.remove),
            label(_HINT, "muted", wrap=True),
            self.canvas,
            column(row(self.slider, self.clock), row(*self.previews, spacing=4)),
        )
        self.fit(QSize(940, 760))
        planner = LatestJob(self, "Counting", lambda o, p: cuts(plan_of(review, o, p)), self._begin)
        self._large_job = LatestJob(
            self, "Decoding", partial(self._decode, _LARGE), self._take_large, shows_outdated=True
        )
        self._small_job = LatestJob(self, "Decoding", partial(self._decode, _SMALL), self._take)
        self.jobs = planner, self._large_job, self._small_job
        for job in self.jobs:
            job.failed.connect(self._fail)
            self.finished.connect(job.close)
        self.camera.currentIndexChanged.connect(self._show_camera)
        self.slider.valueChanged.connect(self._show_time)
        self.canvas.changed.connect(self._follow_canvas)
        self._show_camera()
        planner.ask(options)

    def answer(self) -> Masks:
        return tuple(sorted(each for each in self._masks.items() if each[1] != NO_MASK))

    def _preview_button(self, number: int) -> QToolButton:
        widget = QToolButton()
        widget.setIconSize(QSize(*_ICON))
        widget.setProperty("role", "icon")
        widget.setAccessibleName(f"Preview {number + 1}")
        widget.clicked.connect(lambda: self.slider.setValue(_step_of(number)))
        return widget

    def _add_region(self) -> None:
        self.canvas.put(len(self.canvas.hidden.blurred), _FIRST_REGION)
        self.canvas.setFocus()

    def _crop(self) -> None:
        crop = self.canvas.hidden.crop
        self.canvas.put(CROP, _FIRST_CROP if crop == WHOLE else crop)
        self.canvas.setFocus()

    def _begin(self, _: ExportOptions, planned: Sequence[LabelClip]) -> None:
        self._cuts = planned
        self._show_camera()

    def _show_camera(self) -> None:
        number = self.camera.currentData()
        spans = [part[:2] for cut in self._cuts or () if cut.camera == number for part in cut.parts]
        self._exported, self._small = list(Intervals.of(spans)), [None] * PREVIEWS
        remark = "This camera filmed none of the chosen labels, so it gives no clip."
        self.canvas.show_picture(None, "Opening…" if spans or self._cuts is None else remark)
        self.canvas.show_mask(self._masks.get(number, NO_MASK))
        self.complain("")
        for control in (self.slider, self.add_region, self.crop, *self.previews):
            control.setEnabled(bool(spans))
        self._small_job.ask(self._question(*map(_step_of, range(PREVIEWS))))
        self._show_time()

    def _show_time(self) -> None:
        self._large_job.ask(self._question(self.slider.value()))

    def _question(self, *steps: int) -> tuple[int, ...] | None:
        """The camera's number, and then the Recording time of each of these steps of the slider."""
        return (self.camera.currentData(), *map(self._time_us, steps)) if self._exported else None

    def _time_us(self, step: int) -> int:
        """The slider goes through the clips end to end, and leaves out the time between them."""
        left_us = sum(end - start for start, end in self._exported) * step // SLIDER_STEPS
        for start_us, end_us in self._exported:
            if left_us < end_us - start_us:
                return start_us + left_us
            left_us -= end_us - start_us
        return self._exported[-1][1] - 1

    def _decode(
        self, size: Size, question: tuple[int, ...], progress: Progress
    ) -> list[Picture | None]:
        with Footage(self._review, self._recording.camera(question[0]), progress) as footage:
            return footage.pictures(question[1:], size)

    def _take_large(self, question: tuple[int, ...], pictures: list[Picture | None]) -> None:
        if question[0] == self.camera.currentData():
            self.canvas.show_picture(pictures[0])
            self.clock.setText(self._recording.clock.text(question[1]))

    def _take(self, _: object, pictures: list[Picture | None]) -> None:
        self._small = pictures
        self._follow_canvas()

    def _fail(self, error: ReachmarkError) -> None:
        self.canvas.show_picture(None)
        self.complain(error)

    def _follow_canvas(self) -> None:
        mask = self._masks[self.camera.currentData()] = self.canvas.hidden
        self.remove.setEnabled(self.canvas.selected is not None)
        for widget, picture in zip(self.previews, self._small, strict=True):
            image = None if picture is None else image_of(mask.applied(picture))
            widget.setIcon(QIcon(QPixmap.fromImage(image)) if image else QIcon())


def _step_of(preview: int) -> int:
    return preview * SLIDER_STEPS // (PREVIEWS - 1)
