"""The page of `show`, in a real browser."""

import json
import os
import shutil
from pathlib import Path

import networkx
import pytest
from selenium import webdriver
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait
from support import MODELS, small

import defragsim

BROWSER, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
pytestmark = pytest.mark.skipif(not (BROWSER and DRIVER), reason="it needs chromium and chromedriver")

OFFLINE = ["disable-background-networking", "disable-component-update", "disable-sync", "disable-quic", "no-first-run"]
TOOLTIPS = "return [...document.querySelectorAll('[data-link] title')].map(title => title.textContent)"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    for flag in ["headless", "disable-gpu", "window-size=1400,1000", *OFFLINE]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver
        assert driver.get_log("browser") == []


def event_of(scenario, **settings):
    folder = defragsim.run(scenario, {"defrag.optimizer": "greedy", **settings}, "out", report=False).folder
    return [json.loads((folder / f"event-{name}.json").read_text(encoding="utf-8")) for name in ["state", "plan"]]


def visit(browser, state, plan=None):
    defragsim.show(state, plan).save("page.html")
    browser.get(Path("page.html").absolute().as_uri())


def text_of(browser, name):
    return browser.find_element(By.ID, name).text


def after(state, steps):
    moved = {step["connection"]: step for step in steps}
    placed = ["route", "wavelength", "slot"]
    connections = [
        {**one, **{field: value for field, value in moved.get(one["id"], {}).items() if field in placed}}
        for one in state["connections"]
    ]
    return {**state, "connections": connections}


def loads_in(tooltips):
    return [int(text.rsplit(" ", 2)[1].rstrip("%")) for text in tooltips]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("duplex", [False, True])
def test_stepping_shows_each_move_and_the_loads_after_it(browser, model, duplex):
    state, plan = event_of(small(model), **{"network.duplex": duplex, "traffic.load_factor": 0.55 if duplex else 1})
    moves = defragsim.verify(state, plan)["moves"]
    visit(browser, state, plan)
    browser.find_element(By.ID, "next").click()
    assert text_of(browser, "move") == f"Move 1 of {len(moves)}: connection {plan['steps'][0]['connection']}"
    names = [state["links"][link]["target"] for link in plan["steps"][0]["route"]]
    assert " → ".join(names) in text_of(browser, "to")
    assert moves[0]["from"]["route"] in text_of(browser, "from")

    ActionChains(browser).send_keys(Keys.END).perform()
    bandwidth = float(text_of(browser, "bandwidth").split()[0].replace(",", ""))
    assert bandwidth == pytest.approx(plan["bandwidth_after"], abs=0.01)
    # The script keeps its own loads, and the picture of the final state has those of the program.
    shown = loads_in(browser.execute_script(TOOLTIPS))
    picture = defragsim.show(after(state, plan["steps"])).svg
    drawn = [part.split("</title>")[0] for part in picture.split("<title>") if "% full" in part]
    assert shown == pytest.approx(loads_in(drawn), abs=1)


def test_a_large_plan_plays_to_its_end(browser):
    mesh = networkx.connected_watts_strogatz_graph(100, 4, 0.3, seed=1)
    scenario = {
        "model": "wavelength",
        "network": {"topology": mesh, "wavelengths": 96},
        "traffic": {"erlangs": 7000},
        "run": {"warmup": 2.5, "duration": 0.6},
    }
    state, plan = event_of(scenario, **{"defrag.period": 3, "defrag.max_reroutings": 150})
    assert len(state["connections"]) > 5000
    visit(browser, state, plan)
    Select(browser.find_element(By.ID, "speed")).select_by_value("200")
    browser.find_element(By.ID, "play").click()
    WebDriverWait(browser, 60).until(lambda _: text_of(browser, "move").startswith("Move 150 of 150"))
    assert text_of(browser, "play") == "Play"
    browser.find_element(By.ID, "enlarge").click()
    assert browser.find_element(By.ID, "map").size["height"] >= 12 * 400


def test_names_stay_text(browser):
    name = "</script><img src=x onerror='document.title=1'>"
    state = {
        "wavelengths": 1,
        "nodes": [name, "b"],
        "links": [{"source": name, "target": "b"}] * 2,
        "connections": [{"id": name, "source": name, "target": "b", "route": [0], "wavelength": 0}],
    }
    visit(browser, state, {"steps": [{"connection": name, "route": [1], "wavelength": 0}]})
    browser.find_element(By.CSS_SELECTOR, "tbody tr").click()
    assert text_of(browser, "to") == f"To {name} →[link 1] b (wavelength 0)"
    ActionChains(browser).move_to_element_with_offset(browser.find_element(By.ID, "map"), 100, 10).perform()
    assert f"connection {name} from {name} to b" in text_of(browser, "pointed")
    assert browser.title == "defragsim" and not browser.find_elements(By.TAG_NAME, "img")
