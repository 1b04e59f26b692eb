"""Fitting a model to a rater's decisions, and judging whether it beats the detector's rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.base.arrays import BoolArray, FloatArray
from core.base.progress import SILENT, Progress
from core.base.rules import setting
from core.learning.model import Model, fit


@dataclass(frozen=True)
class LearningRule:
    fewest: int = setting(8, "Decisions of each kind, at least", source="Reachmark", low=5)
    most: int = setting(2000, "Decisions to learn from, at most", source="Reachmark", low=8)
    folds: int = setting(5, "Folds of the cross-validation", source="Reachmark", low=2)
    freedom: float = setting(0.7, "Inverse strength of the lasso", source="Reachmark")
    drop_under: float = setting(0.3, "Unlikely: under", source="Reachmark", high=1)
    # Strict, because the test is repeated after every few decisions.
    least_z: float = setting(3.0, "Ranks better than chance by", "SD", source="Reachmark")
    ranking_slack: float = setting(0.05, "AUC under the rule's, at most", source="Reachmark")


RULE = LearningRule()


class Decisions(NamedTuple):
    table: FloatArray  # a row of features each, in order of time; the rule's confidence is last
    wanted: BoolArray
    proposed: BoolArray  # false for what the rater had to draw


class Score(NamedTuple):
    precision: float | None  # None where nothing is kept
    recall: float | None  # None where nothing is wanted
    errors: int

    @classmethod
    def of(cls, kept: BoolArray, wanted: BoolArray) -> "Score":
        right, keeps, wants = int((kept & wanted).sum()), int(kept.sum()), int(wanted.sum())
        precision, recall = (right / whole if whole else None for whole in (keeps, wants))
        return cls(precision, recall, keeps + wants - 2 * right)


@dataclass(frozen=True)
class ModelVerdict:
    wanted: int
    unwanted: int
    rule_score: Score
    score: Score | None = None  # on decisions that the model was not fitted to
    model: Model | None = None  # None where none is fit for use
    is_saved: bool = False  # whether `score` and `model` are those of a saved model


def judge(
    decisions: Decisions,
    quantiles: FloatArray,
    saved: Model | None = None,
    rule: LearningRule = RULE,
    progress: Progress = SILENT,
) -> ModelVerdict:
    """Choose the model to use. A saved one serves until the rater's own is as good, or it errs
    often.
    """
    wanted, unwanted = int(decisions.wanted.sum()), int((~decisions.wanted).sum())
    table, wants, proposed = sample = _thinned(decisions, rule.most, rule.fewest)
    baseline = Score.of(proposed, wants)

    def scored(likelihoods: FloatArray) -> Score:
        # A model only sifts proposals, so what the rule missed it misses too.
        return Score.of(proposed & (likelihoods >= rule.drop_under), wants)

    is_enough = min(wanted, unwanted) >= rule.fewest
    verdict = ModelVerdict(wanted, unwanted, baseline)
    if saved:
        theirs = saved.likelihoods(table)
        score = scored(theirs)
        if is_enough:
            holds = score.errors < baseline.errors and _ranks_well(theirs, sample, rule)
        else:
            holds = len(wants) < rule.fewest or score.errors <= baseline.errors
        shown = score if len(wants) else None
        verdict = ModelVerdict(wanted, unwanted, baseline, shown, saved if holds else None, True)
    if not is_enough:
        return verdict

    # Neighbours in time are alike, so each fold is a run of each kind of decision.
    folds, unseen = np.empty(len(wants), int), np.empty(len(wants))
    for kind in (wants, ~wants):
        folds[kind] = np.arange(kind.sum()) * rule.folds // kind.sum()
    for fold in range(rule.folds):
        progress.check()
        out = folds == fold
        unseen[out] = fit(table[~out], wants[~out], quantiles, rule.freedom).likelihoods(table[out])
    score = scored(unseen)
    is_better = score.errors < baseline.errors and _ranks_well(unseen, sample, rule)
    if verdict.model and verdict.score and (not is_better or verdict.score.errors < score.errors):
        return verdict
    model = fit(table, wants, quantiles, rule.freedom) if is_better else None
    return ModelVerdict(wanted, unwanted, baseline, score, model)


def auc(scores: FloatArray, wanted: BoolArray) -> float:
    """The chance that a wanted one scores above an unwanted one; a tie counts half."""
    others = np.sort(scores[~wanted])
    under = others.searchsorted(scores[wanted]) + others.searchsorted(scores[wanted], "right")
    return float(under.mean() / 2 / len(others))


def _ranks_well(likelihoods: FloatArray, decisions: Decisions, rule: LearningRule) -> bool:
    """Whether a model ranks beyond chance (Mann–Whitney), and about as well as the rule does."""
    table, wanted, _ = decisions
    chance_sd = np.sqrt((len(wanted) + 1) / (12 * wanted.sum() * (~wanted).sum()))
    if auc(likelihoods, wanted) < 0.5 + rule.least_z * chance_sd:
        return False
    known = np.isfinite(table[:, -1])
    if len(np.unique(wanted[known])) < 2:
        return True
    ours, rules = (auc(each[known], wanted[known]) for each in (likelihoods, table[:, -1]))
    return ours >= rules - rule.ranking_slack


def _thinned(decisions: Decisions, most: int, fewest: int) -> Decisions:
    """An even sample, which keeps the share of each kind unless that leaves too few of one."""
    step = -(-len(decisions.wanted) // most) or 1
    kinds = [np.flatnonzero(kind) for kind in (decisions.wanted, ~decisions.wanted)]
    rows = np.sort(np.concatenate([k[:: max(min(step, len(k) // fewest), 1)] for k in kinds]))
    return Decisions(decisions.table[rows], decisions.wanted[rows], decisions.proposed[rows])
