"""Points, attributes and each track's checked time, through every format and back."""

import json
import re

import pandas as pd
import pympi
import pytest
import xmlschema
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import reachmark
from annotation.edits import checking, scheme_edits
from annotation.edits.draft import Draft
from annotation.exchange.catalogue import WRITERS, label_lines, read_labels
from annotation.exchange.importing import LabelImportChoices, plan
from annotation.exchange.schemes import read_any_scheme
from annotation.model.labels import Label, attributes_text
from annotation.model.scheme import Attribute, Scheme, SchemeValue, TrackScheme
from benchmarks.support.real_data import real
from benchmarks.support.reviews import import_text, quietly
from tests.annotation.exchange.test_exporting import filmed

S = 1_000_000
NAMES = ["grasp", "Grasp", "=cmd|x", "a, b; c", 'côté "x"', "notes", "value"]
TEXTS = ["power", "=1+1", "'@x", "a|b", "1,5", 'x" | {"', "<&>", "two\nlines", "a\tb", "None", "#1"]
GRASP = Attribute("grasp", "choice", (SchemeValue("power", definition="Whole hand"),))
ATTRIBUTES = GRASP, Attribute("force", "number"), Attribute("remark")
SCHEME = Scheme((TrackScheme("p2p", (SchemeValue("reach", was=("Ada's",)),), ATTRIBUTES, True),))


@st.composite
def coded_labels(draw):
    labels = [Label("checked:p2p_left", 0, 9 * S, "checked")]
    for second in range(draw(st.integers(1, 4))):
        track = draw(st.sampled_from(["p2p_left", "contact"]))
        for length_us in draw(st.lists(st.sampled_from([0, S]), min_size=1, max_size=3)):
            values = draw(
                st.dictionaries(st.sampled_from(NAMES), st.sampled_from(TEXTS), max_size=3)
            )
            value = draw(st.sampled_from(["reach", "-x", "1"] + [""] * (track == "contact")))
            label = Label(track, second * S, second * S + length_us, value)
            if label.is_point or all(label[:3] != other[:3] for other in labels):
                labels.append(label._replace(attributes=attributes_text(values)))
    return labels


def essence(labels):
    return sorted((*label[:4], label.attributes or "") for label in labels)


def placed(contents, labels):
    draft = Draft(contents)
    draft.place(labels)
    return draft.edit("Coded")


@pytest.fixture
def coded(review):
    attributes = attributes_text({"grasp": "power", "force": "2.5", "remark": "=Ada", "x": "Ada"})
    labels = [
        Label("p2p_left", 2 * S, 3 * S, "reach", rater="Ada", note="Ada", attributes=attributes),
        Label("p2p_left", 5 * S, 5 * S, "reach"),
        Label("contact", 0, 0, "touch", attributes=attributes_text({"come_back": "yes"})),
        Label("contact", 0, 0, "other hand"),
        Label("task", S, 4 * S, "drink"),
    ]
    review._live.change(scheme_edits.set_scheme, SCHEME)
    review._live.change(placed, labels)
    review._live.change(checking.mark_checked, ["p2p_left"], S, 6 * S)
    return review


