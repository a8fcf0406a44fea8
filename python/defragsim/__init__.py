"""A simulator of networks that are defragmented make-before-break.

`run` simulates a scenario, and `load` reads the results of an earlier run. `inspect`, `defrag`, `verify` and `show` do
what the commands of those names do. If Gymnasium is installed, importing this package registers the environments
`defragsim/Provisioning-v0` and `defragsim/Defragmentation-v0`.
"""

from . import _registration
from ._commands import defrag, inspect, show, verify
from ._native import Activity, Arrival, Candidate, Connection, Draft, Link, Request, RouteOption, __version__
from ._pictures import Drawing, Figure
from ._policies import Agent
from ._results import Result, load
from ._study import run
from .errors import DefragsimWarning, Error, FailedError, IncompleteDrainError, InputError, OutputError

__all__ = [
    "Activity",
    "Agent",
    "Arrival",
    "Candidate",
    "Connection",
    "DefragsimWarning",
    "Draft",
    "Drawing",
    "Error",
    "FailedError",
    "Figure",
    "IncompleteDrainError",
    "InputError",
    "Link",
    "OutputError",
    "Request",
    "Result",
    "RouteOption",
    "__version__",
    "defrag",
    "inspect",
    "load",
    "run",
    "show",
    "verify",
]

_registration.register_environments()
