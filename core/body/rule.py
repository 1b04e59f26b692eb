"""The body model's settings, and the lengths that follow from them."""

from dataclasses import dataclass

from core.base.rules import setting

_OURS, _PAPER = "Reachmark", "Bhagubai et al. 2020"
# As shares of body height (Drillis and Contini 1966).
_SHARES = {
    "trunk_m": 0.288,
    "shoulder_width_m": 0.259,
    "upper_arm_m": 0.186,
    "forearm_m": 0.146,
    "hand_m": 0.108,
    "thigh_m": 0.245,
    "shank_m": 0.246,
}


def _length(title: str) -> float:
    return setting(0.0, f"{title} (0: from height)", "m", source=_OURS, high=1)


@dataclass(frozen=True)
class BodyRule:
    height_m: float = setting(1.70, "Body height", "m", source=_OURS, low=0.5, high=2.5)
    trunk_m: float = _length("Hips to shoulders")
    shoulder_width_m: float = _length("Shoulder to shoulder")
    upper_arm_m: float = _length("Shoulder to elbow")
    forearm_m: float = _length("Elbow to wrist")
    hand_m: float = _length("Wrist to fingertip")
    thigh_m: float = _length("Hip to knee")
    shank_m: float = _length("Knee to ankle")
    held_deg: float = setting(5.0, "A held pose wavers less than", "°", source=_OURS, low=0.1)
    shortest_step_s: float = setting(0.5, "Shortest calibration step", "s", source=_OURS, low=0.1)
    apart_deg: float = setting(
        60.0, "Two axes are apart by at least", "°", source=_OURS, low=10, high=89
    )
    turn_deg: float = setting(15.0, "A movement turns at least", "°", source=_OURS, low=1)
    zero_rate_dps: float = setting(3.0, "Zero-rate updates under", "°/s", source=_PAPER)
    drift_deg: float = setting(
        4.0, "Headings drift in a minute of movement", "°", source=_OURS, low=0.1
    )
    trusted_deg: float = setting(
        15.0, "Trust a heading known to within", "°", source=_OURS, low=1, high=90
    )
    integrate_pronation: bool = setting(False, "Pronation from the hand's rate alone", source=_OURS)

    def length_m(self, name: str) -> float:
        """One of the lengths above: as entered, or else from the height."""
        entered: float = getattr(self, name)
        return entered or _SHARES[name] * self.height_m