@settings(
    max_examples=30,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(labels=coded_labels())
def test_points_attributes_and_checked_time_come_back(review, tmp_path, labels):
    for format in WRITERS:
        text = "".join(label_lines(labels, format))
        assert not re.search(r'(^|\t)"?[=@]', text, re.M)
        (tmp_path / format).write_bytes(text.encode())
        file = read_labels(tmp_path / format)
        edit = plan(review._live.contents, file, None, None, LabelImportChoices()).edit
        assert essence(edit.added) == essence(labels), format


def test_an_eaf_has_attributes_as_dependent_tiers_and_no_overlaps(coded, tmp_path):
    coded.write_labels(path := tmp_path / "a.eaf", format="eaf")
    eaf = pympi.Eaf(str(path), suppress_version_warning=True)
    assert eaf.get_annotation_data_for_tier("p2p_left grasp") == [(2000, 3000, "power", "reach")]
    assert eaf.get_annotation_data_for_tier("contact points") == [(0, 1, "touch")]
    assert eaf.get_annotation_data_for_tier("contact points_") == [(0, 1, "other hand")]
    assert read_any_scheme(path)[0].by_track["contact"].points
    xmlschema.validate(path, real("formats/labels/elan_eaf/schema/EAFv3.0.xsd"))


def test_a_dependent_tier_is_an_attribute_unless_it_is_sent_to_a_track(review, tmp_path):
    eaf = pympi.Eaf()
    eaf.add_linguistic_type("one", "Symbolic_Association", timealignable=False)
    eaf.add_tier("hand")
    eaf.add_tier("grasp", "one", "hand")
    eaf.add_annotation("hand", 1000, 2000, "reach")
    eaf.add_ref_annotation("grasp", "hand", 1500, "power")
    eaf.to_file(str(path := tmp_path / "theirs.eaf"))
    assert quietly(review.import_labels, path, tiers={"grasp": "grip"}) == 2
    assert review.labels("grip").value.tolist() == ["power"]
    assert quietly(review.import_labels, path) == 0
    assert review.labels("hand")["attribute.grasp"].tolist() == ["power"]


def test_boris_points_and_modifiers_follow_the_ethogram(review):
    path = real("formats/labels/boris_project/test.boris")
    assert quietly(review.import_labels, path, observation="modifiers") == 5
    assert [x.points for x in review._live.contents.scheme.tracks if x.name in "qr"].count(
        True
    ) == 1
    assert review.labels("q")["attribute.modif #1"].tolist() == ["m1", "m2", "m3"]
    assert review.labels("r").value.tolist() == ["r: m1", "r"]
    review.undo()
    review._live.change(scheme_edits.set_scheme, read_any_scheme(path)[0])
    quietly(review.import_labels, path, observation="modifiers")
    assert review.labels("behaviours").value.tolist() == ["r", "r"]
    points = review.labels("events")
    assert points.start_s.tolist() == points.end_s.tolist() == [8.475, 12.35, 15.65]


@pytest.mark.parametrize(
    "text",
    [
        "#4\nhand (MATRIX,true,)-side|NOMINAL,kind|NOMINAL,grasp|NOMINAL\n"
        "00:00:01:000,00:00:00:000,(left,,power\\, firm)\n",
        "hand.ordinal,hand.onset,hand.offset,hand.side,hand.kind,hand.grasp\n"
        '1,1000,0,left,,"power, firm"\n',
    ],
)
def test_datavyus_codes_are_attributes_and_a_cell_with_no_offset_is_a_point(tmp_path, text):
    (tmp_path / "db").write_text(text)
    (point,) = read_labels(tmp_path / "db").points
    assert point.attribute_values == {"side": "left", "grasp": "power, firm"}


def test_a_point_gets_no_clip_and_keeps_its_time_by_a_camera(coded, tmp_path):
    filmed(coded, 4.9)
    coded.add_label("p2p_right", 4.9, 5.1)
    names = [file.name for file in coded.export_preview(clips=True).files]
    assert [name[12:] for name in names if ".mp4" in name] == ["p2p_right_camera1.mp4"]
    for format in ("eaf", "boris"):
        quietly(coded.write_labels, tmp_path / format, format=format, camera=1)
        rows = quietly(coded.preview_import, tmp_path / format, clock=1)
        assert rows[rows.start_s == rows.end_s].start_s.tolist() == [5.0]


def test_checked_time_follows_its_track_and_never_overflows(coded):
    text = "track,start,end\nhand,7,8\nchecked:hand,4,9\nchecked:hand,8,10\nfault_left_wrist,3,3\n"
    quietly(import_text, coded, text, tiers={"hand": "p2p_left"})
    contents = coded._live.contents
    assert list(contents.checked("p2p_left")) == [(S, 10 * S)]
    assert set(contents.labels.lanes) == {"p2p_left", "checked:p2p_left", "contact", "task"}


def test_a_dataset_holds_the_coding_and_none_only_where_that_track_was_checked(coded, tmp_path):
    quietly(coded.export, out := tmp_path / "out", label_columns=True, to_s=8)
    samples = pd.read_parquet(out / "left_wrist.parquet").set_index("time_s")
    classes = samples.label_p2p_left[[0.5, 1.5, 2.5, 5.0, 7.0]].tolist()
    assert classes == ["not_checked", "none", "reach", "none", "not_checked"]
    assert set(samples.label_p2p_right) == set(samples.label_contact) == {"not_checked"}
    assert samples.filter(like="checked").columns.tolist() == ["label_checked"]
    (row,) = pd.read_csv(out / "movements.tsv", sep="\t").to_dict("records")
    told = [row[x] for x in ("value", "rater", "task", "attribute.grasp", "attribute.remark")]
    assert told == ["reach", "Ada", "drink", "power", "'=Ada"]
    assert "| power | Whole hand |" in (out / "README.md").read_text(encoding="utf-8")
    assert read_any_scheme(out / "scheme.json")[0].by_track["p2p_left"].attribute("force")
    quietly(reachmark.new, tmp_path / "again.reachmark", out).close()
    file = read_labels(out / "labels.tsv")
    assert essence(file.labels + file.points) == essence(coded._live.contents.labels)


def test_an_anonymous_dataset_holds_no_free_text_and_its_events_come_back(coded, tmp_path):
    quietly(coded.export, out := tmp_path / "out", "bids", anonymous=True, to_s=8)
    assert not [x.name for x in out.rglob("*.*") if x.is_file() and b"Ada" in x.read_bytes()]
    file = read_labels(next(out.rglob("*_events.tsv")))
    labels = file.labels + file.points
    assert sorted(x[:4] for x in labels) == sorted(x[:4] for x in coded._live.contents.labels)
    kept = [json.loads(label.attributes) for label in labels if label.attributes]
    assert kept == [{"force": "2.5", "grasp": "power"}, {"come_back": "yes"}]
