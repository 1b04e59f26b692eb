"""The variables of a single label: what each is called, its unit and its meaning."""

from typing import NamedTuple

from core.metrics.interface import LEE, WANG


class Variable(NamedTuple):
    stem: str
    suffix: str
    title: str
    unit: str
    definition: str
    source: str

    @property
    def column(self) -> str:
        # A movement's own distance is its net distance; the rest are statistics of its segments.
        stem = "distance" if self.stem == "net_distance" else self.stem
        return f"{stem}_{self.suffix}" if self.suffix else stem


# Quantity: its unit and that of its variance, as a key spells them and as a person reads them.
_QUANTITIES = {
    "distance": ("m", "m", "m2", "m²", "of its segments' absolute distances"),
    "speed": ("mps", "m/s", "m2ps2", "m²/s²", "of the absolute velocity along its axis"),
    "acceleration": (
        "mps2",
        "m/s²",
        "m2ps4",
        "m²/s⁴",
        "of the absolute acceleration along its axis",
    ),
    "jerk": ("mps3", "m/s³", "m2ps6", "m²/s⁶", "of the absolute jerk along its axis"),
}


def _cross() -> list[Variable]:
    variables = []
    for name, (suffix, unit, squared_suffix, squared_unit, of) in _QUANTITIES.items():
        for statistic, title, key_unit, shown_unit, meaning in (
            ("peak", f"Peak {name}", suffix, unit, "The highest"),
            ("mean", f"Mean {name}", suffix, unit, "The mean"),
            ("rms", f"RMS {name}", suffix, unit, "The root mean square"),
            ("variance", f"Variance of {name}", squared_suffix, squared_unit, "The variance"),
            ("cv", f"CV of {name}", "", "", "The coefficient of variation"),
        ):
            definition = f"{meaning} {of}."
            variables.append(
                Variable(f"{name}_{statistic}", key_unit, title, shown_unit, definition, LEE)
            )
    return variables


DURATION = Variable("duration", "s", "Duration", "s", "From the label's start to its end.", "")
EXCURSION = Variable(
    "excursion", "m", "Excursion", "m", "The greatest distance from where the label began.", ""
)
SEGMENT_DISTANCE = Variable(
    "distance", "m", "Segment distance", "m", "The absolute distance of every segment.", LEE
)

# fmt: off
KINEMATIC = (
    Variable("net_distance", "m", "Net distance", "m",
             "The displacement along the movement's axis.", LEE),
    DURATION,
    *_cross(),
    Variable("mean_over_peak_speed", "", "Mean over peak speed", "",
             "0.533 for a perfectly smooth movement from rest to rest.", LEE),
    Variable("speed_skewness", "", "Skewness of speed", "",
             "The skewness of the distribution of speed.", LEE),
    Variable("speed_peaks", "", "Speed peaks", "", "The number of peaks of speed.", LEE),
    Variable("segment_duration", "s", "Segment duration", "s",
             "The mean duration of the movement's segments.", LEE),
    Variable("segments", "", "Segments", "",
             "The number of pieces between zero crossings of velocity.", LEE),
)
EFFORT = (
    Variable("wac", "deg2_mps2", "WAC", "deg²·m/s²",
             "Weighted activity counts: the smoothness degree times AC.", WANG),
    Variable("smoothness_degree", "deg2", "Smoothness degree", "deg²",
             "The mean of the variances of roll, pitch and yaw about the label's mean pose.", WANG),
    Variable("ac", "mps2", "AC", "m/s²", "The mean norm of high-passed acceleration.", WANG),
    Variable("dav", "mps2", "DAV", "m/s²",
             "The mean distance of acceleration from its value just before the label.", WANG),
    Variable("rms", "mps2", "RMS", "m/s²",
             "The root mean square of the norm of band-passed acceleration.", WANG),
    Variable("iaa", "mps", "IAA", "m/s",
             "The integral of |x| + |y| + |z| of acceleration without gravity.", WANG),
    Variable("ngec", "j_per_kg", "NGEC", "J/kg",
             "Changes of kinetic energy, plus the net change of potential energy, per kg.", WANG),
    Variable("ngec_absolute", "j_per_kg", "NGEC with |Δh|", "J/kg",
             "NGEC in which going down costs as much as going up.", WANG),
    Variable("travel_distance", "m", "Travel distance", "m", "The length of the path.", WANG),
)
_SMOOTHNESS = "Balasubramanian et al. 2015"
SMOOTHNESS = (
    Variable("sparc", "", "SPARC", "",
             "The spectral arc length of the speed. About −1.4 is smooth; lower is less so.",
             _SMOOTHNESS),
    Variable("log_dimensionless_jerk", "", "Log dimensionless jerk", "",
             "Minus the logarithm of the speed's squared jerk, freed of duration and peak speed. "
             "About −5.3 is smooth; lower is less so.", _SMOOTHNESS),
)
# fmt: on
UNCERTAINTY = Variable(
    "distance_uncertainty",
    "m",
    "Uncertainty of distance",
    "m",
    "About nine in ten true distances lie within this of the measured one.",
    "",
)
VARIABLES = (*KINEMATIC, *EFFORT, EXCURSION, UNCERTAINTY, *SMOOTHNESS)
