"""The experiments of docs/background/blocking.md, and their tables."""

from collections.abc import Iterator
from typing import NamedTuple

import published
from experiment import Experiment, Study
from result_tables import Results, Row, Studies, estimate

QUICK = "replications=2 run.requests=2000"


def percent_blocked(point: Row) -> str:
    return estimate(point, "blocking", scale=100)


def moves_per_hundred(point: Row) -> float:
    return 100 * float(point["reroutings"]) / float(point["offered"])


def microseconds_per_request(results: Results, replications: int, position: int, requests: float) -> float:
    """Of one sweep point, whose runs follow each other. The warm-up counts as time, but not as requests."""
    runs = [row for row in results.rows("timings") if row["kind"] == "run"]
    seconds = [float(row["wall_seconds"]) for row in runs[position * replications :][:replications]]
    return 1e6 * sum(seconds) / (replications * requests)


# Two networks, policy by policy

SHORTEST = "{policy='shortest-available'}"
FIRST_FIT = "{policy='k-shortest',k=50,order='spectrum'}"
AUTO = "{policy='auto'}"
AUTO_OF_FIFTY = "{policy='auto',k=50}"
ADMITTING = "{policy='auto',admission='auto'}"
NO_MOVES = "{optimizer='none'}"
FOR_BANDWIDTH = "{trigger='on-block'}"
FOR_BLOCKING = "{trigger='on-block',objective='blocking'}"

TITLES = {
    SHORTEST: "`shortest-available`",
    FIRST_FIT: "`k-shortest`, 50 routes",
    AUTO: "`auto`",
    AUTO_OF_FIFTY: "`auto`, 50 routes",
    ADMITTING: "`auto`, with admission",
    NO_MOVES: "None",
    FOR_BANDWIDTH: "On block, for `bandwidth`",
    FOR_BLOCKING: "On block, for `blocking`",
}
MESH = "capacity-blocking"
NSFNET = "deeprmsa-nsfnet-100"
NETWORKS = {MESH: "`mesh32-balanced`", NSFNET: "DeepRMSA's NSFNET"}


class Case(NamedTuple):
    example: str
    erlangs: int
    routings: list[str]
    defrag: str


CASES = {
    "mesh-still": Case(MESH, 890, [SHORTEST, AUTO, ADMITTING], NO_MOVES),
    "mesh-bandwidth": Case(MESH, 985, [SHORTEST], FOR_BANDWIDTH),
    "mesh-blocking": Case(MESH, 985, [AUTO], FOR_BLOCKING),
    "nsfnet-still": Case(NSFNET, 250, [FIRST_FIT, SHORTEST, AUTO_OF_FIFTY, AUTO], NO_MOVES),
    "nsfnet-bandwidth": Case(NSFNET, 260, [FIRST_FIT], FOR_BANDWIDTH),
    "nsfnet-blocking": Case(NSFNET, 260, [AUTO], FOR_BLOCKING),
}


def policies(studies: Studies) -> Iterator[Row]:
    for name, case in CASES.items():
        results = studies[name]
        for position, (routing, point) in enumerate(zip(case.routings, results.rows("summary"), strict=True)):
            time = microseconds_per_request(results, int(point["replications"]), position, float(point["offered"]))
            yield {
                "Network": NETWORKS[case.example],
                "Erlang": str(case.erlangs),
                "Routing": TITLES[routing],
                "Moves": TITLES[case.defrag],
                "Blocking %": percent_blocked(point),
                "Moves per 100 requests": f"{moves_per_hundred(point):.1f}",
                "Tightest cut %": f"{100 * float(point['cut_blocking']):.2f}",
                "µs per request": f"{time:.1f}",
            }


# The load at 1% blocking, against the moves


def periodic(settings: str, holding_time: float, periods: list[float]) -> list[str]:
    """`periods` are in mean holding times."""
    return [f"{{{settings},period={period * holding_time:g}}}" for period in periods]


class Family(NamedTuple):
    """Policies that one line of the figure joins."""

    title: str
    routing: str
    defrags: list[str]


def families(usual_routing: str, holding_time: float, effort: int) -> dict[str, Family]:
    """`usual_routing` is the best that needs no prices."""
    return {
        "usual": Family("Usual routing, no moves", usual_routing, [NO_MOVES]),
        "greedy": Family("Periodic greedy", usual_routing, periodic("optimizer='greedy'", holding_time, [1, 0.25])),
        "bandwidth": Family(
            "Periodic auto, for bandwidth", usual_routing, periodic(f"effort={effort}", holding_time, [2, 1])
        ),
        "greedy-on-block": Family("On-block greedy", usual_routing, ["{optimizer='greedy',trigger='on-block'}"]),
        "bandwidth-on-block": Family("On-block auto, for bandwidth", usual_routing, [FOR_BANDWIDTH]),
        "auto": Family("Routing auto, no moves", AUTO, [NO_MOVES]),
        "admission": Family("Routing and admission auto, no moves", ADMITTING, [NO_MOVES]),
        "blocking": Family(
            "Routing auto, periodic, for blocking", AUTO, periodic("objective='blocking'", holding_time, [1, 0.25])
        ),
        "blocking-on-block": Family("Routing auto, on-block, for blocking", AUTO, [FOR_BLOCKING]),
    }


