"""Two raters' agreement, pooled over every Recording that has a Review by each."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from annotation.raters.wording import NOT_SET, TIMING, Aspect, aspects, cautions
from annotation.results.chart import Axis, Bars, Chart, Dots, Plot, Text, categories
from annotation.study.analyses.interface import Analysis, Choice, Result
from annotation.study.cohort import Cohort
from core.base.clock import duration_text
from core.base.wording import counted

_OVERVIEW = "overview"
_NO_PAIRS = (
    "No Recording has Reviews by two raters. Make a second with `reachmark copy`, and keep it in "
    "the Study's folder."
)
_COLUMNS = ("n_a", "n_b", "matched", "kappa", "agreement", "f1", "start_error_s", "end_error_s")


def _name(aspect: Aspect) -> str:
    return f"{aspect.track}: {aspect.title}"


def _choices(cohort: Cohort) -> list[Choice]:
    matrices = {_name(x): _name(x) for x in aspects(cohort.agreement) if x.matrix()}
    return [Choice("show", "Show", {_OVERVIEW: "All tracks", **matrices}, _OVERVIEW)]


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    if not cohort.rater_pairs:
        return Result(_NO_PAIRS)
    pairs, shown = counted(len(cohort.rater_pairs), "pair"), list(aspects(cohort.agreement))
    if not shown:
        return Result(f"In {pairs} of Reviews, the raters have no coded track and time in common.")
    notes = [
        "The counts of all pairs are added up, and the measures are of the sums. A is the rater "
        "whose name comes first in the alphabet.",
        *(
            f"{track}: {duration_text(x['compared_s'])} in {counted(x['review_pairs'], 'pair')}."
            for track, x in cohort.agreement.items()
        ),
        *cautions(cohort.agreement),
    ]
    if chosen := next((x for x in shown if _name(x) == picks["show"]), None):
        return _matrix(chosen, notes)
    table = pd.DataFrame(map(_row, shown))
    names, kappas = list(map(_name, shown)), table.kappa.to_numpy(float)
    f1s = table.f1.to_numpy(float)
    rows = range(len(names))
    marks = [
        Dots(f1s, rows, "green", symbol="s", numbers={"Of": names, "F1": f1s}),
        Dots(kappas, rows, "blue", numbers={"Of": names, "Kappa": kappas}),
    ]
    limits = float(np.nanmin([0, *kappas])) - 0.05, 1.05
    plot = Plot(marks, Axis("Agreement", limits), categories(names, downwards=True))
    chart = Chart([[plot]], legend={"Kappa": "blue", "F1": "green"})
    headline = f"Agreement on {counted(len(cohort.agreement), 'track')}, over {pairs} of Reviews."
    return Result(headline, table, notes, chart)


def _row(aspect: Aspect) -> dict[str, object]:
    row = aspect.row()
    row.setdefault("start_error_s", row.get("error_s"))
    other = (
        "Kappa and agreement do not apply to the timing of points, and a point has no end."
        if (aspect.of, aspect.name) == ("points", TIMING)
        else "Agreement is a measure of values and attributes."
        if aspect.name == TIMING
        else "F1 and the errors are measures of timing."
    )
    numbers = {key: np.nan if row.get(key) is None else row[key] for key in _COLUMNS}
    why = " ".join(dict.fromkeys([*aspect.facts["unavailable"].values(), other]))
    return {"track": aspect.track, "aspect": aspect.title, **numbers, "unavailable": why}


def _matrix(aspect: Aspect, notes: list[str]) -> Result:
    facts = aspect.facts
    names, counts = [x or NOT_SET for x in facts["values"]], np.array(facts["confusion"])
    of_a, of_b = (places.ravel() for places in np.indices(counts.shape))
    table = pd.DataFrame(
        {"a": np.take(names, of_a), "b": np.take(names, of_b), "matched": counts.ravel()}
    )
    cells = Bars(
        of_b - 0.48,
        of_a - 0.48,
        "blue",
        to_x=of_b + 0.48,
        to_y=of_a + 0.48,
        alpha=0.6,
        strengths=counts.ravel() / counts.max(),
        numbers={"A": table.a, "B": table.b, "Matched": table.matched},
    )
    texts = [
        Text(x, y, "text", text=f"{counts[y, x]:,}", align="center")
        for y, x in zip(of_a, of_b, strict=True)
    ]
    plot = Plot([cells, *texts], categories(names, title="B"), categories(names, True, "A"))
    headline = (
        f"{_name(aspect)}. Kappa is {facts['kappa']:z.3f}, and the raters agree on "
        f"{facts['agreement']:.0%} of {facts['pairs']:,} matched {aspect.of}."
    )
    return Result(headline, table, notes, Chart([[plot]]))


AGREEMENT = Analysis("agreement", "Two raters' agreement", "Cohen 1960", _choices, _run)
