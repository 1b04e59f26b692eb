"""A simulated cohort of 17, from its folder to the results."""

import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reachmark
from annotation.study import running
from annotation.study.demo import make_study_demo
from annotation.study.gathering import Gatherer
from annotation.study.output import write_study
from annotation.study.running import WorkerSetup
from annotation.study.settings import differences
from benchmarks.support.reviews import at_rest, command, numbers, quietly, review_of, times
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from tests.cohorts import true_impairments

P90 = "affected.p2p_distance_p90_m"
TABLES = ("metrics.csv", "correlations.csv", "reliability.csv", "reviews.csv")
TABLES += ("dataset/labels.tsv", "dataset/movements.tsv", "dataset/reviews/P09_clinic/SHA256SUMS")


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort") / "study"
    make_study_demo(folder, minutes=1, at_home=0, with_items=0)
    outcome = command("study", folder, "--scores", folder / "scores.csv", "--workers", 2)
    assert outcome.code == 0, outcome.err
    return folder


@pytest.fixture
def study(cohort, tmp_path):
    """A copy of the first four, to change."""
    folder = tmp_path / "our stüdy"
    folder.mkdir()
    for path in [*sorted(cohort.glob("*.reachmark"))[:4], cohort / "scores.csv"]:
        shutil.copy(path, folder)
    return folder


@pytest.fixture
def one_process(monkeypatch):
    """Starting workers takes longer than these small Reviews do."""

    def here(function, tasks, _, progress):
        return ((n, running._attempt(function, task, progress)) for n, task in enumerate(tasks))

    monkeypatch.setattr(running, "_in_processes", here)


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("annotation.study.output.write_report", lambda *_: None)


def table(path):
    return pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",")


def correlation(correlations, score="FMA-UE"):
    (row,) = correlations.query("metric == @P90 and score == @score").itertuples()
    return row


def reject_the_long_movements(path):
    with reachmark.open(path) as review:
        moved = review.movements("p2p_left")
        review.reject(moved.index[moved["distance_m"] > moved["distance_m"].median()])


def test_p90_of_distance_follows_the_true_impairment(cohort):
    metrics = table(cohort / "results" / "metrics.csv")
    impairment = metrics["participant"].map(true_impairments())
    assert len(metrics) == 17
    assert stats.spearmanr(metrics[P90], impairment).statistic < -0.7  # the true paths give −0.79
    assert stats.pearsonr(metrics["unaffected.p2p_distance_p90_m"], impairment).pvalue > 0.01


def test_a_row_holds_the_reviews_own_metrics(cohort):
    metrics = table(cohort / "results" / "metrics.csv")
    with reachmark.open(cohort / "P05_clinic.reachmark", read_only=True) as review:
        own = review.metrics()
    assert list(metrics.columns) == ["participant", "visit", *numbers(own)]
    row = metrics.set_index("participant").loc["P05"].drop("visit").astype(float)
    np.testing.assert_allclose(row, np.array(list(numbers(own).values()), float), rtol=1e-12)
    gaps = table(cohort / "results" / "unavailable.csv").query("participant == 'P05'")
    reasons = {key: gap.reason for gap in gaps.itertuples() for key in gap.metrics.split()}
    assert reasons == own["unavailable"]


def test_correlations_are_scipys_on_the_written_tables(cohort):
    correlations = table(cohort / "results" / "correlations.csv")
    metrics = table(cohort / "results" / "metrics.csv")
    scores = pd.read_csv(cohort / "scores.csv", skiprows=1)
    assert list(correlations.columns[:5]) == ["metric", "score", "n", "r", "p"]
    assert len(correlations) == (len(metrics.columns) - 2) * 3
    assert (correlations["r"].isna() == correlations["unavailable"].notna()).all()
    expected, row = stats.pearsonr(metrics[P90], scores["FMA-UE"]), correlation(correlations)
    assert (row.n, row.r, row.p) == pytest.approx((17, expected.statistic, expected.pvalue))


