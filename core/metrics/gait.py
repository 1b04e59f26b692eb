"""Gait from the feet (van Meulen et al. 2016)."""

from core.metrics.basis import BodyFamily, BodyResult

GAIT = BodyFamily("gait", (), (), lambda basis: False, lambda basis, time: BodyResult())
