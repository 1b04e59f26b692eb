import io
import re
import shutil
from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reachmark
from annotation.study import running
from annotation.study.publishing.key import Key
from annotation.study.publishing.redaction import Redactor, telling_names
from annotation.study.publishing.splits import shares
from benchmarks.support.reviews import command, quietly, shaking, times
from benchmarks.support.sensors import write_sensor
from reachmark import ReachmarkError
from tests.bids import validated
from tests.test_manual_examples import without_workers

# The clocks in Zurich go forward 10 s into the first of these.
VISITS = [
    ("Zoë Quaxley", "pre", "2019-03-31T01:59:50"),
    ("Zoë Quaxley", "post", "2019-05-14T22:45:00"),
    ("XQ417", "pre", "2019-11-05T09:30:00"),
]
SCORES = """\
participant,visit,Group,age,FMA-UE,born,hospital no,spouse,seen
Zoë Quaxley,pre,control,93,30,1926,88812345,Wendeline,31.03.2019
Zoë Quaxley,post,control,93,36,1926,88812345,Wendelbert,14.05.2019
XQ417,pre,therapy,61,20,1958,88854321,Wendelmar,05.11.2019
"""
PLANTED = (
    r"Quaxley|Zo[eë]|XQ417|Vrenika|Oxtoby|Secret|MOS2E9|Wendel|888[15]|Zurich|\+0[12]:00|"
    r"2019-\d\d|\d\.2019|Mar(ch)? 2019|\t19(26|58)\b|\.reachmark|pytest"
)
CREDIT = {"title": "Arm use", "authors": ["A. Lee", "B. Kim"], "licence": "cc by 4.0"}


def table(path):
    return pd.read_csv(path, sep="\t")


def files_of(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("publishing") / "SecretTrial"
    folder.mkdir()
    (folder / "scores.csv").write_text(SCORES, "utf-8")
    for number, (participant, visit, start) in enumerate(VISITS):
        time_s, acc, _ = shaking(times(20))
        source = write_sensor(folder / f"Secret_MOS2E9876543{number}.csv", time_s, acc + number / 9)
        with quietly(
            reachmark.new,
            folder / f"Secret{number}.reachmark",
            sensors={"left_wrist": source},
            participant=participant,
            visit=visit,
            start=start,
            timezone="Europe/Zurich",
            rater="Vrenika Oxtoby",
            affected="left",
            forearm_axes={"left_wrist": "-x"},
        ) as review:
            review.mark_fault(15, 17, "left_wrist", "not_worn", "SecretFault")
            if number:
                continue
            values = ["tea with Zoe", "tea with Oxtoby", f"see {source}", "on 31 March 2019"]
            review.add_track("Vrenika's coding", values)
            for at_s, value in enumerate(values):
                review.add_label("Vrenika's coding", at_s, at_s + 1, value, "SecretNote")
            review.add_label("task", 0, 5, "cooking for QUAXLEY")
            review.add_label("p2p_left", 1, 2, note="SecretMovement")
            review.set_attributes(review.labels("p2p_left").index, {"SecretKind": "SecretText"})
            review.add_label("day_left_out", 0, 20, note="SecretReason")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "_in_processes", without_workers)
        yield folder


@pytest.fixture(scope="module")
def published(trial):
    study, folders = reachmark.Study(trial, trial / "scores.csv"), {}
    for format, choices in (("bids", CREDIT), ("parquet", {})):
        folders[format] = trial.with_name(format)
        quietly(study.publish, folders[format], format, **choices)
    return folders


@pytest.fixture
def copied(trial, published, tmp_path):
    folder = shutil.copytree(trial, tmp_path / "trial")
    return folder, reachmark.Study(folder, folder / "scores.csv")


@pytest.mark.parametrize("format", ["bids", "parquet"])
def test_no_name_true_date_or_path_is_in_any_file(published, format):
    for name, data in files_of(published[format]).items():
        if name.endswith(".parquet"):
            frame = pd.read_parquet(io.BytesIO(data))
            assert not frame.select_dtypes(exclude=["number", "bool"]).size
            data = data[-8 - int.from_bytes(data[-8:-4], "little") :]  # its footer has all its text
        elif name == "SHA256SUMS" or name.endswith("_motion.tsv"):
            data = re.sub(rb"[0-9a-f]{64}|\d+\.\d+", b"", data)  # any digits can occur in these
        text = re.sub(r"\d\.\d{5,}", "", f"{name} {data.decode(errors='ignore')}")
        assert not re.search(PLANTED, text, re.IGNORECASE), name