class Sweep(NamedTuple):
    example: str
    first_load: int
    families: dict[str, Family]


SWEEPS = {
    "mesh": Sweep(MESH, 910, families(SHORTEST, holding_time=1, effort=1)),
    "nsfnet": Sweep(NSFNET, 270, families(FIRST_FIT, holding_time=25, effort=1)),
}


def load_by_moves(studies: Studies) -> Iterator[Row]:
    for network, sweep in SWEEPS.items():
        for name, family in sweep.families.items():
            for point in studies[f"{network}-{name}"].rows("summary"):
                yield {
                    "Network": NETWORKS[sweep.example],
                    "Policy": family.title,
                    "Moves per 100 requests": f"{moves_per_hundred(point):.1f}",
                    "Carried Erlang": estimate(point, "mean_connections", 1),
                }


# The published settings

# Where all published loads block little, a further one at which first-fit on 50 routes blocks about 1%.
HIGHER_LOADS = {
    "gcn-rmsa-cost239-100": 565,
    "gcn-rmsa-usnet-100": 455,
    "maskrsa-jpn48-80": 210,
    "ptrnet-rsa-cost239-40": 505,
    "ptrnet-rsa-nsfnet-80": 285,
    "ptrnet-rsa-cost239-80": 585,
}
BASELINES = {
    "`k-shortest`": "policy='k-shortest',k=50,order='spectrum'",
    "`best-fit`": "policy='k-shortest',k=50,order='spectrum',assignment='best-fit'",
    "`exact-fit`": "policy='k-shortest',k=50,order='spectrum',assignment='exact-fit'",
    "`ff-ksp`": "policy='ff-ksp',k=50",
    "`ff-ksp`, 5 routes": "policy='ff-ksp',k=5",
    "`least-loaded`, 5 routes": "policy='least-loaded',k=5",
    "`widest-shortest`": "policy='widest-shortest',k=50",
    "`shortest-available`": "policy='shortest-available'",
    "`mscl`, 5 routes": "policy='mscl',k=5",
}


def best_published(figures: published.Blocking) -> float:
    means = (figures.five_by_length[0], figures.five_by_hops[0], figures.fifty_by_hops[0])
    return min(figures.agent, figures.first_fit, *means)


def loads_of(setting: str) -> list[int]:
    """First the published load whose best figure is nearest 1%; of equals, the highest."""
    by_load = published.DOHERTY[setting]
    nearest = min(by_load, key=lambda load: (abs(best_published(by_load[load]) - 1), -load))
    return [nearest, HIGHER_LOADS[setting]] if setting in HIGHER_LOADS else [nearest]


def published_settings(studies: Studies) -> Iterator[Row]:
    for setting, by_load in published.DOHERTY.items():
        for (load,), (auto, *others) in studies[setting].grouped("summary", "traffic.erlangs").items():
            name, best = min(zip(BASELINES, others, strict=True), key=lambda pair: float(pair[1]["blocking"]))
            figures = by_load.get(int(load))
            yield {
                "Setting": setting,
                "Erlang": load,
                "Best published": f"{best_published(figures):.2f}" if figures else "",
                "Our best baseline": name,
                "Its blocking": percent_blocked(best),
                "`auto`": percent_blocked(auto),
                "Paired difference": estimate(best, "blocking_diff", scale=-100),
            }


# Networks on which nothing was fitted

WEIBULL = ",bandwidth={distribution='weibull',mean=10,cv=0.3}"
RATES = ",bandwidth={distribution='uniform',low=25,high=100,step=1}"
THREE_SIZES = ",bandwidth={distribution='choice',values=[10,40,100],weights=[6,3,1]}"
FIVE_WIDTHS = ",bandwidth={distribution='choice',values=[1,2,4,8,16]}"
MODULATED = (
    "slots=100,guard_slots=1,modulations=[{efficiency=4,reach_km=625},{efficiency=3,reach_km=1250},"
    "{efficiency=2,reach_km=2500},{efficiency=1}]"
)


