import subprocess
import sys


def test_the_first_frame_waits_for_no_library_of_tables_or_filters():
    script = "import sys, gui.app.workspace; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "gui.timeline.view" in loaded
    assert not {"pandas", "pyarrow", "scipy.signal", "sklearn", "matplotlib"} & set(loaded)
