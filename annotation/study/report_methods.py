"""The methods of a Study's report, written from what the Reviews hold."""

from collections import Counter
from collections.abc import Collection, Mapping

from annotation.study.analyses.reliability import EXCELLENT
from annotation.study.analyses.wording import first_of
from annotation.study.cohort import Cohort
from annotation.study.summary import ReviewSummary
from core.base.placements import SIDES, spoken
from core.base.rules import written
from core.base.version import VERSION
from core.base.wording import counted
from core.settings import THRESHOLDS

# Each is written where some Review has a value of its key. `{group[name]}` is a setting.
_MEASURES = {
    "actigraph_use_s": "ActiGraph counts were computed from the raw acceleration (Neishabouri et "
    "al. 2022). An arm was in use in each second whose vector magnitude was at least "
    "{actigraph_counts[moving_counts]} counts, and the ActiGraph use ratio is the affected "
    "arm's time in use over the other's (Lang et al. 2017).",
    "gmac_s": "GMAC is the awake time in which the forearm was raised and the arm moved "
    "(Balasubramanian 2024).",
    "enmo_mg": "ENMO is the mean excess of the acceleration's norm over 1 g, after "
    "auto-calibration where the Recording allowed it (van Hees et al. 2014).",
    "activity_counts_per_min": "Activity counts are the norm of acceleration, high-passed at "
    "{filters[high_pass_hz]} Hz and zeroed under {counts[active_g]} g (Leuenberger et al. 2017).",
    "gross_movement_s": "Gross movement was counted in windows of {gross_movement[window_s]} s, "
    "every {gross_movement[hop_s]} s, in which the forearm stayed within "
    "±{gross_movement[max_elevation_deg]}° of the horizontal and its ranges of elevation and yaw "
    "summed to at least {gross_movement[min_range_deg]}°, with orientation from Madgwick's filter "
    "(β = {filters[madgwick_beta]}).",
    "p2p_distance_p90_m": "Hand velocity was integrated from earth-frame acceleration. Its drift "
    "was removed by a Kalman smoother of the sensor's tilt, offset, bias and lag, which drew on "
    "the moments when the hand was slow, and it was low-passed at "
    "{velocity[smoothing_hz]} Hz. The detector of point-to-point (P2P) movements was set to a "
    "distance of at least {p2p[distance_m]} m, a peak speed of at least {p2p[peak_mps]} m/s "
    "({p2p[rest_to_rest_peak_mps]} m/s from rest to rest), a straightness of at least "
    "{p2p[straightness]}, a speed at both ends of at most {p2p[end_speed_share]} of the peak, "
    "and a sensitivity of {p2p[sensitivity]}. Each movement was split at the "
    "zero crossings of velocity along its axis, ignoring segments under "
    "{kinematics[shortest_segment_m]} m, and P90 of distance is the 90th percentile of the "
    "segments' absolute distance (Lee et al. 2024).",
    "stride_length_m": "Strides were measured by integrating each foot's acceleration from one "
    "flat phase to the next, with a zero-velocity update. Walking speed is their length over their "
    "time, without pauses.",
}
# A word in the keys of the metrics that each of those sentences explains.
_WORDS = {
    "actigraph_use_s": ("actigraph",),
    "gmac_s": ("gmac",),
    "enmo_mg": ("enmo",),
    "activity_counts_per_min": ("activity_counts", "ratio.use", "ratio.intensity"),
    "gross_movement_s": ("gross_movement",),
    "p2p_distance_p90_m": ("p2p", "reach"),
    "stride_length_m": ("stride", "stance", "swing", "step", "cadence", "walking_speed", "foot"),
}
# Each is written where its analysis has a result.
_STATISTICS = {
    "change": "Change is the later visit less the earlier. Within a group it was tested by the "
    "paired t-test and Wilcoxon's signed-rank test, and sized by Cohen's d over the root of the "
    "mean variance, with Bonett's interval.",
    "groups": "Groups were compared by Welch's t-test and the Mann–Whitney U test, with Hedges' g "
    "as the effect size.",
    "many_groups": "Three or more groups were compared by Welch's analysis of variance and the "
    "Kruskal–Wallis test, and then in pairs with Holm's adjustment.",
    "group_change": "The groups' change was also compared by an analysis of covariance, with the "
    "earlier value as the covariate. Only participants with both values were included.",
    "retest": "Test–retest reliability is the ICC(2,1), of absolute agreement. The standard error "
    "of measurement (SEM) is the root of the variance within participants, and the minimal "
    "detectable change is 1.96 × √2 × SEM.",
    "spearman": "Metrics were related to scores by Spearman's ρ, over the participants with both "
    "values, with a 95 % interval from Fisher's z.",
    "correlation": "Metrics were related to scores by Pearson's r, over the participants with "
    "both values, with a 95 % interval from Fisher's z. Lines are total-least-squares fits to the "
    "standardised variables.",
    "screen": "Where all metrics were screened against a score, p was adjusted over those "
    "metrics, after Holm and after Benjamini and Hochberg.",
    "steiger": "Dependent correlations were compared by Steiger's Z.",
    "reliability": "Reliability is the ICC(3,1) between odd and even movements, taken as "
    f"excellent above {EXCELLENT:.2f}, with Bland–Altman limits at 1.96 SD.",
    "arms": "Arms were compared across participants, over the time that was valid for both, by "
    "Cohen's d, over the root of the mean variance, and by Wilcoxon's signed-rank test.",
    "arms_within": "Within a participant, the arms' segment distances were compared by Cohen's d "
    "over the pooled SD.",
    "fugl_meyer": "Fugl-Meyer angles were compared between arms by Wilcoxon's signed-rank test, "
    "and between any groups, split at the median score, by the Mann–Whitney U test (Bhagubai et "
    "al. 2020).",
    "effort": "WAC, AC, DAV, RMS and IAA were correlated with NGEC over the pooled labels (Wang et "
    "al.).",
    "visits": "Visits were compared across participants by Cohen's d, over the root of the mean "
    "variance, and by Wilcoxon's signed-rank test.",
}


