from benchmarks.driving.driver import click, wait_for
from benchmarks.support.reviews import quietly
from gui.labels.table_model import DISTANCE
from tests.annotation.live.test_distances import KNOCKED_S, with_knocks
from tests.gui.to_check.test_to_check import entries


def test_to_check_lists_the_doubtful_distances_and_the_loop_starts_with_the_worst(user, tmp_path):
    with with_knocks(tmp_path) as review:
        worst_first, path = review.movements(doubtful=True).index.tolist(), review.path
    user.open(path)
    click(entries(user)["doubtful_distances"].remedy)
    panel = user.work.side.labels
    wait_for(lambda: len(panel.model.labels) == len(KNOCKED_S))
    assert panel.model.labels.ids.tolist() == worst_first
    assert " ± " in panel.model.index(0, panel.model.columns.index(DISTANCE)).data()


def test_the_most_doubtful_proposal_comes_first(user, tmp_path):
    with with_knocks(tmp_path) as review:
        review.delete(review.labels().index.tolist())
        quietly(review.detect, ["p2p"])
        rows, path = review.movements(), review.path
    order = (rows["distance_uncertainty_m"] / rows["distance_m"]).sort_values().index[::-1]
    user.open(path)
    user.work.focus.select([], "p2p_left")
    user.press("Shift+Q")
    wait_for(lambda: user.work.focus.only)
    assert user.work.focus.only.id == order[0]
    user.press("X")
    assert user.work.focus.only.id == order[1]
