"""What the digits of a whole number claim: its zeros may be padding, and a bare 0 or 1 is no licence for anything."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from epiaudit.model._claims import Value
from epiaudit.model._numbers import Printed, plain_digits

NEGLIGIBLE = 0.005  # of the largest computed entry


def as_meant(value: Value, computed: Mapping[str, complex]) -> Value:
    """The printed numbers, each with the precision that it claims beside these computed ones."""
    largest = max(map(abs, computed.values()), default=0.0)
    entries = dict(value.entries)
    for key, printed in value.entries.items():
        is_spectrum = value.quantity.shape == "spectrum"
        rivals = [number for name, number in computed.items() if is_spectrum or name == key]
        if printed.value != 0:
            entries[key] = unpadded(printed, rivals)
        elif _is_whole(printed) and any(rivals):
            entries[key] = replace(printed, unit=min(printed.unit, NEGLIGIBLE * largest))
    return replace(value, entries=entries)


def unpadded(printed: Printed, computed: Collection[complex]) -> Printed:
    """Trailing zeros count as digits where they are right. Otherwise they are padding, down to two figures."""
    if padding(printed) == 1 or any(map(printed.agrees, computed)):
        return printed
    rounder = replace(printed, unit=_second_figure(printed) if _has_one_figure(printed) else padding(printed))
    return rounder if any(map(rounder.agrees, computed)) else printed


def padding(printed: Printed) -> float:
    """The worth of the last digit before a whole number's trailing zeros, and 1 for any other number."""
    if printed.unit != 1 or printed.value == 0 or not _is_whole(printed):
        return 1.0
    digits = f"{abs(printed.value):.0f}"
    return 10.0 ** (len(digits) - len(digits.rstrip("0")))


def is_too_coarse(printed: Printed, computed: complex) -> bool:
    """Whether it is right only as a lone figure, as 1 is for 0.8 and 300 for 260. That shows nothing either way."""
    if printed.unit != 1 or not _is_whole(printed) or not _has_one_figure(printed):
        return False
    if replace(printed, unit=_second_figure(printed)).agrees(computed):
        return False
    if abs(printed.value) == 1:
        return printed.agrees(computed)
    return padding(printed) > 1 and abs(computed - printed.value) <= padding(printed) / 2


def _is_whole(printed: Printed) -> bool:
    """Digits alone, perhaps in groups of three."""
    return bool(re.fullmatch(r"[-+]?\s*(?:[0-9]+|[1-9][0-9]{0,2}(?:[.,][0-9]{3}){2,})", plain_digits(printed.text)))


def _has_one_figure(printed: Printed) -> bool:
    return 0 < abs(printed.value) < 10 * padding(printed)


def _second_figure(printed: Printed) -> float:
    return padding(printed) / 10
