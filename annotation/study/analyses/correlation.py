"""A metric against a score, and all of them against it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Dots, Line, Mark, Plot, fitted
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.reliability import EXCELLENT, reliability_of
from annotation.study.analyses.wording import estimate, named, p_text
from annotation.study.cohort import Cohort, Sample
from core.base.arrays import FloatArray
from core.base.wording import counted
from core.metrics.interface import LEE, LEUENBERGER
from core.statistics.correlation import pearson, spearman
from core.statistics.multiplicity import benjamini_hochberg, holm

_MOST_DRAWN = 10
_FIRST = ("metric", "score", "n", "r", "p", "r_low", "r_high")
_LINES = ("tls_slope", "tls_intercept", "tls_raw_slope", "tls_raw_intercept")
COLUMNS = (*_FIRST, "p_holm", "p_bh", "screened", *_LINES, "visit", "unavailable")
_HOW_SCREENED = "Lines span the 95 % CI."
_METHODS = {"pearson": "Pearson's r", "spearman": "Spearman's ρ"}
_OF_RANKS = {"r": "rho", "r_low": "rho_low", "r_high": "rho_high"}
_RANK_COLUMNS = {**_OF_RANKS, "p": "p_rho"}
LINE_NOTES = {
    "tls": "The line is the total-least-squares fit with both variables in units of their SD, so "
    "it does not depend on their units.",
    "tls_raw": "The line is the total-least-squares fit in the variables' own units, and would be "
    "another in other units.",
}


def correlation_table(cohort: Cohort) -> pd.DataFrame:
    """Every metric against every score. P is adjusted over the metrics of one score and visit."""
    tables = []
    for sample in cohort.samples.values():
        for score in cohort.score_names:
            values = picking.matrix(cohort, sample)
            ranked = spearman(values, sample.score(score))._asdict()
            table = screened(cohort.metric_keys, values, sample, score)
            tables.append(table.assign(**{new: ranked[old] for old, new in _RANK_COLUMNS.items()}))
    if not tables:
        return pd.DataFrame(columns=[*COLUMNS, *_RANK_COLUMNS.values()])
    return pd.concat(tables, ignore_index=True)


def screened(
    keys: Sequence[str], values: FloatArray, sample: Sample, score: str, method: str = "pearson"
) -> pd.DataFrame:
    """Correlate each column of `values` with the score, adjusting p over those with a result."""
    found = (spearman if method == "spearman" else pearson)(values, sample.score(score))
    columns = found._asdict() | {
        "metric": list(keys),
        "score": score,
        "p_holm": holm(found.p),
        "p_bh": benjamini_hochberg(found.p),
        "screened": np.count_nonzero(~np.isnan(found.p)),
        "visit": sample.visit,
    }
    return pd.DataFrame({name: columns[name] for name in COLUMNS})


def scatter(sample: Sample, score: str, key: str, line: Sequence[float], title: str) -> Plot:
    """Plot a metric against a score. `line` is a slope and an intercept."""
    scores, values, colour = sample.score(score), sample.metric(key), drawing.colour_of(key)
    numbers = {f"Score {score}": scores, named(key).label: values}
    dots = drawing.member_dots(sample.members, scores, values, colour, numbers)
    marks: list[Mark] = [dots]
    x, y = dots.points
    if np.isfinite(line).all():
        ends = np.array([np.nanmin(x), np.nanmax(x)])
        marks.insert(0, Line(ends, line[1] + line[0] * ends, colour, width_px=1.5))
    return Plot(marks, Axis(score, fitted(x)), Axis(named(key).label, fitted(y)), title)


def _pair_choices(cohort: Cohort) -> list[Choice]:
    lines = {"tls": "In units of SD", "tls_raw": "In their own units"}
    return [
        picking.metric_choice(cohort),
        picking.score_choice(cohort),
        picking.choice("line", "Line", lines),
        *picking.visit_choices(cohort),
        picking.choice("method", "Correlation", _METHODS),
    ]


def _pair(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    key, score, line = picks["metric"], picks["score"], picks["line"]
    if not key or not score:
        return picking.NO_SCORES if key else picking.NO_REVIEWS
    sample = picking.sample_of(cohort, picks)
    metric = sample.metric(key)
    full = screened([key], metric[:, None], sample, score, picks["method"])
    is_ranked = picks["method"] == "spearman"
    table = full[list(_FIRST)].assign(
        tls_slope=full[f"{line}_slope"],
        tls_intercept=full[f"{line}_intercept"],
        unavailable=full["unavailable"],
    )
    row, notes = table.iloc[0], picking.sample_notes(sample, [key], score)
    subject = f"{named(key).title} against {score}"
    if is_ranked:
        table = table.drop(columns=["tls_slope", "tls_intercept"]).rename(columns=_OF_RANKS)
    if np.isnan(row.r):
        return Result(f"{subject}: no correlation can be given. {row.unavailable}", table, notes)
    symbol, at = "ρ" if is_ranked else "r", f", at {sample.visit}" * bool(sample.visit)
    finding = f"{estimate(symbol, row.r, row.r_low, row.r_high)}, {p_text(row.p)}, n = {row.n:,}"

    chart = Chart([[scatter(sample, score, key, (row.tls_slope, row.tls_intercept), finding)]])
    notes += [] if is_ranked else [LINE_NOTES[line]]
    notes.append("This p is not adjusted. It holds for a metric chosen beforehand.")
    caption = Caption(subject + at, "A dot is a participant.")
    return Result(f"{subject}: {finding}.", table, notes, chart, caption)


def without_twins(table: pd.DataFrame) -> pd.DataFrame:
    """A screen's results, less those that repeat one above, as `left.` may repeat `affected.`."""
    r = "r" if "r" in table else "rho"
    return table[table[r].notna() & ~table[["n", r]].round(12).duplicated()]