def test_reliability_is_pingouins_on_the_pooled_movements(cohort):
    import pingouin

    moved = table(cohort / "results" / "dataset" / "movements.tsv").query("track == 'p2p_left'")
    moved = moved.assign(half=moved.groupby("participant").cumcount() % 2)
    halves = moved.groupby(["participant", "half"], as_index=False)["speed_peak_mps"].median()
    expected = pingouin.intraclass_corr(halves, "participant", "half", "speed_peak_mps")["ICC"][2]
    reliability = table(cohort / "results" / "reliability.csv").set_index("metric")
    assert reliability["icc"]["affected.p2p_speed_peak_median_mps"] == pytest.approx(expected)


def test_percentiles_and_effort_agree_with_the_reviews_own_tables(cohort):
    summary = Gatherer(cohort).gather().members[0].summary
    assert summary.distance_percentiles_m["affected"][90] == pytest.approx(summary.metrics[P90])
    with reachmark.open(cohort / "P01_clinic.reachmark", read_only=True) as review:
        moved = review.movements("p2p_left")
    (sums,) = [s for s in summary.effort if (s.kind, s.placement) == ("p2p", "left_wrist")]
    assert sums.labels == len(moved)
    covariance = moved["wac_deg2_mps2"].cov(moved["ngec_j_per_kg"])
    assert sums.products[0][5] / (sums.labels - 1) == pytest.approx(covariance)


def test_the_pooled_dataset_holds_every_label_and_its_checksums_hold(cohort):
    dataset = cohort / "results" / "dataset"
    pooled = table(dataset / "labels.tsv")
    with reachmark.open(cohort / "P17_clinic.reachmark", read_only=True) as review:
        own = pooled.query("participant == 'P17'")
        assert own["start_s"].tolist() == review.labels()["start_s"].tolist()
    for folder in table(dataset / "reviews.csv")["folder"]:
        assert (dataset / "reviews" / folder / "left_wrist.parquet").exists()
    for line in (dataset / "SHA256SUMS").read_text().splitlines():
        assert hashlib.sha256((dataset / line[66:]).read_bytes()).hexdigest() == line[:64]
    assert "simulated" in (dataset / "README.md").read_text()


def test_changing_one_participants_labels_changes_that_row_and_the_correlation(cohort, tmp_path):
    folder = shutil.copytree(cohort, tmp_path / "study", ignore=shutil.ignore_patterns("results"))
    opened = reachmark.Study(folder, folder / "scores.csv")
    before, r_before = opened.metrics(), correlation(opened.correlations()).r
    reject_the_long_movements(folder / "P05_clinic.reachmark")
    after = opened.metrics()
    assert opened._gatherer.computed == ["P05_clinic.reachmark"]
    assert after["participant"][after[P90] != before[P90]].tolist() == ["P05"]
    assert after[P90][4] < before[P90][4]
    assert correlation(opened.correlations()).r < r_before - 0.01
    shares = opened.reviews().set_index("participant")["reviewed_share"]
    assert shares["P04"] == 0 < shares["P05"] < 0.5


def test_scrolling_in_a_review_or_undoing_an_edit_computes_nothing(study):
    from annotation.live.live_review import LiveReview

    gatherer = Gatherer(study)
    gatherer.gather()
    reject_the_long_movements(study / "P01_clinic.reachmark")
    review = LiveReview(study / "P01_clinic.reachmark")
    review.undo()
    review.set_bookmark("focus", [1, 2])
    review.close()
    assert gatherer.has_changed()
    gatherer.gather()
    assert gatherer.computed == []


def test_an_unchanged_rerun_writes_nothing_and_a_lost_file_comes_back(
    study, one_process, no_report
):
    arguments = ("study", study, "--dataset", "tables")
    time.sleep(0.15)  # a younger file is not trusted to be unchanged
    first = command(*arguments)
    again = command(*arguments)
    assert "Nothing has changed" in again.err
    assert again.out == first.out
    assert "P17" in again.err  # the scores that match no Review are still listed
    lost = study / "results" / "dataset" / "reviews" / "P02_clinic" / "labels.tsv"
    lost.unlink()
    assert "Computing 1 Review…" in command(*arguments).err
    assert lost.exists()


