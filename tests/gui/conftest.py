import gc
import shutil
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from benchmarks.driving.driver import Driver, wait_for
from benchmarks.support.reviews import quietly, reaching, review_of, times
from gui.app.application import application
from gui.app.window import Window
from gui.state.preferences import Preferences

# Each arm makes a movement of 0.3 m in 0.6 s at these times, the right one a second later.
STARTS_S = list(range(4, 56, 4))


@pytest.fixture
def open_window(qtbot, tmp_path, monkeypatch):
    """Gives a new window each time. The test fails if it leaves a widget or a thread behind."""
    monkeypatch.setenv("REACHMARK_CONFIG", str(tmp_path / "config"))
    drivers = []
    gc.freeze()  # or the collection below would go through all that earlier tests have loaded

    def opened():
        application()
        window = Window(Preferences())
        window.resize(1366, 740)
        window.show()
        window.activateWindow()
        wait_for(window.isActiveWindow)
        drivers.append(Driver(window))
        return drivers[-1]

    yield opened
    for driver in drivers:
        driver.window.studies.quit()
        driver.window.deleteLater()
    failures = [failure for driver in drivers for failure in driver.failures]
    drivers.clear()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not failures
    assert not [thread.name for thread in threading.enumerate() if "reachmark" in thread.name]
    assert not QApplication.topLevelWidgets()


@pytest.fixture
def user(open_window):
    return open_window()


@pytest.fixture(scope="session")
def _minute(tmp_path_factory):
    folder, time_s = tmp_path_factory.mktemp("minute"), times(60)
    signals = {
        "left_wrist": reaching(time_s, STARTS_S),
        "right_wrist": reaching(time_s, [start + 1 for start in STARTS_S]),
    }
    with review_of(folder, signals, affected="left", rater="AB") as review:
        quietly(review.detect, ["p2p"])
    return folder


@pytest.fixture
def minute(_minute, tmp_path):
    """The path of a Review with thirteen proposed movements of each arm."""
    return shutil.copytree(_minute, tmp_path / "minute") / "visit.reachmark"


@pytest.fixture
def at_work(user, minute):
    user.open(minute)
    user.look_at(0, 20)
    user.press("Esc")
    return user