def _rounded(p: float) -> float:
    return float(f"{p:.8e}")


def _screen_choices(cohort: Cohort) -> list[Choice]:
    side = picking.arms(cohort)[0]
    among = {
        "all": "All metrics",
        "arm": f"Those of the {side} arm",
        "reliable": f"Its P2P variables with ICC above {EXCELLENT:.2f}",
    }
    choices = picking.score_choice(cohort), picking.choice("among", "Among", among)
    return [
        *choices,
        *picking.visit_choices(cohort),
        picking.choice("method", "Correlation", _METHODS),
    ]


def _screen(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    score, side = picks["score"], picking.arms(cohort)[0]
    if not cohort.metric_keys or not score:
        return picking.NO_SCORES if cohort.metric_keys else picking.NO_REVIEWS
    sample = picking.sample_of(cohort, picks)
    keys, values = cohort.metric_keys, picking.matrix(cohort, sample)
    notes = picking.sample_notes(sample, score=score) + picking.sideless(sample, side)
    if picks["among"] != "all":
        wanted = {key for key in keys if key.startswith(f"{side}.")}
        if picks["among"] == "reliable":
            iccs = reliability_of(sample)
            wanted &= set(iccs.metric[iccs.icc > EXCELLENT])
        values = values[:, np.array([key in wanted for key in keys])]
        keys = tuple(key for key in keys if key in wanted)
    if not keys:
        return Result("No metric is of that kind, so there is nothing to screen.", notes=notes)
    table = screened(keys, values, sample, score, picks["method"])
    by_side = table.metric.str.startswith(("left.", "right."))  # of twins, `affected.` leads
    table = table.iloc[np.lexsort((by_side, -table.r.abs().round(12), table.p.map(_rounded)))]
    table = table.reset_index(drop=True)
    tested = int(table.screened[0])
    table = table[["metric", "n", "r", "r_low", "r_high", "p", "p_holm", "p_bh", "unavailable"]]
    if not tested:
        why = table.unavailable.iloc[int(table.n.argmax())]
        return Result(f"No metric can be correlated with {score}. {why}", table, notes)

    symbol = "ρ" if picks["method"] == "spearman" else "r"
    chart = _strongest_chart(without_twins(table)[:_MOST_DRAWN], score, tested, symbol)
    notes.append(
        f"P is adjusted over the {counted(tested, 'metric')} with a result; "
        f"{len(keys) - tested:,} more have none. The intervals are not adjusted, and the strongest "
        "of many correlations overstates its true value. Of metrics with the very same r, the "
        "figure shows one."
    )
    return Result(
        f"{counted(tested, 'metric')} screened against {score}. P is under 0.05 for "
        f"{(table.p < 0.05).sum():,} unadjusted, for {(table.p_bh < 0.05).sum():,} after "
        f"Benjamini–Hochberg, and for {(table.p_holm < 0.05).sum():,} after Holm.",
        table if symbol == "r" else table.rename(columns=_OF_RANKS),
        notes,
        chart,
        Caption(f"The metrics that correlate most strongly with {score}", _HOW_SCREENED),
    )


def _strongest_chart(top: pd.DataFrame, score: str, tested: int, symbol: str) -> Chart:
    marks: list[Mark] = []
    names = [named(key).title for key in top.metric]
    for place, row in enumerate(top.to_dict("records")):
        numbers = {"Metric": names[place], "n": row["n"], symbol: row["r"]}
        numbers |= {"95 % CI from": row["r_low"], "95 % CI to": row["r_high"]}
        dot = Dots(row["r"], place, drawing.colour_of(row["metric"]), numbers=numbers)
        marks += drawing.intervals(dot, row["r_low"], row["r_high"])
    x = Axis(
        f"{symbol} with {score}, and 95 % CI", drawing.r_limits(top.r_low.min(), top.r_high.max())
    )
    return Chart([[drawing.forest(marks, names, x, f"The strongest of {tested:,}", "")]])


CORRELATION = Analysis("correlation", "A metric against a score", LEUENBERGER, _pair_choices, _pair)
SCREEN = Analysis("screen", "All metrics against a score", LEE, _screen_choices, _screen)
