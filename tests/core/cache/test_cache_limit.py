import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import reachmark
from benchmarks.support.reviews import command, quietly, reaching, review_of, times
from core.base.scratch import scratch_name
from core.cache import budget, limit
from core.signals.cache import BlockStore

HOLDER = """
import sys
from pathlib import Path
from core.cache.claims import Claim
Claim(Path(sys.argv[1]).parents[1]).add(Path(sys.argv[1]))
print(flush=True)
input()
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("REACHMARK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("REACHMARK_CONFIG", str(tmp_path / "config"))
    return tmp_path / "cache"


def key(number):
    return f"{number:032x}"


def put(cache, name, age_s=0, size=1000):
    path = cache / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(size))
    for each in (path, path.parent):
        os.utime(each, (time.time() - age_s,) * 2)
    return path


def there(paths):
    return [path.exists() for path in paths]


def test_the_least_recently_used_go_first_and_summaries_last(cache):
    names = [
        f"frames/{key(1)}",
        f"grids/{key(2)}/samples",
        f"blocks/{key(3)}-speed.npy",
        f"unpacked/{key(4)[:24]}/a.csv",
        f"picture_motion/{key(5)}.npy",
    ]
    paths = [put(cache, name, 100 - n) for n, name in enumerate(names)]
    paths += [put(cache, f"hashes/{key(6)}", 900), put(cache, f"summaries/{key(7)}", 800)]
    assert limit.usage() == (7000, 0)
    for gone in range(8):
        assert limit.trim(cache, 7000 - 1000 * gone) == 7000 - 1000 * gone
        assert there(paths) == [False] * gone + [True] * (7 - gone)


def test_reading_a_block_makes_it_recent(cache):
    store = BlockStore(cache / "blocks")
    for number in (1, 2):
        store.get(key(number), lambda: np.ones(100))
        os.utime(cache / "blocks" / f"{key(number)}.npy", (number, number))
    store.close()
    (store := BlockStore(cache / "blocks")).get(key(1), None)
    store.close()
    limit.trim(cache, 1000)
    assert [path.stem for path in (cache / "blocks").iterdir()] == [key(1)]


def test_many_small_writers_keep_to_the_limit_and_seldom_measure(cache, monkeypatch):
    measured = []
    monkeypatch.setattr(budget, "trim", lambda *a: measured.append(number) or limit.trim(*a))
    limit.set_limit_gb(0.001)
    for number in range(30):
        store = BlockStore(cache / "blocks")
        store.get(key(number), lambda: np.ones(6000))  # 48 kB
        store.close()
        assert limit.usage().size_bytes <= 10**6
    assert measured[:2] == [0, 20]


def test_nothing_of_the_users_is_removed(cache, tmp_path):
    names = ["thesis.docx", "grids/notes/a.txt", "blocks/mine.npy", "frames/0001.png", key(1)]
    names += ["hashes/list.txt", f"summaries/{key(1)}/inside", f"data/{key(1)}", "in-use/a"]
    own = [put(cache, name, 10**6) for name in names]
    if sys.platform != "win32":
        own.append(put(tmp_path, "elsewhere/file"))
        (cache / "grids" / key(2)).symlink_to(own[-1].parent)
    ours = put(cache, f"blocks/{key(1)}.npy")
    assert "Size: 0.0 MB" in command("cache", "--clear").out
    assert all(there(own))
    assert not ours.exists()


def test_what_a_dead_writer_left_goes_even_under_the_limit(cache):
    parts = [put(cache, scratch_name(Path("blocks/a")), age_s) for age_s in (7200, 5)]
    parts += [put(cache, scratch_name(Path("grids/a")) / "samples", age_s) for age_s in (7200, 5)]
    limit.enforce()
    assert there(parts) == [False, True, False, True]


def test_what_another_process_uses_stays_until_it_dies(cache):
    used, other = (put(cache, f"blocks/{key(n)}.npy") for n in (1, 2))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    root = Path(reachmark.__file__).parent
    with subprocess.Popen([sys.executable, "-c", HOLDER, used], cwd=root, **pipes) as holder:
        holder.stdout.readline()
        limit.clear()
        assert there([used, other]) == [True, False]
        assert limit.usage() == (1000, 1000)
        holder.kill()
    limit.clear()
    assert not used.exists()
    assert not list((cache / "in-use").iterdir())


def test_a_grid_that_the_system_will_not_let_go_stays_whole(cache, monkeypatch):
    def mapped(*_):
        raise PermissionError(13, "in use, as Windows says of a folder with a mapped file")

    grid = [put(cache, f"grids/{key(1)}/{name}", 100) for name in ("samples", "facts.json")]
    block = put(cache, f"blocks/{key(2)}.npy")
    monkeypatch.setattr(Path, "rename", mapped)
    assert limit.trim(cache, 2000) == 2000
    assert there([*grid, block]) == [True, True, False]


def test_a_review_above_the_limit_works_and_pushes_out_the_one_before(cache, tmp_path):
    def grids():
        return {path.name for path in (cache / "grids").iterdir()}

    assert "Limit: 0.001 GB" in command("cache", "--limit", "0.001").out
    summary = put(cache, f"summaries/{key(1)}", 10**6)
    review_of(tmp_path / "a", {"left_wrist": reaching(times(20), [5])}).close()
    first = grids()
    with review_of(tmp_path / "b", {"left_wrist": reaching(times(900), [5])}) as review:
        assert review.metrics()["valid_s"] == 900
        limit.enforce()
        assert limit.usage().in_use_bytes > 10**6
        second = grids()
    assert len(second) == len(first) == 1
    assert second != first
    assert grids() == second
    assert summary.exists()
    assert command("metrics", tmp_path / "a" / "visit.reachmark").code == 0
    assert grids() == first


def test_a_studys_worker_keeps_to_the_limit(cache, tmp_path):
    review_of(tmp_path / "a", {"left_wrist": reaching(times(20), [5])}, participant="P").close()
    limit.clear()
    limit.set_limit_gb(0.001)
    old = put(cache, f"blocks/{key(1)}.npy", 100, size=2 * 10**6)
    assert len(quietly(reachmark.Study(tmp_path / "a", workers=1).metrics)) == 1
    assert not old.exists()


@pytest.mark.parametrize("given", ["0", "-1", "nan", "inf"])
def test_a_senseless_limit_is_refused(cache, given):
    outcome = command("cache", "--limit", given)
    assert (outcome.code, limit.limit_gb()) == (2, limit.USUAL_LIMIT_GB)
    assert "must be from" in outcome.err


@given(
    array=arrays.arrays(st.sampled_from("fd?q"), arrays.array_shapes(min_side=0), fill=st.just(1)),
    at=st.integers(0, 10**6),
    is_turned=st.booleans(),
)
def test_a_block_comes_back_as_it_was_or_is_made_again(tmp_path_factory, array, at, is_turned):
    folder, array = tmp_path_factory.mktemp("c") / "blocks", array.T if is_turned else array
    BlockStore(folder).get(key(1), lambda: array)
    np.testing.assert_array_equal(BlockStore(folder).get(key(1), None), array, strict=True)
    (path,) = folder.iterdir()
    data = bytearray(path.read_bytes())
    data[at % len(data)] ^= 1 << at % 8
    path.write_bytes(data)
    assert BlockStore(folder).get(key(1), lambda: np.array([7.0])).tolist() == [7]


def flipped(data):
    return bytes(byte ^ 0x10 * (at == len(data) // 2) for at, byte in enumerate(data))


DAMAGE = {
    "truncated": lambda data: data[: len(data) // 2],
    "emptied": lambda data: b"",
    "zeroed": lambda data: bytes(len(data)),
    "garbage header": lambda data: b"\x93garbage" + data[8:],
    "flipped": flipped,
}


def test_a_damaged_cache_gives_the_same_numbers(cache, tmp_path):
    with review_of(tmp_path / "a", {"left_wrist": reaching(times(30), [5, 10, 15])}) as review:
        quietly(review.detect, "p2p")
        right = review.metrics(), review.signals("left_wrist").to_csv()
    (grid,) = (cache / "grids").iterdir()
    trials = [(damage, "**/*") for damage in DAMAGE.values()]
    trials += [(flipped, f"grids/*/{path.name}") for path in grid.iterdir() if path.stat().st_size]
    for damage, pattern in trials:
        for path in filter(Path.is_file, list(cache.glob(pattern))):
            status = path.stat()
            path.write_bytes(damage(path.read_bytes()))
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
        with reachmark.open(review.path, read_only=True) as again:
            assert (again.metrics(), again.signals("left_wrist").to_csv()) == right


def test_a_cache_deleted_under_an_open_review_changes_no_result(cache, tmp_path):
    time_s, acc, gyr = reaching(times(60, 100), [5, 10, 15])
    acc[2000:4000, 0] = np.clip(60 * np.sin(4 * np.pi * time_s[2000:4000]), -39.2, 39.2)
    results = []
    for name in ("kept", "deleted"):
        with review_of(tmp_path / name, {"left_wrist": (time_s, acc, gyr)}) as review:
            review.signals("left_wrist")
            if name == "deleted":
                shutil.rmtree(cache, ignore_errors=True)
            quietly(review.detect)
            results.append((review.labels().to_csv(), review.metrics()))
    assert "clipped" in results[0][0]
    assert results[0] == results[1]
