"""Joint angles in the target postures of Fugl-Meyer items (Bhagubai et al. 2020)."""

from core.metrics.basis import BodyFamily, BodyResult

FUGL_MEYER = BodyFamily("fugl_meyer", (), (), lambda basis: False, lambda basis, time: BodyResult())