def test_the_search_finds_what_was_planted_in_an_ordinary_export(trial, tmp_path):
    with reachmark.open(trial / "Secret0.reachmark") as review:
        files = files_of(quietly(review.export, tmp_path / "plain", "csv"))
    found = {x[0] for x in re.finditer(PLANTED, b"".join(files.values()).decode())}
    assert found >= {"Quaxley", "Oxtoby", "Secret", "MOS2E9", "Zurich", "2019-03", "+02:00"}


def test_the_time_of_day_and_the_days_between_visits_survive(trial, published):
    folder, key = published["parquet"], Key(trial / "pseudonym-key.csv")
    _, who, shift_days = key["Zoë Quaxley"]
    first = date(2019, 3, 31) + timedelta(shift_days)
    assert first.year < 1925
    assert first.weekday() == 6
    sessions = table(folder / "sessions.tsv").query("participant_id == @who")
    assert sessions.start.tolist() == [
        f"{first}T01:59:50.000",
        f"{first + timedelta(44)}T22:45:00.000",
    ]
    assert sessions.days_since_first_visit.tolist() == [0, 44]
    assert sessions.iloc[0][["clock_change_s", "clock_change_by_s"]].tolist() == [10, 3600]
    epochs = table(folder / who / "ses-pre/epochs.tsv")
    assert epochs.local_time[9:11].tolist() == [f"{first}T01:59:59", f"{first}T03:00:00"]
    day = table(folder / "days.tsv").query("participant_id == @who").iloc[0]
    assert (day.date, day.why_not_valid) == (str(first), "A person left it out.")
    scans = table(published["bids"] / who / f"ses-post/{who}_ses-post_scans.tsv")
    assert scans.acq_time[0] == f"{first + timedelta(44)}T22:45:00.000000"


@pytest.mark.parametrize("format", ["bids", "parquet"])
def test_the_readme_s_code_loads_the_dataset(trial, published, format, monkeypatch):
    page = (published[format] / "README.md").read_text("utf-8")
    assert len(page.splitlines()) < 100
    assert "not_worn | The sensor was taken off." in page
    assert "A. Lee; B. Kim" in page
    assert "licenses/by/4.0" in page
    monkeypatch.chdir(published[format])
    exec(re.search("```python\n(.*?)```", page, re.DOTALL)[1], loaded := {})

    key, visit = Key(trial / "pseudonym-key.csv"), loaded["visit"]
    number = [(key[p].pseudonym, f"ses-{v}") for p, v, _ in VISITS].index(tuple(visit[:2]))
    with reachmark.open(trial / f"Secret{number}.reachmark") as review:
        signals, epochs = review.signals("left_wrist"), review.epochs()
        assert len(loaded["labels"]) == len(review.labels())
    np.testing.assert_allclose(loaded["signals"].filter(like="acc"), signals.filter(like="acc"))
    np.testing.assert_array_equal(loaded["epochs"]["left.counts_vm"], epochs["left.counts_vm"])
    assert loaded["sensors"].iloc[0][["forearm_axis", "forearm_sign"]].tolist() == ["x", -1]
    rows = loaded["metrics"][["FMA-UE", "age", "Group"]].to_numpy().tolist()
    assert sorted(rows) == [[20, 61, "therapy"], [30, 89, "control"], [36, 89, "control"]]


def test_every_column_has_a_meaning_and_every_metric_a_value(trial, published):
    folder = published["parquet"]
    meanings = table(folder / "dictionary.tsv").dropna()
    known = set(zip(meanings.file, meanings.column, strict=True))
    for path in set(folder.rglob("*.tsv")) - {folder / "dictionary.tsv"}:
        assert {(path.name, column) for column in table(path)} - known == set()
    slim, whole = table(folder / "metrics.tsv"), quietly(reachmark.Study(trial).metrics)
    assert list(slim)[2:-1] == [key for key in list(whole)[2:] if whole[key].notna().any()]
    for _, row in slim.iterrows():
        assert all(key in row.unavailable for key in row.index[2:-1][row[2:-1].isna()])


def test_the_long_tables_hold_the_groups_scores_and_shifted_days(trial, published):
    _, who, shift_days = Key(trial / "pseudonym-key.csv")["Zoë Quaxley"]
    visits, days = (
        pd.read_csv(published["parquet"] / f"long_{name}.csv").query(f"participant == '{who}'")
        for name in ("visits", "days")
    )
    assert visits[["visit", "visit_number", "Group", "age", "FMA_UE"]].to_numpy().tolist() == [
        ["ses-pre", 1, "control", 89, 30],
        ["ses-post", 2, "control", 89, 36],
    ]
    assert days.day.iloc[1] == str(date(2019, 5, 14) + timedelta(shift_days))
    assert days.weekday.tolist() == ["Sunday", "Tuesday"]


def test_the_official_validator_finds_no_error(published):
    report = validated(published["bids"])
    assert [x for x in report["issues"]["issues"] if x["severity"] == "error"] == []
    assert sorted(report["summary"]["sessions"]) == ["post", "pre"]


