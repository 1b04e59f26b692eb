import pytest

import reachmark
from benchmarks.driving.driver import choose, click
from benchmarks.support.reviews import review_of, shaking, times
from core.metrics import catalogue
from tests.gui.pointing import column, shown


def test_the_panel_follows_a_selection_and_agrees_with_the_api(at_work, minute):
    panel = at_work.work.side.metrics
    choose(panel.scope.time, -1)
    at_work.settle()
    at_work.drag("left_wrist acc", 2, 14)
    assert at_work.shown("p2p_count").texts == ["3", "3", "1.00"]
    assert at_work.shown("p2p_distance_p90").texts[0].startswith(("0.29", "0.30"))
    start_s, end_s = (time_us / 1e6 for time_us in at_work.focus.range[:2])
    with reachmark.open(minute, read_only=True) as review:
        expected = review.metrics(start_s, end_s)
    numbers = {k: v for k, v in at_work.metrics().items() if isinstance(v, int | float)}
    assert numbers == pytest.approx({key: expected[key] for key in numbers})


def test_walking_and_proposals_can_be_left_out(at_work):
    scope = at_work.work.side.metrics.scope
    at_work.drag("walking", 2, 10)
    assert at_work.shown("p2p_count").texts[0] == "13"
    choose(scope.walking, False)
    at_work.settle()
    assert at_work.shown("p2p_count").texts[0] == "11"
    assert not any(at_work.shown("p2p_count").changes)  # a new scope is no edit
    click(scope.accepted_movements)
    at_work.settle()
    assert at_work.shown("p2p_count").texts == ["0", "0", "–"]


def test_a_day_runs_from_midnight_to_midnight(user, tmp_path):
    review_of(tmp_path, {"left_wrist": shaking(times(90))}, start="2026-03-28T23:59:00").close()
    panel = user.open(tmp_path / "visit.reachmark").work.side.metrics
    assert panel.scope.time.itemText(3) == "Sun 29 Mar 2026"
    choose(panel.scope.time, 1)
    user.settle()
    assert panel.inputs.text() == "Over 30.0 s of 30.0 s"
    assert user.shown("activity_counts").texts[0] in ("18.9", "19.0", "19.1")


def test_the_selected_movement_shows_its_own_numbers(at_work):
    card = at_work.work.side.metrics.movement
    assert not card.isVisible()
    at_work.click("p2p_left", 8.3)
    distance, uncertainty = card.summary.text().split(" · ")[1].removesuffix(" m").split(" ± ")
    assert abs(float(distance) - 0.3) <= float(uncertainty) < 0.02
    assert column(shown(card.profile).chart, "Speed, m/s").max() == pytest.approx(0.9375, rel=0.03)
    at_work.drag("fault_left_wrist", 7, 9)
    at_work.click("p2p_left", 8.3)
    assert "touches a fault" in shown(card.profile).chart.reason


def test_what_cannot_be_computed_says_why(user, tmp_path):
    review_of(tmp_path, {"right_wrist": shaking(times(30))[:2]}).close()
    panel = user.open(tmp_path / "visit.reachmark").work.side.metrics
    user.press("Ctrl+D")
    assert user.shown("actigraph_use").texts[::2] == ["–", "–"]
    assert "gross_movement" not in panel.headlines.cells()
    assert "There is no sensor on the left wrist." in panel.reasons.text()
    assert panel.distance.isHidden()
    rows = [row for row in user.work.timeline.rows.all if row.shown]
    assert [row.trace for row in rows if row.trace] == ["counts", "gmac", "acc"]
    assert "p2p_right" not in [row.track for row in rows]
    assert panel.folds["All P2P variables"].isHidden()
    for fold in (fold for fold in panel.folds.values() if not fold.isHidden()):
        fold.button.click()
        user.settle()
        texts = [text for cells in fold.table.cells().values() for text in cells.texts]
        assert texts
        assert not any("nan" in text for text in texts)
        assert all("Computing…" not in cells.reasons for cells in fold.table.cells().values())
    assert not panel.grab().isNull()


def test_every_metric_of_the_catalogue_is_in_one_fold(at_work):
    folds = at_work.work.side.metrics.folds.values()
    for fold in folds:
        fold.button.click()
    every = (*catalogue.OF_ARM, *catalogue.OF_PAIR, *catalogue.OF_RECORDING)
    assert sorted(stem for fold in folds for stem in fold.stems) == sorted(m.stem for m in every)
