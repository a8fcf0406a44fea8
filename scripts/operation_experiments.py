"""The experiments of docs/guides/failures.md and docs/guides/slow-moves.md, and their tables."""

from collections.abc import Iterator
from typing import NamedTuple

from blocking_experiments import FIVE_WIDTHS, QUICK, listed, moves_per_hundred, percent_blocked
from experiment import Experiment, Study
from result_tables import Row, Studies, estimate


class Workload(NamedTuple):
    name: str
    """Of its study."""
    example: str
    settings: str
    holding_time: float = 1
    """The mean."""


MOVE_TIMES = ["0", "0.0001", "0.001", "0.01", "0.1"]
SLOW = {
    "`mesh32-balanced`, 930 Erlang": Workload("mesh", "capacity-slow-moves", settings=""),
    "DeepRMSA's NSFNET, 280 Erlang": Workload("nsfnet", "deeprmsa-nsfnet-100", "traffic.erlangs=280", holding_time=25),
}
TRIGGERS = {"periodic": "Periodic", "on-block": "On block"}


def slow_study(workload: Workload) -> Study:
    """Its first point has no moves."""
    moving = [
        f"{{objective='blocking',{trigger},move_time={float(move_time) * workload.holding_time:g}}}"
        for move_time in MOVE_TIMES
        for trigger in (f"period={workload.holding_time / 4:g}", "trigger='on-block'")
    ]
    defrags = listed(["{optimizer='none'}", *moving])
    common = "routing={policy='auto'} output.defrags=false replications=6 run.requests=30000"
    return Study(workload.name, workload.example, f"{workload.settings} defrag={defrags} {common}", QUICK)


def slow_moves(studies: Studies) -> Iterator[Row]:
    for network, workload in SLOW.items():
        still, *points = studies[workload.name].rows("summary")
        instant = dict(zip(TRIGGERS, points, strict=False))
        for position, move_time in enumerate(MOVE_TIMES):
            row = {"Network": network, "No moves": percent_blocked(still), "Move time": move_time}
            for (trigger, title), point in zip(TRIGGERS.items(), points[position * len(TRIGGERS) :], strict=False):
                gain, full_gain = (float(case["blocking_diff"]) for case in (point, instant[trigger]))
                row[title] = percent_blocked(point)
                row[f"{title}: gain left"] = f"{100 * gain / full_gain:.0f}%" if full_gain else ""
            yield row


FAILING = {
    "`cost239`, capacity 100, 200 Erlang": Workload("capacity", "capacity-failures", "traffic.erlangs=200"),
    "`usnet`, 40 wavelengths, 520 Erlang": Workload(
        "wavelength",
        "capacity-failures",
        "model=wavelength network={topology='usnet',wavelengths=40} traffic={erlangs=520}",
    ),
    "`nsfnet22`, 160 slots, 170 Erlang": Workload(
        "flexgrid",
        "capacity-failures",
        f"model=flexgrid network={{topology='nsfnet22',slots=160}} traffic={{erlangs=170{FIVE_WIDTHS}}}",
    ),
}
AFTER_FAILURES = {
    "None": "{optimizer='none'}",
    "`greedy`, on repair": "{optimizer='greedy',trigger='on-repair'}",
    "For `blocking`, on repair": "{objective='blocking',trigger='on-repair'}",
    "For `blocking`, on block": "{objective='blocking',trigger='on-block'}",
}


def after_failures(studies: Studies) -> Iterator[Row]:
    for network, workload in FAILING.items():
        for policy, point in zip(AFTER_FAILURES, studies[workload.name].rows("summary"), strict=True):
            yield {
                "Network": network,
                "Moves": policy,
                "Blocking %": percent_blocked(point),
                "Connections cut": f"{float(point['disrupted']):.0f}",
                "Lost": estimate(point, "dropped", 0),
                "Moves per 100 requests": f"{moves_per_hundred(point):.1f}",
            }


OPERATION = [
    Experiment(
        "failures",
        "What defragmentation is worth where links fail",
        after_failures,
        [
            Study(
                workload.name,
                workload.example,
                f"{workload.settings} defrag={listed(list(AFTER_FAILURES.values()))} output.defrags=false"
                " replications=8 run.duration=80",
                "replications=2 run.duration=5",
                "dropped",
            )
            for workload in FAILING.values()
        ],
        page="guides/failures.md",
    ),
    Experiment(
        "slow-moves",
        "How much of defragmentation's gain survives slow moves",
        slow_moves,
        [
            Study("example", "capacity-slow-moves", "", QUICK, "blocking"),
            *(slow_study(workload) for workload in SLOW.values()),
        ],
        page="guides/slow-moves.md",
    ),
]
