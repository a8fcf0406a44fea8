"""The experiment of docs/guides/changing-traffic.md, and its tables: a measured day of Abilene, played hour by hour."""

import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from blocking_experiments import AUTO, NO_MOVES, SHORTEST, TITLES, listed, moves_per_hundred, percent_blocked
from experiment import Experiment, Study
from result_tables import Results, Row, Studies, estimate

HOURS = 24
ERLANGS = 420
REQUESTS = "bandwidth={distribution='weibull',mean=100,cv=0.3},holding={mean=0.25}"
NETWORK = "network={topology='abilene.xml'}"
PLAYED = f"traffic={{erlangs={ERLANGS},matrix='day',matrix_step=1,{REQUESTS}}}"
AVERAGED = f"traffic={{erlangs={ERLANGS},matrix='day',{REQUESTS}}}"
RUNS = "replications=10 run={warmup=5,duration=72}"
QUICK = "replications=2 run.duration=24"
FIGURES = "load-over-cycle blocking-over-cycle"
# The table of the hours leaves out those that block less, in percent.
LEAST_BLOCKING = 0.1

MOVES = {
    NO_MOVES: "None",
    "{effort=1,period=0.25}": "Periodic, for `bandwidth`",
    "{trigger='on-block'}": "On block, for `bandwidth`",
    "{objective='blocking',period=0.25}": "Periodic, for `blocking`",
    "{objective='blocking',trigger='on-block'}": "On block, for `blocking`",
}
ROUTINGS = {"shortest": SHORTEST, "auto": AUTO}


def prepare(network: Path, day: Path, folder: Path) -> None:
    """Copies the files to abilene.xml, and to day/0.xml, day/1.xml and so on."""
    matrices = sorted(day.glob("*.xml"))
    if len(matrices) != HOURS:
        raise OSError(f"{day} has {len(matrices)} XML files; it needs one for each of {HOURS} hours")
    (folder / "day").mkdir(parents=True, exist_ok=True)
    shutil.copyfile(network, folder / "abilene.xml")
    for hour, matrix in enumerate(matrices):
        shutil.copyfile(matrix, folder / f"day/{hour}.xml")


def policies(studies: Studies) -> Iterator[Row]:
    for name, routing in ROUTINGS.items():
        for title, point in zip(MOVES.values(), studies[name].rows("summary"), strict=True):
            yield {
                "Routing": TITLES[routing],
                "Moves": title,
                "Blocking %": percent_blocked(point),
                "Paired change": estimate(point, "blocking_diff", 3, 100),
                "Moves per 100 requests": f"{moves_per_hundred(point):.2f}",
            }


def by_hour(results: Results, moves_position: int, column: str) -> Counter[int]:
    """The sums over all days and replications of one sweep point. A sample ends its hour."""
    samples = list(results.grouped("timeseries", "defrag").values())[moves_position]
    sums: Counter[int] = Counter()
    for sample in samples:
        sums[(round(float(sample["time"])) - 1) % HOURS] += int(sample[column])
    return sums


def busy_hours(studies: Studies) -> Iterator[Row]:
    offered = by_hour(studies["shortest"], 0, "offered")
    blocked_without_moves = by_hour(studies["shortest"], 0, "blocked")
    blocked_with_moves = by_hour(studies["auto"], -1, "blocked")
    for hour, cut in enumerate(studies["cuts"].rows("floor")):
        percent = 100 * blocked_without_moves[hour] / offered[hour]
        if percent < LEAST_BLOCKING:
            continue
        erlangs = ERLANGS * HOURS * offered[hour] / offered.total()
        yield {
            "Hour": str(hour),
            "Erlang": f"{erlangs:.0f}",
            "Tightest cut around": cut["nodes"].replace(";", ", "),
            "Its load %": f"{100 * erlangs / float(cut['saturation_erlangs']):.0f}",
            "Blocking %, no moves": f"{percent:.2f}",
            "Blocking %, `auto` and on block": f"{100 * blocked_with_moves[hour] / offered[hour]:.2f}",
        }


def study(name: str, settings: str, quick: str = QUICK, figures: str = "") -> Study:
    return Study(name, "capacity-day", f"{NETWORK} {settings}", quick, figures)


EACH_HOUR = listed([f"'day/{hour}.xml'" for hour in range(HOURS)])
STILL = f"routing={SHORTEST} defrag={NO_MOVES}"

CHANGING_TRAFFIC = [
    Experiment(
        "abilene-day",
        "Routing and moves over a measured day of Abilene",
        policies,
        [
            *(
                study(name, f"{PLAYED} routing={routing} defrag={listed(list(MOVES))} {RUNS}", figures=FIGURES)
                for name, routing in ROUTINGS.items()
            ),
            study("averaged", f"{AVERAGED} {STILL} {RUNS}"),
            # Only the cuts are read, and those need no long run.
            study(
                "cuts",
                f"{AVERAGED} traffic.matrix={EACH_HOUR} {STILL} output.floor=true replications=1 run={{duration=3}}",
                quick="",
            ),
        ],
        needs_abilene=True,
        page="guides/changing-traffic.md",
        more_tables={"hours.csv": busy_hours},
    )
]
