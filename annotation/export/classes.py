"""A track as a class for every instant, which tells unchecked time from time with no label."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from annotation.model.contents import Contents
from annotation.model.faults import time_of
from annotation.model.labels import LabelArray
from core.base.arrays import IntArray
from core.base.intervals import Intervals

NOT_CHECKED, NONE = RESERVED = ("not_checked", "none")
ESCAPE = "value:"
CLASS_TYPE = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class TrackClasses:
    """A track's classes. A class's code is its index in `names`, which start with `RESERVED`."""

    names: tuple[str, ...]
    times: tuple[Intervals, ...]  # of each class but the first, which has the rest

    @classmethod
    def of(cls, contents: Contents, track: str, accepted_only: bool) -> "TrackClasses":
        lane = contents.labels[track]
        values = _by_value(lane.counted(accepted_only), track)
        # Under a proposal that is left out, nobody has said that there is nothing.
        empty = contents.checked(track, accepted_only) - lane.live.time
        return cls((*RESERVED, *values), (empty, *values.values()))

    def at(self, times_us: IntArray) -> pa.Array:
        """The class at each of `times_us`, which must be in rising order."""
        codes = np.zeros(len(times_us), np.int32)
        for code, time in enumerate(self.times if len(times_us) else (), 1):
            if near := time.clipped(times_us[0], times_us[-1] + 1):
                codes[near.contains(times_us)] = code
        return self._named(codes)

    def commonest(self, starts_us: IntArray, length_us: int) -> tuple[pa.Array, pa.Array]:
        """The class that covers most of each window, and its share.

        A tie goes to a label before `none` and to that before `not_checked`.
        """
        codes, most = np.zeros(len(starts_us), np.int32), np.zeros(len(starts_us), np.int64)
        rest = np.full(len(starts_us), length_us)
        for code in (*range(len(RESERVED), len(self.names)), RESERVED.index(NONE)):
            shared = self.times[code - 1].shared_us(starts_us, starts_us + length_us)
            codes[shared > most] = code
            most, rest = np.maximum(most, shared), rest - shared
        codes[rest > most] = RESERVED.index(NOT_CHECKED)
        return self._named(codes), pa.array(np.maximum(most, rest) / length_us)

    def _named(self, codes: np.ndarray) -> pa.Array:
        return pa.DictionaryArray.from_arrays(codes, pa.array(self.names))


def _by_value(labels: LabelArray, track: str) -> dict[str, Intervals]:
    groups = defaultdict(list)
    for label in labels:
        name = label.value or track
        groups[ESCAPE + name if name in RESERVED or name.startswith(ESCAPE) else name].append(label)
    return {name: time_of(groups[name]) for name in sorted(groups)}
