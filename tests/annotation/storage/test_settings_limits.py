"""Whatever the limits allow gives results or a clear error."""

import json
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from benchmarks.support.detecting import proposals
from benchmarks.support.reviews import quietly, reaching, review_of, shaking, times
from benchmarks.support.sensors import evidence_from
from core.base.errors import ReachmarkError
from core.detectors.sleep import SLEEP
from core.settings import THRESHOLDS, Settings
from tests.days import day, minutes, starting_at

EVERY = [each for members in THRESHOLDS.values() for each in members.values()]


def allowed(each):
    if isinstance(each.default, bool):
        return st.booleans()
    if each.key == "grid.rate_hz":
        return st.sampled_from([0, 50, 100])
    between = st.floats if isinstance(each.default, float) else st.integers
    return st.sampled_from([each.default, each.low, each.high]) | between(each.low, each.high)


@pytest.fixture(scope="module")
def review(tmp_path_factory):
    time_s = times(40)
    signals = {
        "left_wrist": reaching(time_s, range(3, 36, 3)),
        "right_wrist": reaching(time_s, range(4, 36, 3)),
        "left_shank": shaking(time_s, 0.5 * (time_s > 25)),
    }
    with review_of(tmp_path_factory.mktemp("limits"), signals, affected="left") as made:
        made.add_label("p2p_left", 3, 3.6)
        yield made


def use(review, values):
    changes = {}
    for each, value in values:
        changes.setdefault(each.group, {})[each.name] = value
    # So that most draws get past the checks that their limits leave open.
    sync = {**Settings().values()["sync"], **changes.get("sync", {})}
    changes["sync"] = {**sync, "far_s": max(sync["far_s"], sync["near_s"])}
    gmac = {**Settings().values()["gmac_use"], **changes.get("gmac_use", {})}
    changes["gmac_use"] = {**gmac, "lowered_deg": min(gmac["lowered_deg"], gmac["raised_deg"])}
    quietly(review.set_settings, changes, reset=True)
    quietly(review.detect)
    metrics = review.metrics()
    json.dumps(metrics, allow_nan=False)
    assert all(metrics["unavailable"][key] for key, value in metrics.items() if value is None)
    review.movements()
    with suppress(ReachmarkError):
        if quietly(review.sync, sensor="right_wrist", auto=True)["offset_s"]:
            review.undo()


@pytest.mark.parametrize("end", ["low", "high"])
def test_all_thresholds_can_be_at_one_end_at_once(review, end):
    use(review, [(x, end == "high" if type(x.default) is bool else getattr(x, end)) for x in EVERY])


@settings(max_examples=12, phases=[Phase.generate])
@given(values=st.tuples(*map(allowed, EVERY)))
def test_any_values_within_the_limits_give_results(review, values):
    use(review, zip(EVERY, values, strict=True))


@pytest.fixture(scope="module")
def night():
    wrist = day("left_wrist", ("busy", 10), ("asleep", 70), ("busy", 15), ("asleep", 40))
    return evidence_from(wrist, labelled={"walking": minutes((85, 87))})


@settings(max_examples=40)
@given(
    values=st.fixed_dictionaries({name: allowed(x) for name, x in THRESHOLDS["sleep"].items()}),
    noons_us=st.sampled_from([(), starting_at(23)]),
)
def test_any_values_for_sleep_give_ordered_proposals_on_a_night(night, values, noons_us):
    found = proposals(SLEEP, replace(night, noons_us=noons_us), "sleep", **values)
    edges = [edge for each in found for edge in each[:2]]
    assert edges == sorted(edges)
    assert all(0 <= each.confidence <= 1 for each in found)
