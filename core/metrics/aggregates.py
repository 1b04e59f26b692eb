"""From a value per movement to a value per person (Lee et al. 2024)."""

import numpy as np

from core.base.arrays import FloatArray
from core.metrics.interface import Missing, Value

AGGREGATES = {
    "mean": "mean",
    "sd": "SD",
    "iqr": "IQR",
    "median": "median",
    "min": "minimum",
    "max": "maximum",
    "p10": "P10",
    "p90": "P90",
}
_QUANTILES = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])


def aggregate(values: FloatArray) -> dict[str, Value]:
    """Every aggregate of the values that are not NaN. Percentiles are linear; the SD is the
    sample's.
    """
    ordered = np.sort(values)
    ordered = ordered[: ordered.searchsorted(np.nan)]
    if not len(ordered):
        return dict.fromkeys(AGGREGATES, Missing("It is not defined for any label in this scope."))
    places = _QUANTILES * (len(ordered) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    least, p10, p25, median, p75, p90, most = (below + (above - below) * (places % 1)).tolist()
    single = Missing("A spread needs at least two values.")
    return {
        "mean": float(ordered.mean()),
        "sd": float(ordered.std(ddof=1)) if len(ordered) > 1 else single,
        "iqr": p75 - p25 if len(ordered) > 1 else single,
        "median": median,
        "min": least,
        "max": most,
        "p10": p10,
        "p90": p90,
    }
