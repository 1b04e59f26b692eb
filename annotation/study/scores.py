"""Clinical scores: find their table, read it, and match its rows to Reviews."""

from annotation.study.score_file import find_scores
from annotation.study.score_matching import Matched, match
from annotation.study.score_table import ScoreTable, read_scores

__all__ = ["Matched", "ScoreTable", "find_scores", "match", "read_scores"]
