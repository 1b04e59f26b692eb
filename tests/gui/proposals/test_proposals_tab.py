from benchmarks.driving.driver import click, wait_for
from benchmarks.truth.scripted_rater import TUNING, packing
from gui.widgets import choosers


def extras(user):
    return {row.title: row.extra.lane.live for row in user.work.rows.laid_out(0) if row.extra}


def test_the_preview_follows_the_view_and_leaves_with_the_tab(at_work):
    at_work.press("P")
    control = at_work.work.side.tool.sensitivity
    control.slider.setValue(12)
    at_work.settle()
    at_work.look_at(2, 11)
    at_work.settle()
    assert control.effect.text() == "In view: 4 now, 4 at this setting"
    assert len(extras(at_work)["Preview"]) == 2
    click(control.apply_button)
    at_work.settle()
    assert at_work.contents.settings.rules["p2p"].sensitivity == 0.6
    at_work.press("Ctrl+Z")
    assert control.slider.value() == 10
    control.slider.setValue(0)
    at_work.press("P")
    assert not extras(at_work)


def test_deciding_by_keys_teaches_a_model_that_offers_a_drop(user, tmp_path, monkeypatch):
    live, table = packing(tmp_path, "right")
    live.close()
    user.open(live.path)
    document, learner, said = user.work.document, user.work.proposals.learner, []
    document.said.connect(said.append)
    user.press(*("Return" if x else "X" for x in TUNING["far"](table)[:50]), settle=False)
    wait_for(lambda: len(document.likelihoods) == len(table) - 50)
    user.press("P")
    panel, unlikely = user.work.side.tool, len(extras(user)["Unlikely"])
    assert panel.drop_button.text() == f"Drop {unlikely} unlikely proposals"
    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "model.json")
    monkeypatch.setattr(choosers, "any_file", lambda *_: tmp_path / "model.json")
    click(panel.save_button)
    click(panel.use_button)
    user.settle()
    assert list(learner.saved) == ["p2p"]
    click(panel.use_button)
    user.settle()
    before = len(user.contents.labels["p2p_right"].live)
    click(panel.drop_button)
    user.settle()
    assert len(user.contents.labels["p2p_right"].live) == before - unlikely
    assert sum("press P" in line for line in said) == 1
    user.press("Ctrl+Z")
    assert len(user.contents.labels["p2p_right"].live) == before
