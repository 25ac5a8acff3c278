"""A number as a paper prints it, with the precision that its digits claim."""

import math
from dataclasses import dataclass

NOISE = 1e-14  # the relative error of floating point, below which printed digits are not compared


@dataclass(frozen=True)
class Printed:
    """A number as a paper prints it. `unit` is the worth of its last digit, and 0 for an exact fraction."""

    text: str
    value: complex
    unit: float
    imaginary_unit: float = 0.0

    def agrees(self, computed: complex) -> bool:
        """Whether the computed number rounds or truncates to this one."""
        return _agrees(self.value.real, self.unit, computed.real) and _agrees(
            self.value.imag, self.imaginary_unit or self.unit, computed.imag
        )

    def shifted(self, places: int) -> "Printed":
        """The same digits with the decimal point moved."""
        scale = 10.0**places
        return Printed(self.text, self.value * scale, self.unit * scale, self.imaginary_unit * scale)


def _agrees(printed: float, unit: float, computed: float) -> bool:
    noise = NOISE * abs(printed)
    if not math.isfinite(computed):
        return False
    excess = abs(computed) if printed == 0 else (computed - printed) * math.copysign(1, printed)
    return abs(excess) <= unit / 2 + noise or 0 <= excess < unit - noise
