from core.simulation.trial import WEEKS, TrialVisit

VISITS = [TrialVisit(number, visit) for number in range(1, 11) for visit in WEEKS]


def test_each_group_has_both_sides_affected():
    assert len({(visit.group, visit.affected) for visit in VISITS}) == 4


def test_the_weak_wrist_keeps_its_axis_on_either_side():
    assert {visit.forearm_axes[f"{visit.affected}_wrist"] for visit in VISITS} == {"+x"}


def test_a_diary_names_the_wrist_that_was_forgotten():
    night, off = TrialVisit(3, "post").diary()
    assert (night.start.hour, night.end.day - night.start.day) == (22, 1)
    assert (off.event, off.sensor) == ("not worn", "left wrist")
