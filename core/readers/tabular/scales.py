"""The units to read a sensor in: the user's answer, the file's word, and physics, weighed."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from core.base.arrays import FloatArray
from core.base.errors import Question, ReachmarkError
from core.base.units import GRAVITY_MPS2
from core.readers.columns import Triple
from core.readers.tabular import physics
from core.readers.tabular.physics import ACC_UNITS_MPS2, GYR_UNITS_DPS, UNIT_RULE

_FILE_WITHOUT_GRAVITY = re.compile(r"(?i)(?:linear|free|user)[\W_]*acc|without[\W_]*g")


@dataclass
class UnitChooser:
    """Settles the units of one file, and collects what the user should hear of it."""

    name: str
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def acc_unit(self, acc: FloatArray, triple: Triple, answer: str | None) -> tuple[str, bool]:
        """The unit, and whether the samples hold gravity."""
        stated = triple.unit if triple.unit in ACC_UNITS_MPS2 else None
        if triple.is_free and stated:
            # Its size says nothing: a hand in steady movement can average 1 m/s², or "1 g".
            self._warn_of_no_gravity()
            return answer or stated, False
        if triple.unit == "counts" and not answer:
            return self._raw_counts(acc)
        given = answer or stated
        # Calm stretches at 1 g prove gravity, however wild the rest is. A given unit needs fewer.
        is_proven = any(
            physics.calm_share(acc, unit) > UNIT_RULE.min_share / (3 if unit == given else 1)
            for unit in ACC_UNITS_MPS2
        )
        likeness = 1.0 if is_proven else physics.gravity_likeness(acc)
        if likeness < UNIT_RULE.least_likeness and not any(
            physics.may_be_turning_gravity(acc, unit)
            for unit in ([given] if given else ACC_UNITS_MPS2)
        ):
            return self._by_size(acc, triple, given, may_hold_gravity=False)
        remarks = len(self.questions) + len(self.warnings)
        unit, has_gravity = self._by_gravity(acc, triple, stated, answer)
        is_unremarked = remarks == len(self.questions) + len(self.warnings)
        if has_gravity and is_unremarked and likeness < UNIT_RULE.sure_likeness:
            text = f"`{self.name}` never rests, so it is not certain that it holds gravity."
            if given or unit == "m/s2":
                self.warnings.append(
                    f"{text} It was read with gravity. If that was removed before saving, export "
                    "total acceleration instead."
                )
            else:
                self._ask("acc_unit", f"{text} Without gravity it would be in m/s2.", unit)
        return unit, has_gravity

    def _by_gravity(
        self, acc: FloatArray, triple: Triple, stated: str | None, answer: str | None
    ) -> tuple[str, bool]:
        """Settle the unit of samples that may hold gravity, by the size that it would have."""
        given, shares = answer or stated, physics.gravity_shares(acc)
        seen = max(shares, key=lambda unit: shares[unit])
        # Movement alone can average 1 m/s² for a while, which looks like 1 g.
        needed = UNIT_RULE.min_share * (3 if triple.named_without_gravity else 1)
        if shares[seen] < needed:
            vigorous = physics.unit_in_vigorous_movement(acc)
            if not vigorous or triple.named_without_gravity or given not in (None, vigorous):
                return self._without_clear_gravity(acc, triple, given, shares)
            if not given:
                text = f"`{self.name}` gives no unit, and never rests for gravity to show it."
                self._ask("acc_unit", text, vigorous)
            return vigorous, True
        if given and shares[given] > shares[seen] / 3:
            return given, True
        # Without gravity, movement in the given unit can be about the size of 1 g in a larger one.
        may_be_movement = given and ACC_UNITS_MPS2[given] < ACC_UNITS_MPS2[seen]
        if may_be_movement and (
            _FILE_WITHOUT_GRAVITY.search(self.name) or not physics.surely_gravity(acc, seen)
        ):
            return self._without_clear_gravity(acc, triple, given, shares)
        shows = f"gravity is {physics.steady_size(acc):.3g} in its numbers"
        if answer:
            self.warnings.append(f"`{self.name}` is read in {answer}, but {shows}, as in {seen}.")
            return answer, True
        if stated:
            self._ask("acc_unit", f"`{self.name}` says {stated}, but {shows}.", seen)
        elif seen == "mg":
            self._ask("acc_unit", f"`{self.name}` gives no unit, and {shows}: mg, or counts.", seen)
        return seen, True

    def gyr_unit(
        self,
        acc_mps2: FloatArray,
        gyr: FloatArray,
        gain_dps: float | None,
        stated: str | None,
        answer: str | None,
    ) -> str:
        """Settle the gyroscope's unit. `gain_dps` is its size by physics, if the sensor turned
        enough.
        """
        if stated == "counts" and not answer:
            return self._gyroscope_counts()
        given = answer or (stated if stated in GYR_UNITS_DPS else None)
        seen = None
        for unit, factor in GYR_UNITS_DPS.items():
            if gain_dps and abs(math.log(gain_dps / factor)) < math.log(UNIT_RULE.gain_factor):
                seen = unit
        if seen is None and not given:
            return self._gyr_unit_by_size(acc_mps2, gyr, gain_dps)
        if gain_dps and given and seen != given:
            text = (
                f"The gyroscope of `{self.name}` is said to be in {given}, but then it turns "
                f"{GYR_UNITS_DPS[given] / gain_dps:.2g} times as fast as gravity shows."
            )
            if seen and not answer:
                return self._ask("gyr_unit", text, seen)
            self.warnings.append(f"{text} Check its unit and the sampling rate.")
        return given or seen or ""

    def _without_clear_gravity(
        self, acc: FloatArray, triple: Triple, given: str | None, shares: dict[str, float]
    ) -> tuple[str, bool]:
        if given and shares[given] > UNIT_RULE.min_share / 3 and not triple.named_without_gravity:
            return given, True  # much of the sample is garbage, but the rest bears the unit out
        return self._by_size(acc, triple, given, may_hold_gravity=True)

    def _by_size(
        self, acc: FloatArray, triple: Triple, given: str | None, *, may_hold_gravity: bool
    ) -> tuple[str, bool]:
        unit = given or "m/s2"
        to_g = ACC_UNITS_MPS2[unit] / GRAVITY_MPS2
        steady_g = physics.steady_size(acc) * to_g
        has_gravity = may_hold_gravity and steady_g > UNIT_RULE.weakest_g
        too_large = physics.usual_size(acc) * to_g > UNIT_RULE.strongest_g
        if triple.is_bare and not given and "acc" not in self.name.lower():
            raise ReachmarkError(
                f"`{self.name}` has columns x, y and z, but neither their names nor gravity show "
                "them to be acceleration in a known unit. If they are, give it (`--acc-unit g`); "
                "for raw counts, give the g per count too (`--acc-scale 1/16384`)."
            )
        if too_large or (has_gravity and not given):
            return self._raw_counts(acc)
        if has_gravity:
            self.warnings.append(
                f"Read in {unit}, gravity in `{self.name}` is {steady_g:.2g} g and not 1 g. "
                "Check the unit and the sensor's calibration."
            )
            return unit, True
        self._warn_of_no_gravity()
        if not given:
            self._ask(
                "acc_unit", f"`{self.name}` gives no unit, and has no gravity to show it.", unit
            )
        return unit, False

    def _warn_of_no_gravity(self) -> None:
        self.warnings.append(
            f"`{self.name}` holds no gravity: it was removed before saving. Whatever needs the "
            "sensor's tilt cannot be computed from it: elevation, velocity, movement distance, "
            "and proposals of walking and sleep. Export total acceleration if the device can."
        )

    def _gyr_unit_by_size(
        self, acc_mps2: FloatArray, gyr: FloatArray, gain_dps: float | None
    ) -> str:
        if (gain_dps or 1) < 1 or physics.usual_size(gyr) > UNIT_RULE.fastest_dps:
            return self._gyroscope_counts()
        if acc_mps2.any():
            is_degrees = physics.turning_per_g(acc_mps2, gyr) > UNIT_RULE.min_dps_per_g
        else:
            is_degrees = bool(np.quantile(np.abs(gyr), 0.999) > UNIT_RULE.fastest_rps)
        text = f"`{self.name}` gives no unit for its gyroscope, and its movement does not show it."
        return self._ask("gyr_unit", text, "deg/s" if is_degrees else "rad/s")

    def _ask(self, key: str, text: str, guess: str) -> str:
        choices = tuple(ACC_UNITS_MPS2 if key == "acc_unit" else GYR_UNITS_DPS)
        remedy = f"If that is wrong, use `--{key.replace('_', '-')}`."
        self.questions.append(
            Question(key, f"{text} It was read as {guess}.", remedy, choices, guess)
        )
        return guess

    def _raw_counts(self, acc: FloatArray) -> tuple[str, bool]:
        text = (
            f"`{self.name}` seems to hold raw counts: the acceleration's usual size is "
            f"{physics.usual_size(acc):.5g}, and the file does not give the scale (counts per g)."
        )
        remedy = "Give the g per count from the sensor's data sheet (`--acc-scale 1/16384`)."
        self.questions.append(Question("acc_scale", text, remedy))
        return "g", True

    def _gyroscope_counts(self) -> str:
        text = (
            f"The gyroscope of `{self.name}` is in neither deg/s nor rad/s. It seems to hold raw "
            "counts, and the file does not give the scale (counts per deg/s)."
        )
        remedy = (
            "Give the deg/s per count (`--gyr-scale 1/131`), or the unit if it is one of the two "
            "(`--gyr-unit`)."
        )
        self.questions.append(Question("gyr_scale", text, remedy))
        return "deg/s"
