import hashlib
import json

import numpy as np
import pandas as pd
import pytest

from reachmark import ReachmarkError


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("faulty", ["flag", "cut"])
@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_an_export_reads_back_with_pandas_and_is_the_same_each_time(
    detected, tmp_path, format, faulty
):
    detected.mark_fault(20, 30, "left_wrist", "noise", "=cmd")
    folder = detected.export(tmp_path / "a", format, faulty=faulty)
    assert files_of(detected.export(tmp_path / "b", format, faulty=faulty)) == files_of(folder)

    signals = getattr(pd, f"read_{format}")(folder / f"left_wrist.{format}")
    source = pd.read_parquet(detected.path.with_name("left_wrist.parquet"))
    # Up to four source samples either side of the fault may have felt it.
    source["valid"] = ~source["time_s"].between(19.91, 30.07)
    source = source[source["valid"]] if faulty == "cut" else source
    assert list(signals.columns) == list(source.columns)
    assert signals["valid"].dtype == bool
    np.testing.assert_allclose(signals.astype(float), source.astype(float), atol=1e-5)

    labels, movements = (
        pd.read_csv(folder / f"{n}.tsv", sep="\t") for n in ("labels", "movements")
    )
    assert labels["start_s"].tolist() == detected.labels()["start_s"].tolist()
    np.testing.assert_allclose(movements["distance_m"], detected.movements()["distance_m"])
    assert json.loads((folder / "metrics.json").read_text()) == detected.metrics()


def test_the_manifest_has_units_settings_version_and_true_hashes(review, tmp_path):
    review.set_settings({"counts": {"active_g": 0.07}})
    files = files_of(review.export(tmp_path / "export"))
    manifest = json.loads(files.pop("manifest.json"))
    assert manifest["files"] == {
        n: {"sha256": hashlib.sha256(d).hexdigest()} for n, d in files.items()
    }
    for source in (sensor["source"] for sensor in manifest["sensors"]):
        data = review.path.with_name(source["name"]).read_bytes()
        assert source["sha256"] == hashlib.sha256(data).hexdigest()
    assert manifest["settings"]["counts"]["active_g"] == 0.07
    assert manifest["units"]["movements"]["distance_m"] == "m"
    assert manifest["reachmark_version"]


def test_nothing_is_overwritten(review):
    before = files_of(review.path.parent).keys(), review.path.stat().st_mtime_ns
    for place in (review.path.parent, review.path):
        with pytest.raises(ReachmarkError, match="nothing is overwritten"):
            review.export(place)
    for place in (review.path, review.path.with_name("left_wrist.parquet")):
        with pytest.raises(ReachmarkError, match="Review or one of its sources"):
            review.write_labels(place)
    with pytest.raises(ReachmarkError, match="not an ordinary file"):
        review.write_labels(review.path.parent)
    assert (files_of(review.path.parent).keys(), review.path.stat().st_mtime_ns) == before
