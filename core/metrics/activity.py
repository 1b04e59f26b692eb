"""Time in each posture and activity (van Meulen et al. 2016)."""

from core.metrics.basis import BodyFamily, BodyResult

ACTIVITY = BodyFamily("activity", (), (), lambda basis: False, lambda basis, time: BodyResult())
