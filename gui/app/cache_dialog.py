"""The cache: its size, its limit, and clearing it."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from core.base.folders import cache_folder
from core.base.progress import Progress
from core.cache import limit
from gui.widgets.basic import STRETCH, ElidedLabel, button, label, row
from gui.widgets.fields import NumberField
from gui.widgets.form import Dialog, form
from gui.widgets.jobs import Runner

_ABOUT = (
    "Working copies of the signals make a Review open at once. They hold no labels, and are made "
    "again when needed. Above the limit, those unused for longest go; an open Review keeps its own."
)


class CacheDialog(Dialog[float]):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Cache", "OK")
        self.setMinimumWidth(500)
        self.runner = Runner(self)
        self.used = label()
        self.clear_button = button("Clear", lambda: self._run("Clearing…", limit.clear))
        self.limit = NumberField(limit.limit_gb(), 0.1, limit.HIGHEST_LIMIT_GB, 1, "GB")
        self._limit_shown = self.limit.value()
        folder = ElidedLabel()
        folder.setText(str(cache_folder()))
        fields = form(
            ("Folder", folder),
            ("Size", row(self.used, STRETCH, self.clear_button)),
            ("Limit", row(self.limit, STRETCH)),
        )
        self.arrange(label(_ABOUT, "muted", wrap=True), fields)
        self.runner.busy_changed.connect(self.clear_button.setDisabled)
        self.finished.connect(self.runner.close)
        self._run("Measuring…", lambda: None)

    def answer(self) -> float:
        if self.limit.value() != self._limit_shown:
            limit.set_limit_gb(self.limit.value())
        return self.limit.value()

    def _run(self, text: str, job: Callable[[], None]) -> None:
        def work(_: Progress) -> limit.Usage:
            job()
            return limit.usage()

        self.used.setText(text)
        self.runner.start(text, work, self._show)

    def _show(self, usage: limit.Usage) -> None:
        size, in_use = map(limit.size_text, usage)
        self.used.setText(f"{size}, of which {in_use} is in use" if usage.in_use_bytes else size)
