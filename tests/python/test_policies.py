"""Python functions in sweeps. Each restates a built-in method, and must then give its results."""

import traceback
from pathlib import Path

import pytest
from support import MODELS, small

import defragsim

MEASURED = ["blocked", "mean_hops", "mean_bandwidth", "reroutings"]


def most_room(arrival):
    return max(arrival.candidates, key=lambda candidate: candidate.room)


def first_allowed(observation, mask):
    return mask.argmax()


def assert_two_points_agree(result):
    built_in, custom = result.summary[MEASURED].values.tolist()
    assert built_in == custom and result.summary.blocked[0] > 0
    assert result.summary.blocking_diff[1] == 0


@pytest.mark.parametrize("model", MODELS)
def test_a_routing_policy_is_paired_with_a_built_in_one(model):
    result = defragsim.run(small(model), {"routing.policy": ["least-loaded", most_room], "replications": 2})
    assert list(result.summary["routing.policy"]) == ["least-loaded", "custom:most_room"]
    assert_two_points_agree(result)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("keywords", [{}, {"actions": "route-and-place", "observation": "occupancy"}])
def test_an_agent_is_a_routing_policy(model, keywords):
    agent = defragsim.Agent(first_allowed, **keywords)
    failures = {"mean_uptime": 20, "mean_downtime": 1}
    settings = {"routing": [{"policy": "k-shortest"}, {"policy": agent}], "failures": failures}
    assert_two_points_agree(defragsim.run(small(model), settings))


def test_an_optimizer_and_a_trigger_take_part():
    def lowest_slots(draft):
        for connection in draft.connections():
            (option,) = draft.reroute_options(connection)
            if option.fitting_channels[0] < connection.channel and draft.moves_left > 0:
                draft.reroute(connection, option.route, option.fitting_channels[0])

    def every_fiftieth(activity):
        return activity.offered == 50

    common = {"technique": "push-pull", "max_reroutings": 20}
    built_in = {**common, "optimizer": "oldest-first", "trigger": "arrivals", "every": 50}
    custom = {**common, "optimizer": lowest_slots, "trigger": every_fiftieth}
    result = defragsim.run({**small("flexgrid"), "sweep": {"defrag": [built_in, custom]}})
    assert_two_points_agree(result)
    assert result.summary.reroutings[1] > 0


def test_a_draft_refuses_a_move_that_would_interrupt():
    refusals = []

    def reckless(draft):
        assert draft.waiting is not None and not any(option.fitting_channels for option in draft.route_options())
        oldest = draft.connections()[0]
        with pytest.raises(defragsim.FailedError) as raised:
            draft.reroute(oldest, oldest.route, oldest.channel)
        refusals.append(str(raised.value))

    result = defragsim.run(small("wavelength"), {"defrag.optimizer": reckless, "defrag.trigger": "on-block"})
    assert refusals and all("is in use" in text for text in refusals)
    assert result.runs.reroutings[0] == 0


@pytest.mark.parametrize("key", ["routing.policy", "defrag.optimizer", "defrag.trigger"])
def test_an_exception_comes_back_with_its_traceback_and_saves_nothing(key):
    def faulty(_):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as raised:
        defragsim.run(small("capacity"), {key: faulty, "replications": 4}, "out", jobs=2)
    assert traceback.extract_tb(raised.tb)[-1].name == "faulty"
    assert not list(Path("out/.defragsim/runs").iterdir())


@pytest.mark.parametrize(
    ("key", "function", "error"),
    [
        ("routing.policy", lambda arrival: 0, TypeError),
        ("routing.policy", defragsim.Agent(lambda observation, mask: 0.0), TypeError),
        ("routing.policy", defragsim.Agent(lambda observation, mask: 6), defragsim.InputError),
        ("defrag.optimizer", lambda draft: [], TypeError),
        ("defrag.trigger", lambda activity: None, TypeError),
    ],
)
def test_a_wrong_answer_is_no_silent_refusal(key, function, error):
    with pytest.raises(error):
        defragsim.run(small("capacity"), {key: function})


def test_an_edited_policy_is_never_mixed_with_its_old_runs():
    position = 0

    def policy(arrival):
        return arrival.candidates[position]

    old = defragsim.run(small("capacity"), {"routing.policy": policy, "replications": 2}, "out").runs
    position = -1
    grown = defragsim.run(small("capacity"), {"routing.policy": policy, "replications": 3}, "out").runs
    anew = defragsim.run(small("capacity"), {"routing.policy": policy, "replications": 3}).runs
    assert list(grown.blocked) == list(anew.blocked)
    assert list(grown.blocked[:2]) != list(old.blocked)


def test_functions_of_one_name_stay_apart():
    policies = [lambda arrival: arrival.candidates[0], lambda arrival: None]
    summary = defragsim.run(small("capacity"), {"routing.policy": policies}).summary
    assert list(summary["routing.policy"]) == ["custom:lambda", "custom:lambda-2"]
    assert summary.blocking[0] < summary.blocking[1] == 1