def methods(
    cohort: Cohort,
    common: ReviewSummary,
    unlike: Mapping[str, list[str]],
    answered: Collection[str],
    shown: Collection[str] | None = None,
) -> str:
    """Write the methods, with a line for each paragraph: the data, the measures, the statistics.

    `common` has the usual settings, and `answered` the analyses with a result.
    If the report shows only some metrics, `shown` has their keys.
    """
    settings = {
        g: {n: written(round(v, 4)) for n, v in own.items()} for g, own in common.settings.items()
    }
    sentences: list[str] = []
    if settings:
        rate = settings["grid"]["rate_hz"]
        sentences.append(
            "Signals were resampled to "
            + (
                f"{rate} Hz."
                if float(rate)
                else "50 Hz, or to 100 Hz where all ran at 90 Hz or more."
            )
        )
        for key, sentence in _MEASURES.items():
            values = (m.summary.metrics.get(f"{s}.{key}") for m in cohort.counted for s in SIDES)
            is_shown = shown is None or any(word in own for own in shown for word in _WORDS[key])
            if is_shown and any(value is not None for value in values):
                sentences.append(sentence.format(**settings))
        if cohort.has_whole_days:
            only = common.settings["valid_day"]["only"]
            sentences.append(
                f"A calendar day was valid if at least {settings['valid_day']['awake_h']} h of it "
                "were awake and free of faults on both wrists. "
                + ("All metrics" if only else "Only the results per valid day or hour")
                + " are limited to valid days."
            )
        changed = [
            f"{each.key} = {written(value)} {each.unit}".strip()
            for group, thresholds in THRESHOLDS.items()
            for name, each in thresholds.items()
            if (value := common.settings[group][name]) != each.default
        ]
        sentences.append(
            f"Settings were the defaults, except {', '.join(changed)}."
            if changed
            else "Settings were the defaults."
        )
    if unlike:
        phrases = Counter(phrase for own in unlike.values() for phrase in own)
        where = [f"{phrase} (in {number:,})" for phrase, number in phrases.most_common()]
        sentences.append(
            f"That holds for {len(cohort.members) - len(unlike):,} of the "
            f"{len(cohort.members):,} Reviews; the rest differ: {first_of(where, '; ')}."
        )
    statistics = [sentence for name, sentence in _STATISTICS.items() if name in answered]
    if set(answered) - {
        "arms_within",
        "effort",
        "two_visits",
        "reliability",
        "participants",
        "course",
    }:
        statistics.append("Tests are two-sided.")
    paragraphs = [*_data(cohort), *_labels(cohort, common)], sentences, statistics
    return "\n".join(" ".join(paragraph) for paragraph in paragraphs if paragraph)


