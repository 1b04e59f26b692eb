"""Each P2P variable over the odd movements against the same over the even ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Chart, Dots, Line, Plot, fitted
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Caption, Choice, Result
from annotation.study.analyses.wording import cell_text, coefficient, estimate, named
from annotation.study.cohort import Cohort, Member, Sample
from core.base.arrays import FloatArray
from core.base.wording import counted
from core.metrics.interface import LEE
from core.statistics.reliability import LimitsOfAgreement, bland_altman, icc_3_1

EXCELLENT = 0.90
COLUMNS = (
    "metric",
    "n",
    "icc",
    "icc_low",
    "icc_high",
    *LimitsOfAgreement._fields,
    "visit",
    "unavailable",
)
_NO_HALVES = "There are too few measured P2P movements to split into odd and even."

_tables: WeakKeyDictionary[Sample, pd.DataFrame] = WeakKeyDictionary()


def reliability_table(cohort: Cohort) -> pd.DataFrame:
    """A row for each variable and visit. The bias is odd less even."""
    tables = [table for s in cohort.samples.values() if len(table := reliability_of(s))]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(COLUMNS))


def reliability_of(sample: Sample) -> pd.DataFrame:
    if sample not in _tables:
        keys = _keys(sample.members)
        halves = _halves(sample, keys)
        found = icc_3_1(halves)
        limits = np.where(np.isnan(found.icc), np.nan, bland_altman(*halves))
        columns = found._asdict() | dict(zip(LimitsOfAgreement._fields, limits, strict=True))
        columns |= {"metric": keys, "visit": sample.visit}
        _tables[sample] = pd.DataFrame({name: columns[name] for name in COLUMNS})
    return _tables[sample]


def _keys(members: Sequence[Member]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(m.summary.halves for m in members)))


def _halves(sample: Sample, keys: Sequence[str]) -> FloatArray:
    """Half × member × key."""
    values = np.empty((len(sample.members), 2 * len(keys)))
    for row, member in zip(values, sample.members, strict=True):
        pairs = map(member.summary.halves.get, keys, repeat((np.nan, np.nan)))
        row[:] = list(chain.from_iterable(pairs))
    return np.stack((values[:, 0::2], values[:, 1::2]))


def _choices(cohort: Cohort) -> list[Choice]:
    variables = {key: named(key).title for key in _keys(cohort.counted)}
    preferred = (f"{side}.{picking.P90}" for side in picking.arms(cohort))
    show = {"all": "All variables", "reliable": f"ICC above {EXCELLENT:.2f}"}
    return [
        picking.choice("metric", "Variable", variables, *preferred),
        picking.choice("show", "Table", show),
        *picking.visit_choices(cohort, lambda member: bool(member.summary.halves)),
    ]


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    key, sample = picks["metric"], picking.sample_of(cohort, picks)
    whole, side = reliability_of(sample), key.partition(".")[0]
    if key not in set(whole.metric):
        return Result(_NO_HALVES) if cohort.members else picking.NO_REVIEWS
    table = whole[whole.metric.str.startswith(f"{side}.")].drop(columns="visit")
    row = table[table.metric == key].iloc[0]
    tested, reliable = int(table.icc.count()), table.icc > EXCELLENT
    table = table[reliable] if picks["show"] == "reliable" else table
    table = table.sort_values("icc", ascending=False, kind="stable", ignore_index=True)
    notes = picking.sample_notes(sample) + picking.left_out(
        (m, picking.why_none(m, key) or _NO_HALVES)
        for m in sample.members
        if key not in m.summary.halves
    )
    if row.unavailable:
        return Result(f"{named(key).title}: no ICC can be given. {row.unavailable}", table, notes)

    chart = _chart(sample, key, row)
    bias, low, high = (cell_text(name, row[name]) for name in LimitsOfAgreement._fields)
    notes.append(
        f"The bias, odd less even, is {bias}, with limits of agreement from {low} to {high}. "
        f"The table is of the {side} arm."
    )
    return Result(
        f"{named(key).title}: {estimate('ICC(3,1)', row.icc, row.icc_low, row.icc_high)}, "
        f"n = {row.n:,}. The ICC is above {EXCELLENT:.2f} for {reliable.sum():,} of "
        f"{counted(tested, 'variable')}.",
        table,
        notes,
        chart,
        Caption("Reliability of the P2P variables, odd movements against even ones"),
    )


def _chart(sample: Sample, key: str, row: "pd.Series[Any]") -> Chart:
    """Odd against even movements, and beside that the Bland–Altman plot."""
    odd, even = _halves(sample, [key])[:, :, 0]
    unit, colour = f" ({u})" if (u := named(key).unit) else "", drawing.colour_of(key)

    def panel(x: FloatArray, y: FloatArray, titles: Sequence[str]) -> tuple[Dots, Axis, Axis]:
        across, up = (title + unit for title in titles)
        dots = drawing.member_dots(sample.members, x, y, colour, {across: x, up: y})
        return dots, Axis(across), Axis(up)

    dots, x, y = panel(odd, even, ("Odd movements", "Even movements"))
    ends = fitted(odd, even)
    halves = Plot(
        [Line(ends, ends, "muted", width_px=1, alpha=0.7), dots],
        replace(x, limits=ends),
        replace(y, limits=ends),
        f"ICC(3,1) = {coefficient(row.icc)}, n = {row.n:,}",
    )
    dots, x, y = panel((odd + even) / 2, odd - even, ("Mean of both", "Odd − even"))
    rules = [
        drawing.level(row.bias, name="Bias"),
        drawing.level(row.limit_low, dashed=True, name="Lower limit"),
        drawing.level(row.limit_high, dashed=True, name="Upper limit"),
    ]
    return Chart([[halves, Plot([*rules, dots], x, y, "Bias ± 1.96 SD")]], named(key).title)


RELIABILITY = Analysis("reliability", "Reliability, odd against even", LEE, _choices, _run)
