"""Asking who and what a Recording is of."""

from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit, QWidget

from annotation.model.recording import Recording
from core.base.clock import zone_named
from core.base.placements import is_wrist, spoken
from gui.widgets.basic import combo, label, restyle
from gui.widgets.fields import AXES, side_field, zone_field
from gui.widgets.form import Dialog, form


class Details(NamedTuple):
    details: dict[str, str | None]
    forearm_axes: dict[str, str]  # those that were changed


class DetailsDialog(Dialog[Details]):
    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent, "Details", "Apply")
        self.texts = {
            name: QLineEdit(getattr(recording, name)) for name in ("participant", "visit", "rater")
        }
        self.affected, self.zone = side_field(recording.affected), zone_field(recording.timezone)
        wrists = [sensor for sensor in recording.sensors if is_wrist(sensor.placement)]
        self.axes = {sensor.placement: combo(AXES, sensor.forearm_axis) for sensor in wrists}
        for sensor in wrists:
            restyle(self.axes[sensor.placement], "unsure", sensor.axis_is_weak)
        hint = "A wrist's axis is the one that points to the hand; a wrong sign mirrors elevation."
        hint += " A highlighted one is a weak guess." * any(s.axis_is_weak for s in wrists)
        hint += " File ▸ Forearm axes draws the arm for each."
        self._stored = {sensor.placement: sensor.forearm_axis for sensor in wrists}
        self.arrange(
            form(
                *((name.title(), field) for name, field in self.texts.items()),
                ("Affected side", self.affected),
                ("Time zone", self.zone),
                *((f"Axis, {spoken(name)}", field) for name, field in self.axes.items()),
            ),
            *[label(hint, "muted", wrap=True)] * bool(wrists),
        )

    def answer(self) -> Details:
        if zone := self.zone.text().strip():
            zone_named(zone)
        details: dict[str, str | None] = {name: x.text().strip() for name, x in self.texts.items()}
        details |= {"affected": self.affected.currentData() or None, "timezone": zone or None}
        # An axis that was left alone has not been confirmed: it may not have been looked at.
        axes = {name: field.currentData() for name, field in self.axes.items()}
        return Details(details, {n: axis for n, axis in axes.items() if axis != self._stored[n]})
