"""Schemes from the files of ELAN and BORIS."""

import json

import pytest

from annotation.exchange.schemes import read_any_scheme
from annotation.storage.settings_file import write_scheme
from core.base.errors import ReachmarkError

VOCABULARY = """<CONTROLLED_VOCABULARY CV_ID="grasps">
<DESCRIPTION LANG_REF="eng">How the hand closes</DESCRIPTION>
<CV_ENTRY_ML CVE_ID="1"><CVE_VALUE DESCRIPTION="Whole hand" LANG_REF="eng">power</CVE_VALUE>
<CVE_VALUE LANG_REF="nld">kracht</CVE_VALUE></CV_ENTRY_ML>
<CV_ENTRY_ML CVE_ID="2"><CVE_VALUE LANG_REF="eng">pinch</CVE_VALUE></CV_ENTRY_ML>
</CONTROLLED_VOCABULARY>"""
TEMPLATE = """<?xml version="1.0"?><ANNOTATION_DOCUMENT>
<TIER TIER_ID="P2P left" LINGUISTIC_TYPE_REF="move"/>
<TIER TIER_ID="grasp" LINGUISTIC_TYPE_REF="grasp" PARENT_REF="P2P left"/>
<TIER TIER_ID="remark" LINGUISTIC_TYPE_REF="text" PARENT_REF="grasp"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="move" CONTROLLED_VOCABULARY_REF="moves"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="grasp" CONSTRAINTS="Symbolic_Association"
 CONTROLLED_VOCABULARY_REF="grasps"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="text" CONSTRAINTS="Symbolic_Association"/>
<CONTROLLED_VOCABULARY CV_ID="moves"><CV_ENTRY DESCRIPTION="Towards">reach</CV_ENTRY>
<CV_ENTRY>idle</CV_ENTRY></CONTROLLED_VOCABULARY>
<CONTROLLED_VOCABULARY CV_ID="grasps" EXT_REF="e"/>
<EXTERNAL_REF EXT_REF_ID="e" TYPE="ecv" VALUE="file:///C:/lab/our%20grasps.ecv"/>
</ANNOTATION_DOCUMENT>"""
GRASP = {"0": {"name": "grasp", "type": 0, "values": ["power (w)", "pinch"]}}
FORCE = {"0": {"name": "force", "type": 2, "values": []}}
BEHAVIOURS = [
    ("reach", "State event", "Towards", "r", "#ff0000", "arm", GRASP),
    ("carry", "State event", "", "x", "", "arm", FORCE),
    ("touch", "Point event", "", "T", "", "arm", {}),
    ("drop", "Point event", "", "r", "", "", {}),
]


def read(path, text):
    path.write_text(text, encoding="utf-8")
    return read_any_scheme(path)


def test_a_template_gives_values_and_its_dependent_tiers_give_attributes(tmp_path):
    _, notes = read(tmp_path / "lab.etf", TEMPLATE)
    assert "`our grasps.ecv`" in notes[0]
    alone, _ = read(tmp_path / "our grasps.ecv", f"<CV_RESOURCE>{VOCABULARY}</CV_RESOURCE>")
    assert alone.by_track["grasps"].definition == "How the hand closes"
    scheme, notes = read_any_scheme(tmp_path / "lab.etf")
    (track,) = scheme.tracks
    assert (track.name, notes) == ("p2p_left", [])
    assert [(x.name, x.definition) for x in track.values] == [("reach", "Towards"), ("idle", "")]
    grasp, remark = track.attributes
    assert ([x.name for x in grasp.choices], remark.kind) == (["power", "pinch"], "text")
    write_scheme(tmp_path / "own.json", scheme)
    assert read_any_scheme(tmp_path / "own.json") == (scheme, [])


@pytest.mark.parametrize(
    "text",
    [
        '"power","Whole hand, closed"\n"pinch",""\n',
        "Our grasps\nDescription;Value\nWhole hand, closed;power\n;pinch\n",
    ],
)
def test_a_vocabulary_as_a_table_is_one_track(tmp_path, text):
    scheme, _ = read(tmp_path / "grasps.csv", text)
    values = [(x.name, x.definition) for x in scheme.by_track["grasps"].values]
    assert values == [("power", "Whole hand, closed"), ("pinch", "")]


def test_an_ethogram_is_the_same_from_a_project_and_from_its_table(tmp_path):
    fields = ("code", "type", "description", "key", "color", "category", "modifiers")
    ethogram = {n: dict(zip(fields, x, strict=True)) for n, x in enumerate(BEHAVIOURS)}
    scheme, notes = read(tmp_path / "a.boris", json.dumps({"behaviors_conf": ethogram}))
    header = (
        "Behavior code,Behavior type,Description,Key,Color,Behavioral category,Modifiers (JSON)"
    )
    rows = [header.split(","), *([*x[:-1], json.dumps(x[-1])] for x in BEHAVIOURS)]
    assert read(tmp_path / "a.tsv", "".join("\t".join(x) + "\n" for x in rows)) == (scheme, notes)
    kinds = {x.name: x.points for x in scheme.tracks}
    assert kinds == {"arm": False, "arm points": True, "events": True}
    arm = scheme.by_track["arm"]
    assert (arm.values[0].colour, arm.values[0].definition) == ("#FF0000", "Towards")
    assert [(x.name, x.kind) for x in arm.attributes] == [("grasp", "choice"), ("force", "number")]
    keys = {name: key for x in scheme.tracks for key, name in x.keys_in_use()}
    assert (keys["reach"], keys["power"], keys["touch"]) == ("R", "W", "Shift+T")
    for name, key in (("carry", "X"), ("drop", "R")):
        assert keys[name] != key
        assert any(f"“{name}” cannot have the key {key}" in note for note in notes)


@pytest.mark.parametrize(
    "text", ["", "time,x\n0,1\n", '{"behaviors_conf": 3}', "<a><b>", '{"a": 1}', "<a><b/></a>"]
)
def test_a_file_that_holds_no_scheme_is_refused_by_name(tmp_path, text):
    with pytest.raises(ReachmarkError, match=r"other\.txt"):
        read(tmp_path / "other.txt", text)


def test_tiers_of_both_arms_that_have_no_vocabulary_do_not_stop_the_rest(tmp_path):
    tiers = '<TIER TIER_ID="reach_left"/><TIER TIER_ID="reach_right"/><TIER TIER_ID="P2P left"'
    scheme, _ = read(tmp_path / "lab.etf", TEMPLATE.replace('<TIER TIER_ID="P2P left"', tiers))
    assert [value.name for value in scheme.by_track["p2p_left"].values] == ["reach", "idle"]
