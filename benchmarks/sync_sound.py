"""Sync by sound between two generated cameras, under more and more noise.

python -m benchmarks.sync_sound
"""

from contextlib import closing
from pathlib import Path

from annotation.assist import auto_sync
from annotation.edits.sync_edits import SyncTarget
from annotation.live.live_review import LiveReview
from benchmarks.scratch import scratch_folder
from benchmarks.support.reviews import at_rest, review_of, times
from benchmarks.support.room_sounds import heard, talk, write_sounding

BY_SOUND = auto_sync.SearchOptions("sound")
CODECS = (".mkv", "libopus", 48_000), (".mov", "pcm_s16le", 44_100), (".mp4", "aac", 22_050)


def match(review, first, second):
    review.add_camera(first)
    review.add_camera(second)
    found = auto_sync.search(review, SyncTarget(2), options=BY_SOUND)
    review.undo()
    review.undo()
    return found


def main():
    with scratch_folder() as name:
        scratch = Path(name)
        review_of(scratch, {"left_wrist": at_rest(times(60))}).close()
        with closing(LiveReview(scratch / "visit.reachmark")) as review:

            def film(sound, seed, start_s, length_s, codec=(".mp4", "aac", 16_000), **how):
                path = scratch / f"{len(list(scratch.iterdir()))}{codec[0]}"
                return write_sounding(
                    path, heard(sound, start_s, length_s, seed, **how), *codec[1:]
                )

            for noise_db in (-10, 0, 5, 10):
                outcomes, wrong = [], []
                for seed, codec in enumerate(CODECS, 10):
                    sound, start_s = talk(seed, 70), 7.3137 + seed / 3
                    first = film(sound, seed, 0, 60, noise_db=noise_db)
                    second = film(
                        sound, seed + 100, start_s, 45, codec, gain=0.2, noise_db=noise_db
                    )
                    found = match(review, first, second)
                    error_ms = 1e3 * (found.sync_of(found.match)[0] - start_s)
                    outcomes.append("refused" if found.match.doubt else f"{error_ms:+.1f} ms")
                    other = film(talk(seed + 50, 60), seed, 0, 60, noise_db=noise_db)
                    wrong.append(match(review, other, second).match.confidence)
                print(f"noise {noise_db:+} dB:", *outcomes, f"; unrelated up to {max(wrong):.2f}")
            sound = talk(20, 620)
            second = film(sound, 2, 12.5, 600, drift_ppm=80)
            found = match(review, film(sound, 1, 0, 620), second)
            print(f"10 min from 12.5 s, 80 ppm: {found.sync_of(found.match)[0]} s. {found.verdict}")


if __name__ == "__main__":
    main()
