import subprocess
import sys
from types import SimpleNamespace

from gui.app import interpreter


def test_the_first_frame_waits_for_no_library_of_tables_or_filters():
    script = "import sys, gui.app.workspace; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "gui.timeline.view" in loaded
    assert not {"pandas", "pyarrow", "scipy.signal", "sklearn", "matplotlib"} & set(loaded)


def test_no_qt_class_is_left_for_a_job_to_make():
    script = """
from PySide6 import QtWidgets
from gui.app.application import application
print("QUndoView" in vars(QtWidgets), application() and "QUndoView" in vars(QtWidgets))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == [
        "False",
        "True",
    ]


def test_the_empty_window_loads_no_numerical_library_and_makes_imports_take_turns():
    script = """
import importlib, sys
from gui.app.application import Preferences, Window, application
application(), Window(Preferences(remember=False))
print(importlib._bootstrap._find_and_load.func.__module__, *sys.modules)
"""
    loader, *loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert loader == "core.base.imports"
    assert "gui.sync.actions" in loaded
    assert not {"numpy", "annotation", "pyqtgraph", "markdown_it", "gui.help.pages"} & set(loaded)


def test_garbage_is_collected_only_after_an_idle_interval(qapp, monkeypatch):
    cpu_s, collected = [0.0], []
    monkeypatch.setattr(interpreter, "time", SimpleNamespace(thread_time=lambda: cpu_s[0]))
    fake = SimpleNamespace(get_count=lambda: (0, 0, 99), collect=lambda: collected.append(cpu_s[0]))
    monkeypatch.setattr(interpreter, "gc", fake)
    collector = interpreter.IdleCollector(None)
    for cpu_s[0] in (1.0, 1.2, 1.21, 3.0):
        collector._collect_if_idle()
    assert collected == [1.21]
