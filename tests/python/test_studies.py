"""`run` and `load`."""

import copy
import gc
import pickle
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import networkx
import numpy as np
import pandas
import pytest
from support import DATA, command, erlang_b, small

import defragsim


def test_it_writes_the_same_files_as_the_command():
    settings = {"traffic.load_factor": np.array([0.5, 0.7]), "replications": np.int64(2), "run.duration": "3"}
    result = defragsim.run("starter", settings=settings, out="python")
    flags = ["traffic.load_factor=[0.5,0.7]", "replications=2", "run.duration=3"]
    assert command("run", "starter", "--out", "command", *(f"--set={flag}" for flag in flags)).returncode == 0
    for name in ["summary.csv", "runs.csv", "defrags.csv", "manifest.json", "report.html"]:
        assert Path("python", name).read_bytes() == Path("command", name).read_bytes()
    assert list(result.summary["defrag.optimizer"]) == ["none", "greedy"] * 2
    pandas.testing.assert_frame_equal(result.links, defragsim.load("command").links)


def test_a_dictionary_with_a_graph_meets_erlangs_formula():
    link = networkx.DiGraph([("a", "b", {"capacity": np.float64(10)})])
    scenario = {"replications": 10, "network": {"topology": link}, "traffic": {"erlangs": 8}, "run": {"duration": 2000}}
    (point,) = defragsim.run(scenario).summary.itertuples()
    assert point.blocking_ci_low < erlang_b(10, 8) < point.blocking_ci_high


def test_graphs_can_be_swept_and_count_by_their_content():
    ring, grid = networkx.cycle_graph(6), networkx.grid_2d_graph(2, 3)
    ring.name = "ring"
    scenario = {"network": {"capacity": 5}, "traffic": {"erlangs": 30}}
    result = defragsim.run(scenario, {"network.topology": [ring, grid]}, "out")
    assert list(result.summary["network.topology"]) == ["graph:ring", "graph:unnamed"]
    assert list(result.links.groupby("run").size()) == [12, 14]
    ring.add_edge(0, 3)
    with pytest.raises(defragsim.InputError, match="holds other results.*graph:ring"):
        defragsim.run(scenario, {"network.topology": [ring, grid]}, "out")


@pytest.mark.parametrize("as_matrix", [False, True])
def test_tables_stand_in_for_files(as_matrix):
    links = pandas.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "capacity": [5, 7]})
    demands = pandas.DataFrame({"source": ["c"], "target": ["b"], "demand": [1]}, index=[41])
    if as_matrix:
        demands = pandas.DataFrame(0, index=list("abc"), columns=list("abc"))
        demands.loc["c", "b"] = 1
    result = defragsim.run({"network": {"topology": links}, "traffic": {"erlangs": 3, "matrix": demands}})
    used = result.links[result.links.utilization > 0]
    assert used[["source", "target", "capacity"]].values.tolist() == [["c", "b", 7]]


def test_names_come_back_as_they_were():
    names = ["007", "NA", "=1+1", "'@a", "1e3", "<b>"]
    ring = networkx.cycle_graph(names)
    settings = {"network.topology": ring, "output.requests": True, "replications": 1}
    result = defragsim.run("starter", settings)
    assert set(result.links.source) == set(names)
    assert all(isinstance(route, str) for route in result.requests.links.dropna())
    assert result.requests.accepted.dtype == bool
    assert "<b>" not in result._repr_html_()


def test_numbers_are_read_to_the_last_digit():
    result = defragsim.run(small("capacity"), {"replications": 30})
    assert list(result.runs.blocking) == list(result.runs.blocked / result.runs.offered)


def test_a_notebook_shows_the_curve():
    result = defragsim.run("starter", {"replications": 2}, report=False)
    assert result.figures["blocking"].svg in result._repr_html_()
    assert repr(result).splitlines()[0].split()[:2] == ["load_factor", "optimizer"]
    result.figures["blocking"].save("blocking.svg")
    assert Path("blocking.svg").read_text().startswith("<svg")


