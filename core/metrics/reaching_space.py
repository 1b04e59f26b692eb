"""Where the hands reach (van Meulen et al. 2016)."""

from core.metrics.basis import BodyFamily, BodyResult

REACHING_SPACE = BodyFamily(
    "reaching_space", (), (), lambda basis: False, lambda basis, time: BodyResult()
)
