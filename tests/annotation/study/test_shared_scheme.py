"""One scheme for a batch and a Study."""

import pandas as pd

import reachmark
from annotation.model.scheme import Attribute, Scheme, SchemeValue, TrackScheme
from annotation.storage.settings_file import read_scheme, write_scheme
from annotation.study.concerns import concerns
from annotation.study.dataset import Dataset
from annotation.study.gathering import Gatherer
from annotation.study.running import WorkerSetup
from benchmarks.support.reviews import command, import_text, quietly
from core.base.progress import SILENT
from tests.annotation.study.test_batch import record


def scheme_with(value):
    return Scheme((TrackScheme("hand", (value,), (Attribute("grasp"),)),))


def test_a_batch_shares_a_scheme_and_a_study_applies_its_renames(tmp_path):
    raw, folder, file = tmp_path / "raw", tmp_path / "study", tmp_path / "lab.json"
    write_scheme(file, scheme_with(SchemeValue("reach")))
    for name, flags in (("P1", ["--scheme", file]), ("P2", [])):  # the second gets the folder's
        record(raw / name)
        assert command("batch", raw, folder, "--workers", 1, *flags).code == 0
        with reachmark.open(folder / f"{name}.reachmark") as review:
            assert review._live.contents.scheme == read_scheme(folder / "scheme.json")
            header = f"track,start,end,value,note,attribute.{name},attribute.grasp\n"
            quietly(import_text, review, header + 'hand,1,2,reach,"a\t""b""\nc",x,power\n')

    dataset = Dataset(out := tmp_path / "dataset", ["P1.reachmark", "P2.reachmark"], False)
    dataset.pool(cohort := Gatherer(folder, where=WorkerSetup(1)).gather(shares=dataset), SILENT)
    told = "`P2.reachmark` has another scheme than `scheme.json`: `hand` adds `P2`."
    assert told in concerns(cohort)
    pooled = pd.read_csv(out / "labels.tsv", sep="\t", keep_default_na=False)
    columns = ["note", "attribute.P1", "attribute.P2", "attribute.grasp"]
    assert pooled[pooled.track == "hand"][columns].to_numpy().tolist() == [
        ['a\t"b"\nc', "x", "", "power"],
        ['a\t"b"\nc', "", "x", "power"],
    ]
    assert read_scheme(out / "reviews/P1/scheme.json").by_track["hand"]

    write_scheme(file, scheme_with(SchemeValue("reaching", was=("reach",))))
    study = reachmark.Study(folder)
    assert "to 2 of 2 Reviews, and changed 2 labels" in study.apply_scheme(file)[0]
    assert read_scheme(folder / "scheme-earlier-1.json").tracks[0].values[0].name == "reach"
    with reachmark.open(folder / "P1.reachmark") as review:
        assert review.labels("hand").value.tolist() == ["reaching"]
    assert "2 had this scheme already" in study.apply_scheme()[0]
