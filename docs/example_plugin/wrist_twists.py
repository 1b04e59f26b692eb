"""A Reachmark plug-in that proposes fast turns of the wrist, and counts them."""

import numpy as np

TITLE = "wrist twists"
SETTINGS = {
    "least_dps": {"default": 150.0, "title": "Turns faster than", "unit": "°/s", "high": 2000},
}
METRICS = {
    "count": {"title": "Twists", "definition": "The number of labelled twists."},
    "mean_rate_dps": {"title": "Mean rate", "unit": "°/s", "definition": "The mean angular speed."},
}


def detect(limb, settings):
    for samples in limb.stretches():
        is_fast = np.linalg.norm(samples.gyr_dps, axis=1) > settings.least_dps
        edges = np.flatnonzero(np.diff(is_fast, prepend=False, append=False))
        for first, last in edges.reshape(-1, 2):
            if last - first >= 0.1 * limb.rate_hz:
                yield samples.time_s[first], samples.time_s[last - 1]


def measure(limb, settings):
    turned_deg = (
        sum(np.linalg.norm(x.gyr_dps, axis=1).sum() for x in limb.stretches()) / limb.rate_hz
    )
    return {"count": len(limb.labels("twists")), "mean_rate_dps": turned_deg / limb.duration_s}
