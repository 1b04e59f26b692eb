import sys
import warnings

import pytest

import main
from cli import no_console
from core.base import streams


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Gives a function that takes the streams away, and returns the message boxes shown."""
    monkeypatch.setenv("REACHMARK_CONFIG", str(tmp_path / "config"))
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    boxes = []
    monkeypatch.setattr(no_console, "_message_box", boxes.append)
    supplied = []

    def without_console():
        for name in ("stdout", "stderr", "__stderr__"):
            monkeypatch.setattr(sys, name, None)
        no_console.prepare()
        supplied.append(sys.stderr)
        return boxes

    yield without_console
    for stream in supplied:
        stream.close()


def test_a_refusal_at_start_up_is_shown_and_logged(start, monkeypatch, tmp_path):
    monkeypatch.setattr(main, "end_on_ctrl_c", lambda: None)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    monkeypatch.setattr(sys, "argv", ["reachmark", str(tmp_path / "Zoé.reachmark")])
    boxes = start()
    with pytest.raises(SystemExit, match="2"):
        main.run()
    assert boxes == [f"`{sys.argv[1]}` does not exist. Check the name."]
    assert boxes[0] in streams.log_path().read_text("utf-8")


def test_an_unforeseen_error_is_shown_with_the_place_of_its_log(start):
    boxes = start()
    sys.excepthook(ImportError, ImportError("DLL load failed"), None)
    assert "DLL load failed" in boxes[0]
    assert str(streams.log_path()) in boxes[0]
    assert "ImportError: DLL load failed" in streams.log_path().read_text("utf-8")


def test_with_a_console_there_is_no_box_and_no_log(start, monkeypatch):
    monkeypatch.setattr(no_console, "_message_box", pytest.fail)
    no_console.prepare()
    no_console.show_error("It cannot be done.")
    assert not streams.log_path().exists()


def test_a_long_log_is_set_aside(start):
    streams.log_path().parent.mkdir()
    streams.log_path().write_bytes(b"x" * (streams.MOST_LOG_BYTES + 1))
    start()
    assert streams.log_path().stat().st_size < 100
    assert streams.log_path().with_stem("earlier-log").stat().st_size > streams.MOST_LOG_BYTES


def test_output_has_a_place_to_go_where_no_log_can_be_written(start):
    streams.log_path().parent.write_text("a file, where the folder should be")
    start()
    assert sys.stderr.write("é") == 1
    assert sys.stderr.fileno() >= 0