@pytest.mark.parametrize("example", ["layout-methods", "topology-methods"])
def test_the_planning_models_run_too(example):
    settings = {"plan.optimizer": "auto", "plan.effort": 1, "replications": 1, "network.topology": "net2"}
    result = defragsim.run(example, settings)
    assert set(result.periods.status) <= {"optimal", "feasible", "infeasible"}
    assert "solved %" in repr(result)


@pytest.mark.parametrize("setting", ["traffic.erlang=5", "traffic.load_factor=-1", "network.topology=missing.csv"])
def test_bad_input_raises_the_message_of_the_command(setting):
    key, value = setting.split("=")
    with pytest.raises(defragsim.InputError) as raised:
        defragsim.run("starter", {key: value})
    assert command("run", "starter", "--set", setting).stderr == f"error: {raised.value}\n"
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


@pytest.mark.parametrize(
    ("scenario", "settings", "message"),
    [
        ({"network": {"topologie": "nsfnet"}}, None, "^<scenario>: unknown key `network.topologie`"),
        (3, None, "no scenario"),
        ("starter", ["seed"], "holds no settings"),
        ("starter", {"defrag.optimizer": None}, 'write "none"'),
        ("starter", {"seed": {1, 2}}, "give a list"),
        ("starter", {"seed": True}, "seed cannot be true"),
        ("starter", {"seed": len}, "seed cannot be a function"),
        ("starter", {"traffic.erlangs": float("nan")}, "finite"),
        ("starter", {"network.topology": networkx.Graph([(1, 2, {"length": -3})])}, r"graph:unnamed, links\[0\]"),
        ("starter", {"network.topology": networkx.Graph([(1, "1")])}, "graph:unnamed"),
    ],
)
def test_values_that_no_file_could_hold_are_refused(scenario, settings, message):
    with pytest.raises(defragsim.InputError, match=message):
        defragsim.run(scenario, settings)


def test_warnings_point_at_the_caller():
    with pytest.warns(defragsim.DefragsimWarning, match="too few") as caught:
        defragsim.run(small("capacity", requests=100))
    assert {warning.filename for warning in caught} == {__file__}


def test_a_result_never_shows_the_tables_of_a_later_study():
    first = defragsim.run(small("capacity"), out="out")
    second = defragsim.run(small("capacity"), {"seed": 2}, out="out", force=True)
    assert first.runs.blocked[0] != second.runs.blocked[0]
    with pytest.raises(defragsim.FailedError, match="no longer holds"):
        first.table("links")


def test_a_temporary_folder_lasts_as_long_as_its_result():
    result = defragsim.run(small("capacity"))
    folder = result.folder
    assert folder.is_dir() and not list(Path().iterdir())
    assert copy.copy(result.summary).offered[0] == 1500
    del result
    gc.collect()
    assert not folder.exists()


def test_folders_of_the_first_release_load():
    manifests = list((DATA / "format1").rglob("manifest.json"))
    assert manifests
    for manifest in manifests:
        result = defragsim.load(manifest.parent)
        assert len(result.runs) == result.manifest["finished_runs"]
        assert all(len(result.table(name).columns) > 1 for name in result.table_names)


