"""Using the Study window as a person does."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.driving.driver import LEFT, Driver, wait_for


class StudyDriver(Driver):
    """It meets no dialog while the main window is on show, whose own driver then does."""

    def __init__(self, main):
        super().__init__(main.window.studies.window)
        self.main = main
        self.settle()

    table = property(lambda self: self.window.page.table)
    analyses = property(lambda self: self.window.analyses)

    def settle(self):
        def is_settled():
            busy = self._handlers or self.main.window.files.runner.is_busy
            is_idle = not (busy or QApplication.activeModalWidget())
            return self.failures or (is_idle and self.window.is_settled)

        wait_for(is_settled)
        wait_for(is_settled)
        if self.failures:
            raise self.failures.pop()

    def place(self, title):
        return [" ".join(head.title.split()) for head in self.table.cells.heads].index(title)

    def column(self, title, role=Qt.ItemDataRole.DisplayRole):
        model, at = self.table.model(), self.place(title)
        return [model.index(row, at).data(role) for row in range(model.rowCount())]

    def click_title(self, title):
        header = self.table.horizontalHeader()
        spot = QPoint(header.sectionViewportPosition(self.place(title)) + 20, 10)
        QTest.mouseClick(header.viewport(), LEFT, pos=spot)

    def click_row(self, row, twice=False):
        spot = self.table.visualRect(self.table.model().index(row, 0)).center()
        QTest.mouseClick(self.table.viewport(), LEFT, pos=spot)
        if twice:
            QTest.mouseDClick(self.table.viewport(), LEFT, pos=spot)
        self.settle()

    def _meet_dialog(self):
        if not self.main.window.isVisible():
            super()._meet_dialog()
