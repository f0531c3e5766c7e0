"""Numbers that carry a unit, from Brian2, quantities (as in Neo), Pint, Astropy or unyt."""

import sys
from typing import Any

import numpy as np

UNITS = ("", "s", "Hz", "mV", "pA")
"""Those that parameters have. The first is that of a pure number."""


def has_unit(value: object) -> bool:
    return any(hasattr(type(value), mark) for mark in ("dimensionality", "to_value", "has_same_dimensions"))


def _measured_in(value: Any, unit: str) -> Any:
    """Each library raises an error of its own if the unit does not fit."""
    if hasattr(value, "has_same_dimensions"):
        brian = sys.modules["brian2.units"]
        ratio = (
            value / {"": 1, "s": brian.second, "Hz": brian.hertz, "mV": brian.mvolt, "pA": brian.pamp}[unit]
        )
        if has_unit(ratio) and not ratio.is_dimensionless:
            raise ValueError(unit)
        return ratio
    if hasattr(value, "to_value"):
        return value.to_value(unit)
    return (value.rescale(unit or "dimensionless") if hasattr(value, "rescale") else value.to(unit)).magnitude


def split(name: str, value: object, units: tuple[str, ...] = UNITS) -> tuple[Any, str]:
    """The numbers of `value` in the first of `units` that fits, and that unit."""
    for unit in units:
        try:
            return np.asarray(_measured_in(value, unit)), unit
        except Exception:
            continue
    raise ValueError(
        f"{name}: its unit cannot be converted; allowed: plain numbers, with the unit divided out"
    )