def test_progress_is_shown_and_other_threads_go_on(capsys):
    reports = []
    ticks = []
    is_running = True

    def tick():
        while is_running:
            ticks.append(len(reports))
            time.sleep(0.001)

    thread = threading.Thread(target=tick)
    thread.start()
    defragsim.run(small("capacity", 500_000), {"replications": 2}, progress=lambda *report: reports.append(report))
    is_running = False
    thread.join()
    assert reports == sorted(reports) and reports[-1] == (pytest.approx(2), 2)
    assert len(set(ticks)) > 1
    defragsim.run(small("capacity"), progress=True)
    assert "1 run: 100%" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_ctrl_c_stops_a_search_and_keeps_only_whole_runs():
    # The second point would search for hours.
    script = f"""
import defragsim
settings = {{"defrag.effort": [1, 1_000_000], "run": {{"warmup": 0, "duration": 3}}, "defrag.period": 3}}
scenario = {{**{small("capacity")}, "network": {{"topology": "mesh32"}}, "traffic": {{"erlangs": 1100,
    "bandwidth": {{"distribution": "weibull"}}}}}}
def tell(done, planned):
    if done >= 1:
        print("one is done", flush=True)
try:
    defragsim.run(scenario, settings, "out", jobs=2, progress=tell)
except KeyboardInterrupt:
    reports = []
    defragsim.run(scenario, settings | {{"defrag.effort": [1]}}, "out", progress=lambda *report: reports.append(report))
    print("left to do:", reports[-1][1])
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            while not list(Path("out/.defragsim/runs").iterdir()):
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    # A saved run of the second point would have made the folder one of other results.
    assert output.endswith("left to do: 0\n")


def test_a_stopped_study_says_how_to_finish_it():
    def stop(done, planned):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        defragsim.run(small("capacity", 10**10), out="out", progress=stop)
    with pytest.raises(defragsim.InputError, match="was stopped"):
        defragsim.load("out")


def test_a_missing_extra_is_named():
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["gymnasium"] = None
import defragsim
result = defragsim.run({small("capacity")})
print(result)
for use in ["result.summary", "import defragsim.envs"]:
    try:
        exec(use)
    except ImportError as error:
        print(error)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "blocking %" in output and "defragsim[pandas]" in output and "defragsim[gymnasium]" in output


@pytest.mark.parametrize(
    ("text", "keywords"),
    [
        ("1,2,5\n2,3,5\n3,4,5\n4,1,5\n", {"header": None}),
        ("1,2,5\n2,3,5\n3,4,5\n4,1,5\n", {"header": None, "index_col": 0}),
        ("source,target,km\n1,2,5\n2,3,5\n3,1,5\n4,,\n", {}),
        ('source,target\n"#1",b\nb,c\n', {}),
        ("0,7,0\n7,0,9\n0,9,0\n", {"header": None}),
    ],
)
def test_a_table_of_links_is_read_as_its_file_is(text, keywords):
    Path("links.csv").write_text(text)
    of_table, of_file = (
        defragsim.inspect(source, links=True) for source in [pandas.read_csv("links.csv", **keywords), "links.csv"]
    )
    assert (of_table["nodes"], of_table["links"]) == (of_file["nodes"], of_file["links"])


@pytest.mark.parametrize(
    "matrix",
    [
        pandas.DataFrame([(1, 3, 5)]),
        pandas.DataFrame([[0, 0, 0], [0, 0, 5], [0, 0, 0]], index=[2, 1, 3], columns=[" 1", " 2", " 3"]),
        pandas.DataFrame([[0, 0, 0, 0], [0, 0, 5, 5], [0, 0, 0, 0]], index=[2, 1, 3], columns=[1, 2, 3, "Total"]),
    ],
)
def test_a_table_of_demands_keeps_its_nodes(matrix):
    scenario = {
        "network": {"topology": networkx.cycle_graph(4), "capacity": 5},
        "traffic": {"erlangs": 3, "matrix": matrix},
        "run": {"requests": 100},
        "output": {"requests": True},
    }
    requests = defragsim.run(scenario).requests
    assert set(zip(requests.source, requests.target, strict=True)) == {("1", "3")}


def test_a_table_that_could_be_a_list_or_a_matrix_is_refused():
    with pytest.raises(defragsim.InputError, match="a list or a matrix"):
        defragsim.inspect(pandas.DataFrame([(1, 2, 5), (2, 3, 5), (3, 1, 5)]))


def test_a_result_without_a_folder_survives_pickling():
    result = defragsim.run(small("capacity"))
    links = result.links
    pickled = pickle.dumps(result)
    del result
    restored = pickle.loads(pickled)
    pandas.testing.assert_frame_equal(restored.links, links)
    assert "<svg" in restored.figures["blocking"].svg


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_ctrl_c_reaches_an_endless_function():
    script = f"""
import os, signal, time, defragsim
def endless(draft):
    os.kill(os.getpid(), signal.SIGINT)
    while True:
        time.sleep(0.01)
try:
    defragsim.run({small("capacity")}, {{"defrag.optimizer": endless, "defrag.period": 1}}, "out")
except KeyboardInterrupt:
    print(len(defragsim.run({small("capacity")}, out="out", force=True).runs))
"""
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=False)
    assert (process.returncode, process.stdout) == (0, "1\n")
