"""The tables of docs/background/baselines.md."""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import published
from result_tables import Results, Row, Studies, estimate

# In the order of the studies' sweep, and of the figures in `published.Blocking`.
ROUTINGS = ("5 by length", "5 by hops", "50 by hops")
DEEPDEFRAG_TITLES = {"none": "None", "of-ff": "OF-FF(10, 10)", "exhaustive": "Exhaustive"}
# DeepDefrag's stored figures are simple fractions of 101 without moves, and of 51 with one move a
# request. So its episodes had this many steps.
EPISODE_STEPS = 100


@dataclass
class Comparison:
    """One load of one setting under one routing."""

    setting: str
    load: int
    theirs: float
    deviation: float
    point: Row

    def agrees(self) -> bool:
        """The 0.01 is their last printed digit: some deviations are printed as 0."""
        ours = 100 * float(self.point["blocking"])
        return abs(ours - self.theirs) <= 2 * self.deviation + 0.01


def comparisons(studies: Studies) -> Iterator[dict[str, Comparison]]:
    """For each load of each setting, by routing."""
    for setting, loads in published.DOHERTY.items():
        points = studies[setting].grouped("summary", "traffic.erlangs")
        for load, paper in loads.items():
            figures = (paper.five_by_length, paper.five_by_hops, paper.fifty_by_hops)
            cases = zip(ROUTINGS, figures, points[(str(load),)], strict=True)
            yield {
                routing: Comparison(setting, load, theirs, deviation, point)
                for routing, (theirs, deviation), point in cases
            }


def agreement(studies: Studies) -> Iterator[Row]:
    loads = list(comparisons(studies))
    for routing in ROUTINGS:
        missed: dict[str, list[str]] = {}
        for case in (by_routing[routing] for by_routing in loads):
            if not case.agrees():
                missed.setdefault(case.setting, []).append(str(case.load))
        agreeing = len(loads) - sum(map(len, missed.values()))
        others = (f"`{setting}` at {', '.join(own)}" for setting, own in missed.items())
        yield {
            "Routes": routing,
            "Loads that agree": f"{agreeing} of {len(loads)}",
            "The others, in Erlang": "; ".join(others),
        }


def blocking(studies: Studies) -> Iterator[Row]:
    for by_routing in comparisons(studies):
        first = by_routing[ROUTINGS[0]]
        paper = published.DOHERTY[first.setting][first.load]
        row = {
            "Setting": first.setting,
            "Erlang": str(first.load),
            "Paper's agent": f"{paper.agent:.2f}",
            "Paper's first-fit": f"{paper.first_fit:.2f}",
        }
        for routing, case in by_routing.items():
            mark = "" if case.agrees() else " †"
            row[f"{routing}, XLRON"] = f"{case.theirs:.2f} ({case.deviation:.2f})"
            row[f"{routing}, ours"] = estimate(case.point, "blocking", scale=100) + mark
        yield row


def difference(ours: float, theirs: float) -> str:
    return f"{100 * (ours / theirs - 1):+.1f}"


def deepdefrag(studies: Studies) -> Iterator[Row]:
    for name, title in DEEPDEFRAG_TITLES.items():
        for point in studies[f"deepdefrag-{name}"].rows("summary"):
            theirs = published.DEEPDEFRAG[name][int(point["traffic.erlangs"])]
            yield {
                "Defragmentation": title,
                "Erlang": point["traffic.erlangs"],
                "Blocking %, theirs": f"{theirs:.2f}",
                "Blocking %, ours": estimate(point, "blocking", scale=100),
                "Difference, % of theirs": difference(100 * float(point["blocking"]), theirs),
                "Moves per request": f"{float(point['reroutings']) / float(point['offered']):.1f}",
            }


def steps_by_load(results: Results) -> dict[int, list[str]]:
    """What DeepDefrag counts as steps, in order: "accepted", "blocked" or "move"."""
    events = results.stream("defrags")
    moves = {(event["run"], event["time"]): int(event["reroutings"]) for event in events}
    steps: dict[int, list[str]] = defaultdict(list)
    for request in results.stream("requests"):
        if request["warmup"] == "false":
            own = steps[int(request["traffic.erlangs"])]
            own.append("accepted" if request["accepted"] == "true" else "blocked")
            own += ["move"] * moves.get((request["run"], request["arrival"]), 0)
    return dict(steps)


def notebook_average(steps: list[str]) -> float:
    """The mean over whole episodes of their blocked requests over their arrivals plus one."""
    starts = range(0, len(steps) - EPISODE_STEPS + 1, EPISODE_STEPS)
    episodes = (steps[start : start + EPISODE_STEPS] for start in starts)
    return statistics.fmean(
        episode.count("blocked") / (EPISODE_STEPS - episode.count("move") + 1)
        for episode in episodes
    )


def exhaustive(studies: Studies) -> Iterator[Row]:
    for load, steps in steps_by_load(studies["deepdefrag-exhaustive"]).items():
        theirs = published.DEEPDEFRAG["exhaustive"][load]
        ours = 100 * notebook_average(steps)
        yield {
            "Erlang": str(load),
            "Ours by their average, %": f"{ours:.2f}",
            "Difference, % of theirs": difference(ours, theirs),
        }


def repacking(studies: Studies) -> Iterator[Row]:
    for point in studies["repack"].rows("summary"):
        optimizer = point["defrag.optimizer"]
        is_published = optimizer == "repack"
        gain = estimate(point, "load_gain", 1, 100) if point["load_gain"] else ""
        yield {
            "Optimizer": optimizer,
            "Erlang, theirs": str(published.REPACKED_ERLANGS) if is_published else "",
            "Erlang, ours": estimate(point, "target_erlangs", 1),
            "More load %, theirs": str(published.REPACKED_GAIN) if is_published else "",
            "More load %, ours": gain,
        }