def test_a_damaged_review_is_reported_and_the_others_finish(study, one_process, no_report):
    assert command("study", study).code == 0
    path = study / "P02_clinic.reachmark"
    path.write_bytes(path.read_bytes()[:9000])
    (study / "empty.reachmark").touch()
    outcome = command("study", study)
    assert outcome.code == 0
    assert "`P02_clinic.reachmark` was left out" in outcome.err
    out = study / "results"
    assert table(out / "metrics.csv")["participant"].tolist() == ["P01", "P03", "P04"]
    problems = table(out / "reviews.csv").dropna(subset="problem")
    assert problems["review"].tolist() == ["P02_clinic.reachmark", "empty.reachmark"]
    assert str(study) not in " ".join(problems["problem"])
    assert "P02" not in set(table(out / "dataset" / "labels.tsv")["participant"])
    assert len(table(out / "set-aside" / "P02_clinic_labels.tsv"))
    assert command("study", study, "--strict").code == 2


def test_a_review_whose_source_has_gone_is_tried_again_only_when_asked(tmp_path):
    review_of(tmp_path, {"left_wrist": at_rest(times(7))}).close()
    source = (tmp_path / "left_wrist.parquet").rename(tmp_path / "elsewhere")
    gatherer = Gatherer(tmp_path)
    assert "relink" in gatherer.gather().failures[0].reason
    source.rename(tmp_path / "left_wrist.parquet")
    assert gatherer.gather(retry=False).failures
    assert not gatherer.gather().failures


def test_an_interrupted_run_resumes(study, one_process, no_report, tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    out = tmp_path / "out"

    def stop_after_two(*_):
        if sum(note.stat().st_size > 0 for note in out.glob("dataset/.keys/*")) == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        write_study(Gatherer(study), out, progress=Progress(stop_after_two))
    assert json.loads((out / "study.json").read_text())["complete"] is False
    assert not (out / "metrics.csv").exists()
    gatherer = Gatherer(study)
    write_study(gatherer, out)
    assert gatherer.computed == ["P03_clinic.reachmark", "P04_clinic.reachmark"]
    assert len(table(out / "metrics.csv")) == 4


def test_a_damaged_summary_in_the_cache_is_computed_again(study, one_process, monkeypatch):
    monkeypatch.setenv("REACHMARK_CACHE", str(study / ".cache"))
    before = reachmark.Study(study).metrics()
    for path in (study / ".cache" / "summaries").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    pd.testing.assert_frame_equal(reachmark.Study(study).metrics(), before)


def test_other_settings_are_flagged_and_one_file_mends_all(study, one_process, tmp_path):
    with reachmark.open(study / "P03_clinic.reachmark") as review:
        review.set_settings({"counts": {"active_g": 0.1}})
        review.save_settings(tmp_path / "lab.json")
    flagged = differences(Gatherer(study).gather())
    assert flagged == {"P03_clinic.reachmark": ["counts.active_g is 0.1, not 0.05"]}
    (note,) = reachmark.Study(study).apply_settings(tmp_path / "lab.json", detect=True)
    assert "3 of 4" in note
    assert differences(Gatherer(study).gather()) == {}
    with reachmark.open(study / "P01_clinic.reachmark") as review:
        assert review.settings()["counts"]["active_g"] == 0.1
        review.undo()
        assert review.settings()["counts"]["active_g"] == 0.05


def test_a_second_raters_review_is_a_row_but_no_further_participant(study, one_process):
    shutil.copy(study / "P01_clinic.reachmark", study / "second.reachmark")
    reject_the_long_movements(study / "second.reachmark")
    opened = reachmark.Study(study, study / "scores.csv")
    with pytest.warns(reachmark.ReachmarkWarning) as heard:
        assert len(opened.metrics()) == 5
    assert any("Only `second.reachmark` counts" in str(each.message) for each in heard)
    assert correlation(opened.correlations()).n == 4


def test_users_words_stay_words_in_the_tables(study, one_process, no_report):
    with reachmark.open(study / "P01_clinic.reachmark") as review:
        review.set_details(participant="=1+1", visit='a,"b"\tc')
        review.add_label("task", 1, 2, note='two\nlines, "quoted"')
    out = quietly(reachmark.Study(study).write, dataset="tables")
    assert ["'=1+1", 'a,"b"\tc'] in table(out / "metrics.csv").iloc[:, :2].to_numpy().tolist()
    (task,) = table(out / "dataset" / "labels.tsv").query("track == 'task'").itertuples()
    assert (task.participant, task.visit) == ("'=1+1", 'a,"b"\tc')
    assert task.note == 'two\nlines, "quoted"'


def test_accepted_only_counts_no_proposal(study, one_process):
    metrics = reachmark.Study(study, accepted_only=True).metrics()
    assert metrics["affected.p2p_count"].tolist() == [0] * 4


def test_somebody_elses_files_are_not_overwritten(study, tmp_path):
    (tmp_path / "metrics.csv").write_text("mine")
    outcome = command("study", study, "--out", tmp_path)
    assert (outcome.code, (tmp_path / "metrics.csv").read_text()) == (2, "mine")
    assert "Choose another folder" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent"], "is not a folder"),
        (["empty"], "holds no Review"),
        (["our stüdy", "--scores", "absent.csv"], "absent.csv"),
        (["our stüdy", "--dataset", "some"], "full, tables, none"),
        (["our stüdy", "--detect"], "--settings"),
    ],
)
def test_bad_input_is_one_message(study, monkeypatch, arguments, words):
    monkeypatch.chdir(study.parent)
    Path("empty").mkdir()
    outcome = command("study", *arguments)
    assert outcome.code == 2
    assert words in outcome.err
    assert not (study / "results").exists()


