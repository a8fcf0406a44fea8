"""What can go wrong. The messages are those of the command."""

import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class Error(Exception):
    """The base of all our exceptions."""


class InputError(Error, ValueError):
    """A setting, an argument or an input file is wrong."""

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place = place
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}\n  remedy: {self.remedy}"


class OutputError(Error, OSError):
    """A result could not be written."""


class FailedError(Error, RuntimeError):
    """The input was sound, but the work failed. An invalid plan and an impossible move are such failures."""


class IncompleteDrainError(FailedError):
    """A drain leaves connections on its links. `plan` is valid, and moves all the others."""

    def __init__(self, message: str, plan: dict[str, Any]) -> None:
        super().__init__(message, plan)
        self.plan = plan

    def __str__(self) -> str:
        return str(self.args[0])


class DefragsimWarning(UserWarning):
    """Something is allowed but may not be meant, or a result should not be trusted."""


def warn_of_all(texts: Iterable[str]) -> None:
    """Warns at the first caller outside this package."""
    package = os.path.dirname(__file__) + os.sep
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        level += 1
        frame = frame.f_back
    for text in texts:
        warnings.warn(text, DefragsimWarning, stacklevel=level)


def missing_extra(name: str, purpose: str) -> ImportError:
    """Each extra has the name of the package that it installs."""
    return ImportError(f"{purpose} need {name}; install it with: pip install 'defragsim[{name}]'", name=name)
