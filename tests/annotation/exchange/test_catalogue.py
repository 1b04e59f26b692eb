import json
from itertools import product

import pytest

from annotation.exchange.catalogue import read_labels
from benchmarks.support.real_data import real
from benchmarks.support.reviews import command
from core.base.errors import ReachmarkError


def read(tmp_path, text):
    (tmp_path / "any.dat").write_bytes(text.encode())
    return read_labels(tmp_path / "any.dat")


def test_inspect_agrees_with_every_real_sample():
    expected = json.loads(real("formats/expected.json").read_text(encoding="utf-8"))
    samples = {k: v for k, v in expected.items() if "labels" in v and "studio" not in k}
    assert len(samples) == 11
    for name, facts in samples.items():
        found = json.loads(command("inspect", real(f"formats/{name}"), "--json").out)
        for key in ("labels", "points", "tracks", "total_duration_s"):
            assert found[key] == pytest.approx(facts[key], abs=1e-3), (name, key)
        for observation, counts in facts.get("observations", {}).items():
            part = read_labels(real(f"formats/{name}")).observation(observation)
            assert (len(part.labels), len(part.points)) == (counts["labels"], counts["points"])
            assert len(part.warnings) == counts["unpaired"]


def test_label_studio_is_refused_by_name():
    with pytest.raises(ReachmarkError, match="Label Studio"):
        read_labels(real("formats/labels/label_studio/labels.json"))


NOTATIONS = {
    "hh:mm:ss.ms": lambda ms: f"00:00:{ms / 1000:06.3f}",
    "ss.msec": lambda ms: str(ms / 1000),
    "msec": str,
}


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize("roles", [(0, 1, 2), (0, 1), (0, 2), (1, 2)])
@pytest.mark.parametrize("notations", [["msec"], ["ss.msec"], ["hh:mm:ss.ms"], [*NOTATIONS]])
def test_elan_tables_are_read_with_any_time_columns(tmp_path, has_header, roles, notations):
    times = [(1000, 5500, 4500), (6000, 7000, 1000), (8000, 20000, 12000)]
    columns = list(product(roles, notations))
    rows = [[NOTATIONS[n](ms[role]) for role, n in columns] for ms in times]
    if has_header:
        names = [f"{('Begin Time', 'End Time', 'Duration')[r]} - {n}" for r, n in columns]
        rows = [[*names, "arm"], *([*row, "3"] for row in rows)]
    else:
        rows = [["arm", "12", *row, "3"] for row in rows]
    file = read(tmp_path, "".join("\t".join(row) + "\n" for row in rows))
    assert [x[:4] for x in file.labels] == [("arm", a * 1000, b * 1000, "3") for a, b, _ in times]


@pytest.mark.parametrize(
    "text",
    [
        "track,start,duration\ntask,61.5,2\n",
        "track;start;end\ntask;00:01:01,500;00:01:03,500\n",
        "onset\tduration\ttrial_type\n61.5\t2\ttask\n70\tn/a\tbeep\n",
        "61,5\t63,5\tstop\n\\\t100\t200\n70\tbeep\n",
        "Observation id,Time offset (s),Subject,Behavior,Behavior type,Time,Comment\n"
        "a,0,P1,task,START,61.500,\na,0,P1,task,STOP,63.500,\na,0,P1,task,START,70.000,\n",
    ],
)
def test_other_spellings_give_the_same_times(tmp_path, text):
    assert [x[1:3] for x in read(tmp_path, text).labels] == [(61_500_000, 63_500_000)]


@pytest.mark.parametrize(
    "text",
    [
        '<!DOCTYPE a [<!ENTITY e "x">]><ANNOTATION_DOCUMENT>&e;</ANNOTATION_DOCUMENT>',
        '<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT><HEADER',
        '{"observations": {"a": 3}, "behaviors_conf": {}}',
        "0.3\t0.1\t9.8\n0.2\t0.4\t9.7\n",
        "arm\t\t1,120\t1,750\t630\tup\n",
        "track,start,end\ntask,10:30,10:45\n",
    ],
)
def test_what_is_damaged_or_ambiguous_is_refused(tmp_path, text):
    with pytest.raises(ReachmarkError, match=r"any\.dat"):
        read(tmp_path, text)
