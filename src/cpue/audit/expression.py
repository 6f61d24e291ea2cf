"""Arithmetic that records itself, so that one rule gives both a value and a cell formula.

Called with numbers, a rule computes. Called with expressions, it returns the expression of its
result. For that it uses operators, `sum` and the functions here, and never compares its inputs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scipy.special import chdtrc, fdtrc


@dataclass(frozen=True)
class Expression:
    operation: str  # an operator, a spreadsheet function, or "cell"
    operands: tuple[Any, ...]

    def __add__(self, other: object) -> "Expression":
        return Expression("+", (self, other))

    def __radd__(self, other: object) -> "Expression":
        return self if other == 0 else Expression("+", (other, self))

    def __sub__(self, other: object) -> "Expression":
        return self if other == 0 else Expression("-", (self, other))

    def __rsub__(self, other: object) -> "Expression":
        return Expression("-", (other, self))

    def __mul__(self, other: object) -> "Expression":
        return self if other == 1 else Expression("*", (self, other))

    def __rmul__(self, other: object) -> "Expression":
        return self if other == 1 else Expression("*", (other, self))

    def __truediv__(self, other: object) -> "Expression":
        return self if other == 1 else Expression("/", (self, other))

    def __rtruediv__(self, other: object) -> "Expression":
        return Expression("/", (other, self))

    def __pow__(self, other: object) -> "Expression":
        return Expression("^", (self, other))


def _function(name: str, compute: Callable[..., Any]) -> Callable[..., float]:
    def call(*operands: Any) -> Any:
        if any(isinstance(operand, Expression) for operand in operands):
            return Expression(name, operands)
        return compute(*operands)

    return call


exp = _function("EXP", math.exp)
log = _function("LN", math.log)
sqrt = _function("SQRT", math.sqrt)
least = _function("MIN", lambda *values: min(values))
greatest = _function("MAX", lambda *values: max(values))
rounded = _function("ROUND", round)
chi_square_tail = _function("CHIDIST", lambda statistic, df: chdtrc(df, statistic))
f_tail = _function("FDIST", lambda statistic, above, below: fdtrc(above, below, statistic))


def log1p(value: float) -> float:
    return log(1 + value) if isinstance(value, Expression) else math.log1p(value)
