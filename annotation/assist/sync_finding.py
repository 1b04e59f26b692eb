"""What an automatic sync found, and how that is told to the user."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from annotation.edits.sync_edits import SyncTarget
from annotation.model.recording import Recording
from core.signals.motion_curve import Curve
from core.signals.sync import Match

Method = Literal["motion", "sound", "clap"]

_USUAL_PPM = 100  # the clocks of cameras and loggers are within about this of each other
_DOUBTS = {
    "short": "There is too little time in common to match",
    "still": "Too little moves to match",
    "weak": "The motion does not clearly match the sensors' anywhere",
    "ambiguous": "The motion fits in more than one place",
    "inconsistent": "Its parts fit in places that disagree, as after a pause or a cut",
    "sound still": "The sound is too even to match",
    "sound weak": "The two cameras do not seem to have heard the same sound",
    "sound ambiguous": "The sound fits in more than one place",
    "clap short": "No clap was heard",
    "clap still": "The wrists felt no sharp jolt",
    "clap ambiguous": "The claps could fit these jolts by chance, or fit others as well",
}


class Candidate(NamedTuple):
    """A place where the target may belong, with the curves that show it there."""

    match: Match
    own: Curve  # a lively stretch of the target's curve,
    others: Curve  # and what it was matched with, over the same time


@dataclass(frozen=True)
class SyncFinding:
    """The best match that a search found, and the next best if it is in doubt."""

    subject: SyncTarget
    recording: Recording  # as it was searched
    match: Match
    candidates: tuple[Candidate, ...]  # best first; none if nothing could be compared
    by: Method = "motion"
    note: str = ""  # what else the user should know of a sure match

    @property
    def choices(self) -> tuple[Candidate, ...]:
        """The candidates that the user is asked to look at: none if the match is sure."""
        return self.candidates if self.match.doubt else ()

    def sync_of(self, match: Match) -> tuple[float, float]:
        """The offset and the drift that a match gives the target."""
        first = self.subject.parts(self.recording)[0]
        more_ppm = (match.drift_ppm or 0) * (1 + first.drift_ppm / 1e6)
        return round(match.corrected_s(first.offset_s), 4), first.drift_ppm + round(more_ppm, 2)

    @property
    def drift_uncertainty_ppm(self) -> float | None:
        """Two standard errors of the drift; None if the drift could not be measured."""
        error_ppm = self.match.drift_error_ppm
        return None if error_ppm is None or self.match.doubt else max(round(2 * error_ppm, 1), 0.1)

    @property
    def verdict(self) -> str:
        match, name = self.match, self.subject.name(self.recording)
        if not match.doubt:
            matched = f"Matched {name} with confidence {match.confidence:.2f}."
            return f"{matched} {self._drift_text} {self.note}".strip()
        cause = _DOUBTS.get(f"{self.by} {match.doubt}", _DOUBTS[match.doubt])
        remedy = "look at the candidates, or sync it by hand" if self.choices else "sync it by hand"
        return (
            f"No sure match for {name} (confidence {match.confidence:.2f}). {cause}. "
            f"Nothing was changed; {remedy}."
        )

    def facts(self) -> dict[str, Any]:
        """What the API and the command add to the sync after a search."""
        return {
            "confidence": self.match.confidence,
            "matched": not self.match.doubt,
            "drift_found": not self.match.doubt and self.match.drift_ppm is not None,
            "drift_uncertainty_ppm": self.drift_uncertainty_ppm,
            "verdict": self.verdict,
            "candidates": [
                {"offset_s": self.sync_of(match)[0], "fit": round(match.correlation or 0, 3)}
                for match, _, _ in self.choices
            ],
        }

    @property
    def _drift_text(self) -> str:
        within_ppm, drift_ppm = self.drift_uncertainty_ppm, self.sync_of(self.match)[1]
        if self.by == "clap":
            return "Claps set the offset only; the drift was not measured."
        if within_ppm is None:
            return "The time in common is too short to tell the drift, which was left as it was."
        within = f"{max(within_ppm, 1):,.0f} ppm"
        if self.match.drift_ppm is not None:
            return f"The drift is {drift_ppm:,.0f} ± {within}."
        if within_ppm > _USUAL_PPM:
            return (
                "The time in common is too short to tell the drift, which was left as it was and "
                f"may be off by {within}."
            )
        return f"The drift was left as it was, and is right to within {within}."