def test_the_command_remembers_the_choices_and_says_what_text_stays(copied, published, tmp_path):
    code, out, err = command("publish", copied[0], tmp_path / "again")
    assert code == 0, err
    assert files_of(tmp_path / "again") == files_of(published["parquet"])
    assert re.search(r"“tea with \[removed \d\]”, “tea with \[removed \d\]”", out)
    assert "“born” is left out" in out
    assert "Ages over 89" in out
    assert "The clocks changed during 1 Recording" in err


def test_a_key_that_is_missing_or_would_be_shared_stops_it(copied, tmp_path):
    folder, study = copied
    out = tmp_path / "out"
    for choices, cause in [
        ({"key": out / "key.csv"}, "must not be in"),
        ({"key": folder / "scores.csv"}, "not a whole key"),
        ({"drop_columns": "Age"}, "no column `Age`"),
        ({"split": "80/20"}, "three sizes"),
        ({"balance_by": "born"}, "not among the published"),
    ]:
        with pytest.raises(ReachmarkError, match=cause):
            quietly(study.publish, out, **choices)
    (folder / "pseudonym-key.csv").unlink()
    with pytest.raises(ReachmarkError, match="not there now"):
        quietly(study.publish, out)
    assert not out.exists()


def test_visits_that_are_named_by_date_are_numbered(copied, tmp_path):
    folder, study = copied
    with reachmark.open(folder / "Secret1.reachmark") as review:
        review.set_details(visit="14.5.")
    preview = quietly(study.publish, tmp_path / "out", preview=True, keep_columns="born")
    assert "Visits" not in preview.kept_text
    assert "numbered" in preview.notes[1]
    assert any("“born” is kept as you chose" in warning for warning in preview.warnings)
    assert not (tmp_path / "out").exists()


def test_a_key_grows_and_never_changes(tmp_path):
    key = Key(tmp_path / "key.csv")
    key.complete({"P01": date(2025, 5, 12), "=Zoë; 2": None})
    key.save()
    later = Key(key.path)
    later.complete({"p1": date(2024, 1, 1), "=Zoë; 2": date(2025, 1, 1), "P03": None})
    assert (later["P01"], later.newcomers) == (key["P01"], ["P03"])
    assert later["=Zoë; 2"].pseudonym == key["=Zoë; 2"].pseudonym
    assert 1905 <= (date(2025, 1, 1) + timedelta(later["=Zoë; 2"].shift_days)).year <= 1914
    assert len({later[name].pseudonym for name in ("P01", "=Zoë; 2", "P03")}) == 3


def test_what_is_telling_is_removed_and_ordinary_words_stay():
    people = ["Jürg Müller", "Control 1", "Control 2", "ON", "7", "Left"]
    redact = Redactor(telling_names(people, ["take 3.mp4", "post"], ["post"]))
    for text in (
        *("mueller", "JURG_MULLER", "control-2", "ON", "take 3.mp4", "a@b.org", "x.cwa"),
        *(r"C:\My Data\a", r"\\server\share", "/home/me/a b/c", "~/data/x", "MOS2E12345678"),
        *("2025-05-12", "12.5.25", "5/12/2025", "20250512", "12 May", "May 12th, 2025", "05/2025"),
    ):
        assert re.fullmatch(r"by \[removed \d+\] now", redact(f"by {text} now")), text
    for text in (
        *("control", "put on", "post", "7 cups", "p2p_left", "m/s²", "and/or/else", "0.1234567"),
        *("version 0.1.0", "it may be 2", "marching 2", "https://example.org/a/b", "10-20 cm"),
    ):
        assert redact(text) == text


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 30), min_size=1, max_size=4), st.integers(0, 9))
def test_splits_and_folds_hold_their_share_of_each_group(sizes, seed):
    groups = {f"sub-{g}x{n}": str(g) for g, size in enumerate(sizes) for n in range(size)}
    dealt = shares(groups, (70, 15, 15), seed)
    assert dealt == shares(dict(reversed(groups.items())), (70, 15, 15), seed)
    totals = Counter(share.split for share in dealt.values())
    assert len(totals) == min(3, len(groups))
    assert abs(totals["test"] - 0.15 * len(groups)) <= 1
    for group, size in enumerate(sizes):
        own = [dealt[name] for name in groups if groups[name] == str(group)]
        for split, total in totals.items():
            assert abs(sum(x.split == split for x in own) - size * total / len(groups)) < 1.5
        assert all(abs(sum(x.fold == n for x in own) - size / 5) < 1 for n in range(1, 6))
    assert len(groups) < 20 or dealt != shares(groups, (70, 15, 15), seed + 1)
