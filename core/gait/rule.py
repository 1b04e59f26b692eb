"""The thresholds of gait."""

from dataclasses import dataclass

from core.base.rules import setting


@dataclass(frozen=True)
class GaitRule:
    window_s: float = setting(0.1, "Foot flat: window", "s", source="Reachmark", low=0.04, high=1)
    flat_dps: float = setting(50.0, "Foot flat: rate under", "°/s", source="Reachmark", low=1)
    flat_mps2: float = setting(
        1.5, "Foot flat: acceleration under", "m/s²", source="Reachmark", low=0.05, high=20
    )
    shortest_m: float = setting(0.1, "Shortest stride", "m", source="Reachmark", low=0.02, high=2)
    longest_m: float = setting(2.5, "Longest stride", "m", source="Reachmark", low=0.5, high=10)
    longest_move_s: float = setting(
        3.0, "Longest time between flat phases", "s", source="Reachmark", low=0.5, high=4
    )
    longest_stance_s: float = setting(
        3.0, "A stance is a pause from", "s", source="Reachmark", low=0.5, high=5
    )
    landing_share: float = setting(
        0.3, "Contact: foot under this share of its peak speed", source="Reachmark", high=0.9
    )
    gyro_lag_s: float = setting(
        0.0025, "The gyroscope lags the accelerometer by", "s", source="Reachmark", low=0, high=0.02
    )
    sensor_height_m: float = setting(
        0.06, "Height of the sensor above the sole", "m", source="Reachmark", low=0, high=0.2
    )
