"""The commands on single files. A keyword is the flag of the same name, and a dictionary is the command's JSON."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._inputs import Inputs, Path
from ._pictures import Drawing
from .errors import IncompleteDrainError, warn_of_all

Document = Path | Mapping[str, Any]
Names = str | int | Iterable[str | int]


def inspect(
    source: Any,
    *,
    directed: bool | None = None,
    layer: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    demands: bool = False,
    links: bool = False,
    topology: Any = None,
    csv: Path | None = None,
    demands_csv: Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Describes a network, demands, a state or a plan, with every assumption made in reading them.

    `source` and `topology` are each the name of a built-in network, a path, a NetworkX graph, a DataFrame, or a
    dictionary, such as a graph in node-link form.
    """
    inputs = Inputs()
    flags = _flags(
        json=True,
        directed=directed is not None and bool(directed),
        undirected=directed is not None and not directed,
        layer=layer,
        column=[f"{title}={meaning}" for title, meaning in (columns or {}).items()],
        demands=demands,
        links=links,
        topology=None if topology is None else inputs.name_of(topology, "topology"),
        csv=csv,
        demands_csv=demands_csv,
        force=force,
    )
    return _as_json(_call("inspect", flags, [inputs.name_of(source, "source")], inputs))


def defrag(
    state: Document,
    *,
    optimizer: str = "auto",
    objective: str | None = None,
    move_cost: float | None = None,
    max_reroutings: int | None = None,
    max_moves_per_connection: int | None = None,
    pin: Names = (),
    drain: Names = (),
    self_overlap: bool = False,
    technique: str | None = None,
    effort: int | None = None,
    time_limit: float | None = None,
    alpha: float | None = None,
    out: Path | None = None,
    dot: Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Plans the make-before-break defragmentation of a state, which is a path or a dictionary.

    It returns the plan, and also writes it if `out` names a file. A drain that leaves connections on its links raises
    `IncompleteDrainError`, which has the plan.
    """
    inputs = Inputs()
    flags = _flags(
        optimizer=optimizer,
        objective=objective,
        move_cost=move_cost,
        max_reroutings=max_reroutings,
        max_moves_per_connection=max_moves_per_connection,
        pin=pin,
        drain=drain,
        self_overlap=self_overlap,
        technique=technique,
        effort=effort,
        time_limit=time_limit,
        alpha=alpha,
        out=out,
        dot=dot,
        force=force,
    )
    answer = _call("defrag", flags, [inputs.name_of(state, "state")], inputs)
    plan = _as_json(answer)
    if answer.shortfall is not None:
        raise IncompleteDrainError(answer.shortfall, plan)
    return plan


def verify(
    state: Document,
    plan: Document,
    *,
    max_reroutings: int | None = None,
    max_moves_per_connection: int | None = None,
    pin: Names = (),
    drain: Names = (),
    self_overlap: bool = False,
    technique: str | None = None,
) -> dict[str, Any]:
    """Replays a plan step by step on its state, and returns its figures. Each is a path or a dictionary.

    An invalid plan raises `FailedError`, which names the first step that fails.
    """
    inputs = Inputs()
    flags = _flags(
        json=True,
        max_reroutings=max_reroutings,
        max_moves_per_connection=max_moves_per_connection,
        pin=pin,
        drain=drain,
        self_overlap=self_overlap,
        technique=technique,
    )
    files = [inputs.name_of(state, "state"), inputs.name_of(plan, "plan")]
    return _as_json(_call("verify", flags, files, inputs))


def show(state: Document, plan: Document | None = None, *, topology: Any = None) -> Drawing:
    """Draws a state and the moves of a plan. Each is a path or a dictionary. Nothing is written until you `save`.

    `topology` is a file or a NetworkX graph that has the coordinates of the nodes.
    """
    inputs = Inputs()
    files = [inputs.name_of(state, "state")]
    if plan is not None:
        files.append(inputs.name_of(plan, "plan"))
    flags = _flags(topology=None if topology is None else inputs.name_of(topology, "topology"))
    # The ending of the name picks what is drawn.
    picture = _call("show", [*flags, "--out=picture.svg"], files, inputs)
    # Its warnings would repeat those of the picture.
    page = _native.call(["show", *flags, "--out=page.html", "--", *files], inputs.native)
    return Drawing(picture.text, page.text)


def _call(command: str, flags: list[str], files: list[str], inputs: Inputs) -> _native.Answer:
    # No shell is involved, and after `--` no file can pass for a flag.
    answer = _native.call([command, *flags, "--", *files], inputs.native)
    warn_of_all(answer.warnings)
    return answer


def _flags(**keywords: Any) -> list[str]:
    flags = []
    for keyword, value in keywords.items():
        flag = "--" + keyword.replace("_", "-")
        if hasattr(value, "tolist"):
            value = value.tolist()
        if value is None or value is False:
            continue
        if value is True:
            flags.append(flag)
        elif isinstance(value, str | os.PathLike):
            flags.append(f"{flag}={os.fsdecode(value)}")
        elif isinstance(value, Iterable):
            flags.extend(f"{flag}={item}" for item in value)
        else:
            flags.append(f"{flag}={value}")
    return flags


def _as_json(answer: _native.Answer) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(answer.text)
    return document
