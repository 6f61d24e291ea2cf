"""One outside result beside ours."""

import os
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

TOP = Path(__file__).parents[2]


def outside_folder() -> Path:
    """Other people's data and SAS output, which are not ours to ship."""
    return TOP / os.environ.get("CPUE_REFERENCE", "../shared")


@dataclass(frozen=True)
class Comparison:
    case: str
    quantity: str
    theirs: np.ndarray
    ours: np.ndarray
    unit: np.ndarray  # what a difference is measured in
    measure: str
    allowed: float

    @classmethod
    def relative(
        cls, case: str, quantity: str, theirs: ArrayLike, ours: ArrayLike, tolerance: float
    ) -> "Comparison":
        expected, found = (np.atleast_1d(np.asarray(x, dtype=float)) for x in (theirs, ours))
        return cls(case, quantity, expected, found, np.abs(expected), "relative", tolerance)

    @classmethod
    def printed(cls, case: str, quantity: str, text: str, ours: float) -> "Comparison":
        """Ours must round to what was printed, or lie under a bound such as <.0001."""
        number = Decimal(text.lstrip("<"))
        found = max(ours, float(number)) if text.startswith("<") else ours
        unit = 1e-300 if text.startswith("<") else 10.0 ** number.as_tuple().exponent
        arrays = np.array([[float(number)], [found], [unit]])
        return cls(case, quantity, *arrays, "last digit", 0.5)

    @property
    def largest_difference(self) -> float:
        if self.theirs.shape != self.ours.shape:
            return np.nan
        return float(np.max(np.abs(self.ours - self.theirs) / np.maximum(self.unit, 1e-300)))

    @property
    def holds(self) -> bool:
        return self.largest_difference <= self.allowed