def test_one_analysis_on_the_command_line(cohort, tmp_path):
    figure = tmp_path / "r.svg"
    outcome = command("analyse", cohort, "correlation", "--pick=score=WMFT-PT", "--figure", figure)
    expected = correlation(table(cohort / "results" / "correlations.csv"), "WMFT-PT")
    assert f"{expected.r:.2f}".replace("-", "−") in outcome.err.replace("-", "−")
    assert "<svg" in figure.read_text(encoding="utf-8")
    assert "reliability" in command("analyse", cohort).out


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, which have no display and cannot import Qt."""
    (tmp_path / "PySide6.py").write_text("raise ImportError('no Qt on this node')")
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    environment |= {"PYTHONPATH": str(tmp_path), "REACHMARK_CACHE": str(tmp_path / "node")}
    common = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    common.append(f"--scheduler-file={tmp_path / 'scheduler.json'}")
    with ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *common],
                cwd=tmp_path,
                env=environment,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port=0")
        options = ("--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}")
        workers = [start("worker", *options) for _ in range(2)]
        from distributed import Client

        with Client(scheduler_file=tmp_path / "scheduler.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, scheduler, workers


def test_a_dask_cluster_gives_the_same_tables_also_when_a_worker_is_killed(
    cohort, cluster, no_report, tmp_path, monkeypatch
):
    address, scheduler, workers = cluster
    killed_at = []

    def run(name, listener=None):
        monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / f"{name}-cache"))
        gatherer = Gatherer(cohort, where=WorkerSetup(scheduler=address))
        write_study(gatherer, tmp_path / name, cohort / "scores.csv", progress=Progress(listener))
        assert len(gatherer.computed) == 17
        for each in TABLES:
            assert (tmp_path / name / each).read_bytes() == (cohort / "results" / each).read_bytes()

    def killing(process):
        def kill_midway(fraction, _):
            if fraction > 0.25 and process.poll() is None:
                process.kill()
                process.wait()
                killed_at.append(fraction)

        return kill_midway

    run("whole")
    run("killed", killing(workers[0]))
    assert killed_at[0] < 0.5
    monkeypatch.setattr(running, "CONNECT_S", 1)
    with pytest.raises(ReachmarkError, match="has gone"):
        run("lost", killing(scheduler))


def test_a_scheduler_that_is_not_there_is_one_message(study, monkeypatch, tmp_path):
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(running, "CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound and not listening, so it is nobody else's
        outcome = command("study", study, "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
    assert outcome.code == 2
    assert "No Dask scheduler answers" in outcome.err
