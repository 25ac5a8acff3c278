"""Find room for the labels of a diagram. Lengths are in inches, and points and sizes are complex numbers."""

from dataclasses import dataclass, field

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

GAP = 0.05  # between a label and what it labels
DOT_SPACING = 0.04


@dataclass(frozen=True)
class Area:
    """A rectangle, given by its centre and by half of its width + height·i."""

    centre: complex
    half: complex

    def overlap(self, other: "Area") -> float:
        apart, reach = self.centre - other.centre, self.half + other.half
        if abs(apart.real) >= reach.real or abs(apart.imag) >= reach.imag:
            return 0.0
        width = min(reach.real - abs(apart.real), 2 * self.half.real, 2 * other.half.real)
        height = min(reach.imag - abs(apart.imag), 2 * self.half.imag, 2 * other.half.imag)
        return width * height


def half_size(text: str, points: float) -> complex:
    """Return half of the width + height·i that a label takes up, with a little space around it."""
    font = FontProperties(size=points)
    width, height, _ = TextToPath().get_text_width_height_descent(text, font, ismath=text.startswith("$"))
    return complex(width, max(height, points)) / 144 + complex(0.03, 0.02)


def beside(point: complex, away: complex, half: complex) -> Area:
    """Return the area of a label that touches `point` from the direction `away`, with a corner if that is slanted."""
    across, up = (0 if abs(part) < 0.1 else 1 if part > 0 else -1 for part in (away.real, away.imag))
    return Area(point + GAP * away + complex(across * half.real, up * half.imag), half)


def dotted(start: complex, end: complex, bulge: complex = 0) -> list[Area]:
    """Cover a line with small squares. `bulge` is how far its middle is bent aside."""
    count = max(1, round(abs(end - start) / DOT_SPACING))
    return [Area(on_curve(start, end, bulge, k / count), (1 + 1j) * DOT_SPACING / 2) for k in range(count + 1)]


def on_curve(start: complex, end: complex, bulge: complex, share: float) -> complex:
    return start + share * (end - start) + 4 * share * (1 - share) * bulge


@dataclass
class Sheet:
    """The areas that a diagram has used so far."""

    used: list[Area] = field(default_factory=list)

    def crowding(self, area: Area, margin: float = 0) -> float:
        """Return how much of what is drawn lies in an area, or within `margin` of it."""
        grown = Area(area.centre, area.half + (1 + 1j) * margin)
        return sum(grown.overlap(other) for other in self.used)

    def corners(self) -> tuple[complex, complex]:
        """Return the lower left and the upper right corner of all that is drawn."""
        points = [area.centre + sign * area.half for area in self.used for sign in (-1, 1)]
        across, up = [point.real for point in points], [point.imag for point in points]
        return complex(min(across), min(up)), complex(max(across), max(up))
