"""The options of an index, checked once and recorded in its attributes."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...choices import LONGEST_SCALE, WIDEST_CLIP
from ...errors import InputError, check_choice, listed
from ...kernels.fitting import sample
from ...kernels.fitting.choice import BY_AIC, PARAMETERS
from ...kernels.fitting.leap_days import LeapDays
from ...kernels.fitting.standardizer import DISTRIBUTIONS, Model
from ...periods.axis import TimeAxis
from ...periods.short_steps import USUAL_DAYS, step_named
from ...periods.step import MONTH

ZERO_RULES = {"classic": sample.CLASSIC, "center": sample.CENTER}
_OWN_METHODS = "default"


def is_whole(value: object) -> bool:
    """Whether this is an integer, and not a boolean."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def several_scales(scale: Any) -> list[Any] | None:
    """The scales of a list, each once, or None where one scale was passed alone."""
    if isinstance(scale, str) or not isinstance(scale, Iterable) or getattr(scale, "ndim", 1) == 0:
        return None
    scales = list(scale)
    if not scales:
        raise InputError("the list of scales is empty; pass one such as [3, 12]")
    return [window for place, window in enumerate(scales) if window not in scales[:place]]


def check_scale(scale: Any, step: str) -> None:
    """Refuse what is no window."""
    longest = round(LONGEST_SCALE * USUAL_DAYS[MONTH.name] / USUAL_DAYS[step])
    if not is_whole(scale) or not 1 <= scale <= longest:
        raise InputError(
            f"scale {scale!r} is not usable; pass a whole number of {step}s from 1 to {longest}"
        )


def checked_clip(clip: float | None) -> float:
    """The bound on an index."""
    if clip is None:
        return WIDEST_CLIP
    if not isinstance(clip, Real) or isinstance(clip, bool) or not float(clip) > 0:
        raise InputError(f"clip {clip!r} is not a positive number; pass one such as 3.09, or None")
    return min(float(clip), WIDEST_CLIP)


def _leap_days(axis: TimeAxis) -> LeapDays | None:
    """The periods that repeat the slot before them, if the step has such."""
    step = axis.step
    if step.per_year == step.slots:
        return None
    slots = step.slot_of(np.arange(axis.first - 1, axis.last + 2))
    is_leap = np.diff(slots) == 0
    rows = np.flatnonzero(is_leap[:-1])
    return LeapDays(rows, int(slots[rows[0]]) if len(rows) else 0, int(slots[1:][~is_leap][0]))


@dataclass(frozen=True)
class Recipe:
    """What is fitted, and how. `zeros` is None for a variable that can be negative."""

    scale: int
    distribution: str
    method: str
    zeros: str | None
    seasonal: bool
    step: str = MONTH.name

    @classmethod
    def checked(
        cls,
        scale: int,
        distribution: str,
        method: str | None,
        zeros: str | None,
        seasonal: bool,
        step: str = MONTH.name,
    ) -> "Recipe":
        """A recipe from a user's options."""
        check_scale(scale, step)
        check_choice("distribution", distribution, [*DISTRIBUTIONS, BY_AIC])
        if zeros is not None:
            check_choice("zeros", zeros, ZERO_RULES)
        if distribution == BY_AIC:
            if method not in (None, _OWN_METHODS):
                raise InputError(f"{BY_AIC} fits each family by its own method; leave method out")
            return cls(int(scale), distribution, _OWN_METHODS, zeros, bool(seasonal), step)
        family = DISTRIBUTIONS[distribution]
        if method is not None and method not in family.methods:
            raise InputError(
                f"{distribution} cannot be fitted by method {method!r}; "
                f"choose from {listed(family.methods)}"
            )
        if zeros is None and not family.takes_negatives:
            raise InputError(
                f"{distribution} cannot fit a variable that can be negative; "
                "choose the distribution log-logistic or pearson3"
            )
        method = method or next(iter(family.methods))
        zeros = zeros if family.takes_zero_rule else None
        return cls(int(scale), distribution, method, zeros, bool(seasonal), step)

    @classmethod
    def recorded_in(cls, attributes: dict[str, Any]) -> "Recipe":
        """The inverse of `attributes`."""
        zeros = None if attributes["zeros"] == "none" else attributes["zeros"]
        seasonal = attributes["seasonal"] == "true"
        scale, distribution, method = (attributes[x] for x in ("scale", "distribution", "method"))
        step = attributes.get("step", MONTH.name)
        return cls.checked(scale, distribution, method, zeros, seasonal, step)

    def model(self, axis: TimeAxis) -> Model:
        """The same in the kernels' terms, for the unbroken run of an axis's periods."""
        zero_rule = ZERO_RULES[self.zeros] if self.zeros else sample.SIGNED
        if not self.seasonal:
            return Model(self.distribution, self.method, zero_rule, 1)
        return Model(self.distribution, self.method, zero_rule, axis.step.slots, _leap_days(axis))

    @property
    def is_chosen(self) -> bool:
        """Whether the family is chosen for each cell and slot."""
        return self.distribution == BY_AIC

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of its fit's parameters."""
        return PARAMETERS if self.is_chosen else DISTRIBUTIONS[self.distribution].parameters

    @property
    def attributes(self) -> dict[str, Any]:
        """The settings, in types that NetCDF can store."""
        return {
            "scale": self.scale,
            "distribution": self.distribution,
            "method": self.method,
            "zeros": self.zeros or "none",
            "seasonal": str(self.seasonal).lower(),
            **step_named(self.step).attributes,
        }
