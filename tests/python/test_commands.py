"""`inspect`, `defrag`, `verify` and the installed command."""

import json
from pathlib import Path

import networkx
import pytest
from support import DATA, command

import defragsim

DETOUR = {
    "nodes": ["a", "b", "c"],
    "links": [{"source": source, "target": target, "capacity": 10} for source, target in ["ac", "cb", "ab"]],
    "connections": [{"id": "c1", "source": "a", "target": "b", "bandwidth": 4.5, "route": [0, 1]}],
}


def test_the_command_has_the_version_and_the_statuses():
    assert command("--version").stdout == f"defragsim {defragsim.__version__}\n"
    assert command("run", "no-such-example").returncode == 2


def test_inspect_agrees_with_the_command_and_with_networkx():
    assert defragsim.inspect("nsfnet") == json.loads(command("inspect", "nsfnet", "--json").stdout)
    graph = networkx.connected_watts_strogatz_graph(30, 4, 0.3, seed=1)
    for source in [graph, networkx.node_link_data(graph, edges="links"), networkx.to_pandas_edgelist(graph)]:
        described = defragsim.inspect(source)
        assert (described["nodes"], described["links"]) == (30, 2 * graph.number_of_edges())
        assert described["diameter"] == networkx.diameter(graph)


def test_a_multigraph_keeps_its_parallel_links_and_a_digraph_its_directions():
    assert defragsim.inspect(networkx.MultiGraph([(0, 1), (0, 1)]))["links"] == 4
    assert defragsim.inspect(networkx.DiGraph([(0, 1), (1, 2), (2, 0)]))["links"] == 3


def test_a_plan_for_a_dictionary_is_verified():
    plan = defragsim.defrag(DETOUR)
    assert plan["steps"] == [{"connection": "c1", "route": [2], "batch": 0}]
    verdict = defragsim.verify(DETOUR, plan)
    assert (verdict["bandwidth_before"], verdict["bandwidth_after"], verdict["saving"]) == (9, 4.5, 0.5)
    assert defragsim.defrag(DETOUR, pin="c1")["steps"] == []
    assert defragsim.defrag(DETOUR, max_reroutings=0)["steps"] == []
    assert not list(Path().iterdir())


def test_defrag_writes_the_plan_of_the_command():
    state = DATA / "tiny1.json"
    plan = defragsim.defrag(state, optimizer="greedy", max_reroutings=2, out="python.json")
    command("defrag", state, "--optimizer=greedy", "--max-reroutings=2", "--out=command.json")
    assert Path("python.json").read_text() == Path("command.json").read_text()
    assert plan == json.loads(Path("command.json").read_text())
    with pytest.raises(defragsim.InputError, match="holds something else"):
        defragsim.defrag(state, out="python.json")


def test_an_invalid_plan_names_its_step():
    with pytest.raises(defragsim.FailedError, match=r"<plan> is invalid: step 1 \(connection c1\)"):
        defragsim.verify(DETOUR, {"steps": [{"connection": "c1", "route": [0]}]})


def test_an_incomplete_drain_has_its_plan():
    assert defragsim.defrag(DETOUR, drain="a>c")["drained_links"] == [0]
    with pytest.raises(defragsim.IncompleteDrainError, match="leaves 1 connection") as raised:
        defragsim.defrag(DETOUR, drain=[0, 2])
    assert raised.value.plan["steps"] == []


@pytest.mark.parametrize(
    ("state", "keywords", "message"),
    [
        (DETOUR, {"effort": 0}, "invalid value '0' for '--effort"),
        (DETOUR, {"optimizer": "best"}, "possible values"),
        (DETOUR, {"pin": ["--force"]}, "no such connection"),
        ({**DETOUR, "links": 3}, {}, "^<state>: this is not a valid state"),
        ({**DETOUR, "nodes": {1, 2}}, {}, "type set"),
        ("--help", {}, "^--help: "),
        (7, {}, "cannot stand in"),
    ],
)
def test_bad_arguments_raise(state, keywords, message):
    with pytest.raises(defragsim.InputError, match=message):
        defragsim.defrag(state, **keywords)


def test_show_draws_what_the_command_draws():
    plan = defragsim.defrag(DATA / "tiny1.json", out="plan.json")
    drawing = defragsim.show(DATA / "tiny1.json", plan)
    for ending in ["svg", "html"]:
        drawing.save(f"python.{ending}")
        command("show", DATA / "tiny1.json", "plan.json", "--out", f"command.{ending}")
        assert Path(f"python.{ending}").read_bytes() == Path(f"command.{ending}").read_bytes()
    assert "<script" not in drawing._repr_html_()
    assert defragsim.inspect(DETOUR)["state"]["connections"] == 1
