"""Checks for a plug-in that a Review used, or that is installed, and that cannot be used here."""

from collections.abc import Iterator

from annotation.to_check.interface import Doubt, ReviewState
from core.base.plugins import PROBLEMS
from core.detectors.catalogue import DETECTORS


def unusable_plugins(subject: ReviewState) -> Iterator[Doubt]:
    used = {track.partition("_")[0] for track in subject.contents.searched}
    used &= subject.contents.settings.absent.keys()
    for name in sorted((used - {detector.name for detector in DETECTORS}) | PROBLEMS.keys()):
        state = (
            f"could not be loaded ({PROBLEMS[name]})" if name in PROBLEMS else "is not installed"
        )
        yield Doubt(
            "plugin_missing",
            "A plug-in is missing",
            f"The plug-in `{name}` {state}, so its metrics are absent and it cannot detect. Its "
            "labels and settings are kept.",
            "Install its package beside Reachmark, in a version that loads.",
            about=name,
            can_be_noted=True,
        )