def _data(cohort: Cohort) -> list[str]:
    summaries = [member.summary for member in cohort.counted]
    worn = Counter(placement for each in summaries for placement in each.placements)
    places = [spoken(p) + f" (in {n:,})" * (n < len(summaries)) for p, n in worn.items()]
    simulated = sum(each.simulated for each in summaries)
    sentences = [
        f"Reachmark {VERSION} was used to analyse {counted(len(summaries), 'recording')} of "
        f"{counted(len(cohort.by_participant), 'participant')}"
        + f", with sensors at: {', '.join(places)}" * bool(places)
        + "."
    ]
    if simulated:
        share = "The data are" if simulated == len(summaries) else f"Of these, {simulated:,} are"
        sentences.append(f"{share} simulated.")
    if len(cohort.samples) > 1:
        sentences.append(
            f"The visits were, in order: {first_of(cohort.visits.names)}. No participant counts "
            "twice in any statistic."
        )
    return sentences


def _labels(cohort: Cohort, common: ReviewSummary) -> list[str]:
    proposals = sum(member.summary.proposals for member in cohort.counted)
    reviewed = sum(member.summary.reviewed for member in cohort.counted)
    sentences = []
    if proposals:
        sentences.append(
            f"Detectors proposed {counted(proposals, 'label')}, of which {reviewed:,} "
            f"({share_text(reviewed / proposals)} %) had been reviewed."
        )
    in_bulk = sum(member.summary.accepted_in_bulk for member in cohort.counted)
    dropped = sum(member.summary.dropped_by_model for member in cohort.counted)
    unseen = [
        f"{number:,} {'was' if number == 1 else 'were'} {how}"
        for number, how in (
            (in_bulk, "accepted in bulk"),
            (dropped, "dropped by a model of the rater's decisions"),
        )
        if number
    ]
    if unseen:
        sentences.append(f"Of the others, {', and '.join(unseen)}.")
    if cohort.counting.accepted_only:
        sentences.append(
            "Only accepted labels were counted, so unreviewed sleep and faults were not excluded."
        )
    elif cohort.counting.accepted_movements:
        sentences.append(
            "Only accepted P2P movements and reaches were counted. All other labels that were not "
            "rejected were counted, reviewed or not."
        )
    else:
        sentences.append("All labels that were not rejected were counted, reviewed or not.")
    if model := common.walking_model:
        sentences.append(f"Walking was detected with the lab's own model, “{model['name']}”.")
    sentences.append(
        "Time marked as a sensor fault or as sleep was excluded from the arms' metrics, and "
        "walking where that is stated."
        + " ActiGraph measures and ENMO include sleep, unless they are named awake."
        * any("actigraph" in key for key in cohort.measured_keys)
    )
    return sentences


def share_text(share: float) -> str:
    """Format a share in per cent, never as 0 or 100 through rounding alone."""
    return f"{min(max(100 * share, 0.1), 99.9) if 0 < share < 1 else 100 * share:.1f}"
