"""Putting the files' clocks on the Recording's one clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from core.base.clock import offset_name, zone_named
from core.base.errors import ReachmarkError
from core.base.wording import listed
from core.readers.interface import Guess
from core.signals.gridding import LONGEST_DAYS
from core.tables.limits import HIGHEST_RATE_HZ

_EPOCH = datetime(1970, 1, 1)
# Counters that stand further than this from the times of day were not synced.
SYNCED_WITHIN_S = 5.0
# A sensor may end this long after the Recording's start with any number of samples.
ANY_DAYS, FEWEST_SAMPLES_A_DAY = 2, 500


@dataclass(frozen=True)
class Alignment:
    offsets_s: list[float]  # the Recording time of each file's first sample
    start: datetime | None
    timezone: str | None
    warnings: list[str]


def align(
    names: Sequence[str], guesses: Sequence[Guess], start: datetime | None, timezone: str | None
) -> Alignment:
    """Files with a time of day are placed by it. Those without one are taken to share a clock."""
    stated = [guess.utc_offset_s for guess in guesses if guess.utc_offset_s is not None]
    if start is not None and (start_offset := start.utcoffset()) is not None:
        stated.insert(0, round(start_offset.total_seconds()))
    timezone = timezone or (offset_name(stated[0]) if stated else None)
    zone = zone_named(timezone) if timezone else None

    def begun(guess: Guess) -> datetime:
        moment = _EPOCH + timedelta(seconds=guess.first_time_s)
        return moment.replace(tzinfo=UTC if guess.clock == "utc" else zone)

    moments = {i: begun(guess) for i, guess in enumerate(guesses) if guess.clock != "elapsed"}
    if len({moment.tzinfo is None for moment in moments.values()}) > 1:
        local = next(names[i] for i, moment in moments.items() if moment.tzinfo is None)
        raise ReachmarkError(
            f"`{local}` gives local time with no zone, and other files give UTC, so they cannot "
            "be lined up. Name the site's time zone (`--timezone Europe/Zurich`)."
        )
    moments = {i: m.astimezone(UTC) if m.tzinfo else m for i, m in moments.items()}
    elapsed = {i: guess.first_time_s for i, guess in enumerate(guesses) if i not in moments}
    offsets = {i: (m - min(moments.values())).total_seconds() for i, m in moments.items()}
    offsets |= {i: first_s - min(elapsed.values()) for i, first_s in elapsed.items()}

    warnings = []
    if synced := _by_counter(guesses, [offsets[i] for i in range(len(guesses))]):
        if max(abs(synced[i] - offsets[i]) for i in offsets) > 1e-3:
            warnings.append(f"{listed(names)} were lined up by the counter that they share.")
        offsets = dict(enumerate(synced))
    for number, guess in enumerate(guesses):
        _require_plausible(names[number], guess, offsets[number])
    if moments and elapsed:
        warnings.append(
            f"{listed([names[i] for i in elapsed])}: no time of day in the file, so it is taken "
            "to start with the other sensors. Check their sync."
        )
    if moments and start is not None:
        warnings.append(
            "The files have a time of day of their own; the start you gave replaces it."
        )
    if start is not None:
        start = start if start.tzinfo else start.replace(tzinfo=zone)
        start = start.astimezone(UTC) if start.tzinfo else start
    start = start or min(moments.values(), default=None)
    return Alignment([offsets[i] for i in range(len(guesses))], start, timezone, warnings)


def _require_plausible(name: str, guess: Guess, offset_s: float) -> None:
    """Refuse a rate or a length that suggests a wrong clock, and would be costly to resample."""
    remedy = "Check the sensor's clock and the unit of its time column."
    if (guess.rate_hz or 0) > HIGHEST_RATE_HZ:
        raise ReachmarkError(
            f"`{name}` has {guess.rate_hz:.3g} samples a second, and the limit is "
            f"{HIGHEST_RATE_HZ:,}. {remedy}"
        )
    samples, last_s = guess.opening or (0, guess.first_time_s - offset_s)
    days = (offset_s + last_s - guess.first_time_s) / 86400
    if ANY_DAYS < days <= LONGEST_DAYS and samples < FEWEST_SAMPLES_A_DAY * days:
        raise ReachmarkError(
            f"`{name}` has only {samples:,} samples, but ends {days:.0f} days after the "
            f"Recording's start. {remedy} Make a Review of each visit."
        )


def _by_counter(guesses: Sequence[Guess], offsets_s: list[float]) -> list[float] | None:
    """Refine the offsets if all devices share a counter that agrees with their clocks."""
    counters = [guess.synced_s for guess in guesses if guess.synced_s]
    if len(counters) < max(len(guesses), 2) or len({wrap_s for _, wrap_s in counters}) > 1:
        return None
    zero_s, wrap_s = counters[0]
    finer = []
    for (first_s, _), offset_s in zip(counters, offsets_s, strict=True):
        expected_s = 0 if guesses[0].clock == "elapsed" else offset_s - offsets_s[0]
        error_s = (first_s - zero_s - expected_s + wrap_s / 2) % wrap_s - wrap_s / 2
        if guesses[0].clock != "elapsed" and abs(error_s) > SYNCED_WITHIN_S:
            return None
        finer.append(expected_s + error_s)
    return [offset_s - min(finer) for offset_s in finer]
