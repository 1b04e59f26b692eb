"""The chart that each body family shows above its numbers in the metrics panel."""

from typing import Any

from PySide6.QtWidgets import QWidget


class BodyChart(QWidget):
    def show_detail(self, detail: Any, affected: str | None) -> None:
        """`detail` is the family's own, or None while it has not been computed."""
        raise NotImplementedError
