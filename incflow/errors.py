"""The exceptions and the warning that incflow adds to Python's own."""

from __future__ import annotations

import sys
import warnings
from typing import Any


class CertificateError(ValueError):
    """A certificate is damaged, or does not prove what it claims."""


class ToleranceError(ArithmeticError):
    """The requested accuracy is out of reach. `lower` and `upper` are the bounds proven so far."""

    def __init__(self, message: str, lower: Any = None, upper: Any = None) -> None:
        super().__init__(message)
        self.lower = lower
        self.upper = upper


class InputWarning(UserWarning):
    """The input could mean two things, or looks like a slip. The message says what settles it."""


def warn(message: str) -> None:
    """Issues an `InputWarning` at the line that called into incflow."""
    level, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "incflow":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)
