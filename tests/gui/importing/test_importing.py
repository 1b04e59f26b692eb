import numpy as np
from PySide6.QtWidgets import QLabel

from annotation.importing import presets
from benchmarks.driving.driver import choose, click, wait_for, write
from benchmarks.support.everyday_formats import matlab, turning
from benchmarks.support.real_data import real
from benchmarks.support.reviews import at_rest, times
from gui.importing.columns_dialog import ColumnsDialog


def test_raw_counts_are_mapped_once_for_both_wrists_and_kept(user, tmp_path):
    (folder := tmp_path / "logs").mkdir()
    for seed, side in enumerate(("left", "right")):
        time_s, acc, _ = at_rest(times(20))
        counts = acc / 9.80665 * 4096 + np.random.default_rng(seed).normal(0, 9, acc.shape)
        np.savetxt(folder / f"{side}_wrist.txt", np.c_[time_s * 1000, counts], "%.0f", ",")

    def map_columns(dialog):
        assert isinstance(dialog, ColumnsDialog)
        choose(dialog.boxes["column.time"], "#1")
        choose(dialog.boxes["column.acc_x"], "#2")
        choose(dialog.boxes["time_unit"], "ms")
        for scale, verdict in (("1/16384", "0.25 g and should be 1 g"), ("1/4096", "as it should")):
            write(dialog.edits["acc_scale"], scale)
            wait_for(lambda: dialog.is_settled)
            assert verdict in dialog.check.text()
        write(dialog.keep_as, "Our logger")
        click(dialog.ok)

    def answer(dialog):
        wait_for(lambda: dialog.is_settled)
        user.expect(map_columns)
        click(dialog.cards[0].more)
        wait_for(lambda: dialog.is_settled)
        assert [round(card.guess.rate_hz) for card in dialog.cards] == [50, 50]
        dialog.detect.setChecked(False)
        click(dialog.ok)

    user.expect(answer)
    user.drop(folder)
    assert user.contents.recording.placements == ["left_wrist", "right_wrist"]
    assert presets.load("Our logger")["column.acc_z"] == "#4"


def test_each_sensor_has_one_card_however_many_files_it_has(user):
    def look(dialog):
        wait_for(lambda: dialog.is_settled)
        *opals, phone = sorted(dialog.cards, key=lambda card: len(card.sensor.paths))
        assert {c.answers["sensor"] for c in opals} == {"Static", "Upper", "Middle", "Lower"}
        assert phone.guess.has_gyro
        assert "were joined" in phone.remarks.text()
        click(phone.more)
        wait_for(lambda: dialog.is_settled)
        assert [card.guess.has_acc for card in dialog.cards[-2:]] == [True, False]
        dialog.reject()

    user.expect(look)
    folder = real("formats/sensors")
    user.drop(folder / "apdm_csv/imuData01.csv", folder / "phyphox/semicolon")


def test_one_of_a_files_trials_is_chosen_with_all_its_sensors(user, tmp_path):
    sensor = {"acc": turning(100)[1], "fs": 100}
    trial = {"left_wrist": sensor, "right_wrist": sensor}
    (tmp_path / "a.mat").write_bytes(matlab({"data": {"trial1": trial, "trial2": trial}}))

    def choose_second(dialog):
        wait_for(lambda: dialog.is_settled)
        click(dialog.ok)
        wait_for(lambda: any("data/trial2/left" in t.text() for t in dialog.findChildren(QLabel)))
        click(next(card for card in dialog.cards if card.trial == "data/trial2").only)
        kept = [card.variable for card in dialog.cards]
        assert kept == ["data/trial2/left_wrist", "data/trial2/right_wrist"]
        assert dialog.cards[0]._name.text().startswith("trial2/left")
        assert not any(card.rivals.isVisible() for card in dialog.cards)
        dialog.reject()

    user.expect(choose_second)
    user.drop(tmp_path / "a.mat")
