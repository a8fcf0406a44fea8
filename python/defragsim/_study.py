"""Runs a study."""

import operator
import os
import sys
from collections.abc import Callable

from . import _native
from ._inputs import Path
from ._progress import ProgressLine, is_watched
from ._results import Result, scratch_folder
from ._scenario import Scenario, ScenarioBuilder, Settings
from .errors import InputError, warn_of_all

Progress = Callable[[float, int], object]


def run(
    scenario: Scenario,
    settings: Settings | None = None,
    out: Path | None = None,
    *,
    jobs: int | None = None,
    force: bool = False,
    fresh: bool = False,
    report: bool = True,
    progress: bool | Progress | None = None,
    quiet: bool = False,
) -> Result:
    """Simulates a scenario, as `defragsim run` does.

    Args:
        scenario: The name of a built-in example, the path of a TOML file, or a dictionary of the same shape.
        settings: Keys to override, as with `--set`. A list sweeps its key. A NetworkX graph or a DataFrame may
            stand for a file, and a function for a routing policy, an optimizer or a trigger.
        out: The result folder. Each run is saved there as it ends, so after Ctrl-C the same call does only the
            rest. Without it, the results are in a temporary folder that lasts as long as the result does.
        jobs: How many runs to simulate at once. By default one per core, or one if a Python function takes part.
        force: Replace other results in the folder.
        fresh: Repeat the runs that the folder holds. A study with a Python function always does.
        report: Write the figures and the HTML page to the folder.
        progress: Whether to show a line of progress; by default, in a terminal or a notebook. A function is told
            the runs that are done and all that are to be done, several times a second.
        quiet: Show neither progress nor notes on how the inputs were read. Warnings remain.
    """
    if out == "":
        raise InputError("out", "the name of the folder is empty", 'name a folder, or write "." for the working one')
    builder = ScenarioBuilder()
    study = _native.Study(builder.build(scenario, settings))
    if not quiet:
        for assumption in study.assumptions:
            print(f"note: {assumption}", file=sys.stderr)
    warn_of_all(study.warnings)
    # Threads would only wait for each other's GIL, and call a function with a memory in an order left to chance.
    default_jobs = 1 if builder.policies else None
    jobs = default_jobs if jobs is None else _checked_jobs(jobs)

    scratch = None
    if out is None:
        scratch = scratch_folder()
        out = scratch.name
    line = ProgressLine(at_once=progress is True)
    shows_line = progress is True or (progress is None and not quiet and is_watched())
    on_progress = progress if callable(progress) else line if shows_line else _ignore_progress
    try:
        # Another thread may change the working folder while the runs go on.
        warnings = study.run(os.path.abspath(out), jobs, force, fresh, report, on_progress)
    except BaseException:
        if scratch is not None:
            scratch.cleanup()
        raise
    finally:
        line.close()
    result = Result(out, _scratch=scratch)
    warn_of_all(warnings)
    return result


def _checked_jobs(jobs: int) -> int:
    if operator.index(jobs) < 1:
        raise InputError("jobs", f"jobs cannot be {jobs}", "give 1 or more, or leave it out")
    return min(jobs, sys.maxsize)


def _ignore_progress(done: float, planned: int) -> None:
    pass