class Workload(NamedTuple):
    model: str
    topology: str
    erlangs: int
    """About where the objective `bandwidth` blocks 1%."""
    title: str
    network: str
    sizes: str = ""

    def study(self, name: str, routing: str, defrag: str) -> Study:
        settings = (
            f"model={self.model} network={{topology='{self.topology}',{self.network}}}"
            f" traffic={{erlangs={self.erlangs}{self.sizes}}} routing={routing} defrag={defrag}"
            " replications=6 run.requests=40000"
        )
        return Study(self.study_name(name), MESH, settings, QUICK)

    def study_name(self, name: str) -> str:
        return f"{self.model}-{self.topology}-{name}"


UNSEEN = [
    Workload("capacity", "usnet", 115, "100, Weibull sizes", "capacity=100", WEIBULL),
    Workload("capacity", "cost239", 225, "100, Weibull sizes", "capacity=100", WEIBULL),
    Workload("capacity", "germany50", 310, "400, sizes 10, 40 and 100", "capacity=400", THREE_SIZES),
    Workload("wavelength", "usnet", 580, "40 wavelengths", "wavelengths=40"),
    Workload("wavelength", "cost239", 405, "8 wavelengths on 2 fibres", "wavelengths=8,fibers=2"),
    Workload("wavelength", "germany50", 375, "32 wavelengths, duplex", "wavelengths=32,duplex=true"),
    Workload("flexgrid", "usnet", 185, "100 slots, 25 to 100 Gbit/s", MODULATED, RATES),
    Workload("flexgrid", "cost239", 570, "160 slots, widths 1 to 16", "slots=160", FIVE_WIDTHS),
    Workload("flexgrid", "jpn48", 270, "100 slots, 25 to 100 Gbit/s", MODULATED, RATES),
]


def unseen_networks(studies: Studies) -> Iterator[Row]:
    for workload in UNSEEN:
        (before,) = studies[workload.study_name("bandwidth")].rows("summary")
        (after,) = studies[workload.study_name("blocking")].rows("summary")
        ratios = (float(after[metric]) / max(float(before[metric]), 1e-12) for metric in ("blocking", "reroutings"))
        blocking_change, moves_change = (f"{100 * (ratio - 1):+.0f}%" for ratio in ratios)
        yield {
            "Model": workload.model,
            "Network": f"`{workload.topology}`",
            "Links": workload.title,
            "Erlang": str(workload.erlangs),
            "Tightest cut %": f"{100 * float(after['cut_blocking']):.2f}",
            "Blocking %, before": percent_blocked(before),
            "Blocking %, after": percent_blocked(after),
            "Change in blocking": blocking_change,
            "Moves per 100, before": f"{moves_per_hundred(before):.1f}",
            "Moves per 100, after": f"{moves_per_hundred(after):.1f}",
            "Change in moves": moves_change,
        }


def listed(values: list[str]) -> str:
    return f"[{','.join(values)}]"


BLOCKING = [
    Experiment(
        "blocking-policies",
        "Routing, admission and moves that aim at blocking, on two networks",
        policies,
        [
            Study(
                name,
                case.example,
                f"traffic.erlangs={case.erlangs} routing={listed(case.routings)} defrag={case.defrag}"
                " output={floor=true,defrags=false} replications=10 run.requests=200000",
                QUICK,
            )
            for name, case in CASES.items()
        ],
        page="background/blocking.md",
    ),
    Experiment(
        "blocking-moves",
        "The carried load at 1% blocking, against the moves",
        load_by_moves,
        [
            Study(
                f"{network}-{name}",
                sweep.example,
                f"traffic.erlangs={sweep.first_load} routing={family.routing} defrag={listed(family.defrags)}"
                " target.blocking=0.01 output={defrags=false} replications=6 run.requests=25000",
                QUICK,
            )
            for network, sweep in SWEEPS.items()
            for name, family in sweep.families.items()
        ],
        page="background/blocking.md",
    ),
    Experiment(
        "blocking-published",
        "The policy auto in the 14 settings of Doherty et al.",
        published_settings,
        [
            Study(
                setting,
                setting,
                f"traffic.erlangs={listed([str(load) for load in loads_of(setting)])}"
                f" routing={listed([AUTO_OF_FIFTY, *(f'{{{baseline}}}' for baseline in BASELINES.values())])}"
                " replications=5 run.requests=10000",
                "replications=2 run={warmup=10,requests=200}",
            )
            for setting in published.DOHERTY
        ],
        page="background/blocking.md",
    ),
    Experiment(
        "blocking-unseen",
        "The two objectives on nine networks on which nothing was fitted",
        unseen_networks,
        [
            study
            for workload in UNSEEN
            for study in (
                workload.study("bandwidth", SHORTEST, FOR_BANDWIDTH),
                workload.study("blocking", AUTO, FOR_BLOCKING),
            )
        ],
        page="background/blocking.md",
    ),
]
