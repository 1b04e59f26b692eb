import re
from pathlib import Path

import pytest

import main
import reachmark
from tests.reviews import quietly, reaching, times
from tests.sensors import write_sensor

DOCS = Path(reachmark.__file__).with_name("docs")


def test_the_example_in_the_manual_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "recordings").mkdir()
    for side in ("left", "right"):
        write_sensor(Path(f"recordings/{side}_wrist.csv"), *reaching(times(70), [10, 25, 40, 55]))
    (example,) = re.findall(r"```python\n(.*?)```", (DOCS / "api.md").read_text("utf-8"), re.S)
    quietly(exec, example, {})
    printed = [float(word) for word in capsys.readouterr().out.split()]
    assert printed == pytest.approx([3, 0.3], rel=0.03)
    assert (tmp_path / "P01-dataset" / "manifest.json").exists()


def test_the_manual_names_every_method_and_command():
    api, cli = ((DOCS / name).read_text("utf-8") for name in ("api.md", "cli.md"))
    assert [n for n in vars(reachmark.Review) if n[0] != "_" and f"`{n}" not in api] == []
    commands = [c.callback.__name__.replace("_", "-") for c in main.app.registered_commands]
    assert [name for name in commands if f"| `{name} " not in cli] == []


def test_the_keys_in_the_manual_exist(review):
    keys = re.findall(r"`((?:left|ratio)\.\w+)`", (DOCS / "metrics.md").read_text("utf-8"))
    assert len(keys) > 10
    assert set(keys) <= set(review.metrics())
