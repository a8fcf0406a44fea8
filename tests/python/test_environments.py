"""The environments, against Gymnasium's checker, against studies, and against their own occupancy."""

import copy
import itertools

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from support import MODELS, small

import defragsim

PROVISIONING = "defragsim/Provisioning-v0"
DEFRAGMENTATION = "defragsim/Defragmentation-v0"
BOTH = [PROVISIONING, DEFRAGMENTATION]


def make(name, model, settings=None, requests=1500, **keywords):
    return gymnasium.make(name, scenario=small(model, requests), settings=settings, **keywords).unwrapped


def first_allowed(env):
    return env.action_masks().argmax()


def last_action(env):
    return env.action_space.n - 1


def teacher(env):
    return env.teacher_action()


def play(env, policy, seed=7):
    """Returns the actions, the rewards and the last info."""
    env.reset(seed=seed)
    actions, rewards = [], []
    truncated = False
    while not truncated:
        actions.append(policy(env))
        _, reward, terminated, truncated, info = env.step(actions[-1])
        rewards.append(reward)
        assert not terminated and not info["invalid_action"]
    return actions, rewards, info


def study(model, settings, requests=1500):
    return defragsim.run(small(model, requests), {**settings, "seed": 7, "output.requests": True}, report=False)


def assert_same_run(env, info, result):
    (run,) = result.runs.to_dict("records")
    assert (info["offered"], info["blocked"]) == (run["offered"], run["blocked"])
    for name in ["mean_bandwidth", "mean_hops", "reroutings"]:
        assert env.metrics()[name] == run[name]


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("observation", ["features", "occupancy"])
def test_gymnasiums_checker_passes(name, model, observation):
    check_env(make(name, model, observation=observation))


@pytest.mark.parametrize("name", BOTH)
def test_the_default_scenario_passes_too(name):
    check_env(gymnasium.make(name).unwrapped)


VARIATIONS = [
    {},
    {"routing.k": 3, "routing.metric": "length", "network.duplex": True, "traffic.load_factor": 0.6},
    {"failures": {"mean_uptime": 20, "mean_downtime": 1}},
    {"defrag.optimizer": "greedy"},
    {"defrag.optimizer": "greedy", "defrag.trigger": "on-block"},
    {"defrag.optimizer": "greedy", "defrag.trigger": "on-block", "defrag.move_time": 0.02},
]
OPTICAL_VARIATIONS = [
    ("wavelength", {"routing.assignment": "most-used", "network.fibers": 2, "traffic.load_factor": 2.3}),
    ("wavelength", {"routing.assignment": "random"}),
    ("wavelength", {"traffic": {"process": "add-drop", "demands": 200}}),
    ("flexgrid", {"routing.assignment": "random", "defrag.optimizer": "greedy", "defrag.trigger": "on-block"}),
    ("flexgrid", {"routing.assignment": "best-fit", "routing.order": "spectrum"}),
]


@pytest.mark.parametrize(("model", "settings"), [*itertools.product(MODELS, VARIATIONS), *OPTICAL_VARIATIONS])
def test_the_first_allowed_action_is_k_shortest(model, settings):
    env = make(PROVISIONING, model, settings)
    actions, rewards, info = play(env, first_allowed)
    result = study(model, {**settings, "routing.policy": "k-shortest"})
    assert_same_run(env, info, result)
    assert info["blocked"] > 0
    if "defrag.move_time" not in settings:
        accepted = result.requests.query("not warmup").accepted
        assert [action != last_action(env) for action in actions] == list(accepted)
        assert rewards == [1 if one else -1 for one in accepted]


TEACHERS = [
    *itertools.product(MODELS, ["k-shortest", "least-loaded", "auto"]),
    ("wavelength", "ff-ksp"),
    ("flexgrid", "ff-ksp"),
    ("flexgrid", "mscl"),
    ("flexgrid", "widest-shortest"),
]


@pytest.mark.parametrize(("model", "policy"), TEACHERS)
def test_following_a_routing_teacher_is_its_study(model, policy):
    env = make(PROVISIONING, model, {"routing.k": 4}, teacher=policy, actions="route-and-place", play_warmup=True)
    _, _, info = play(env, teacher)
    assert_same_run(env, info, study(model, {"routing.k": 4, "routing.policy": policy}))


@pytest.mark.parametrize("model", MODELS)
def test_a_teacher_may_refuse_and_make_room(model):
    settings = {"routing": {"policy": "auto", "k": 4, "admission": "auto"}}
    settings["defrag"] = {"trigger": "on-block", "objective": "blocking"}
    env = make(PROVISIONING, model, settings, actions="route-and-place", play_warmup=True)
    _, _, info = play(env, teacher)
    assert_same_run(env, info, study(model, settings))


@pytest.mark.parametrize(
    ("model", "policy"),
    [*itertools.product(MODELS, ["shortest-available", "widest-shortest", "auto"]), ("wavelength", "first-wavelength")],
)
def test_a_teacher_of_all_routes_keeps_to_the_candidates(model, policy):
    def teacher_who_wastes_no_room(env):
        assert (teacher(env) == last_action(env)) == (first_allowed(env) == last_action(env))
        return teacher(env)

    _, _, info = play(make(PROVISIONING, model, teacher=policy), teacher_who_wastes_no_room)
    assert info["blocked"] > 0


@pytest.mark.parametrize("model", MODELS)
def test_always_going_on_is_a_run_without_moves(model):
    env = make(DEFRAGMENTATION, model)
    _, rewards, info = play(env, last_action)
    assert_same_run(env, info, study(model, {}))
    assert len(rewards) == 1500 and sum(rewards) == -info["blocked"]


@pytest.mark.parametrize(("model", "optimizer"), list(itertools.product(MODELS, ["greedy", "auto"])))
def test_following_an_optimizer_on_block_is_its_study(model, optimizer):
    settings = {"defrag.trigger": "on-block"}
    env = make(DEFRAGMENTATION, model, settings, teacher=optimizer, play_warmup=True, moves_shown=2)
    _, _, info = play(env, teacher)
    assert_same_run(env, info, study(model, {**settings, "defrag.optimizer": optimizer}))
    assert info["reroutings"] == env.metrics()["reroutings"] > 0


MOVE_RULES = [
    *itertools.product(MODELS, [{}, {"network.duplex": True, "failures": {"mean_uptime": 9, "mean_downtime": 1}}]),
    ("capacity", {"defrag.objective": "blocking", "defrag.trigger": "on-block", "defrag.optimizer": "auto"}),
    ("wavelength", {"defrag.self_overlap": True, "network.fibers": 2, "routing.policy": "k-shortest"}),
    ("flexgrid", {"defrag.self_overlap": True, "defrag.max_reroutings": 1}),
    ("flexgrid", {"defrag.technique": "push-pull"}),
    ("flexgrid", {"defrag.technique": "hop-tuning", "defrag.period": 0.1}),
]


@pytest.mark.parametrize(("model", "settings"), MOVE_RULES)
def test_the_checker_accepts_every_move_that_is_offered(model, settings):
    env = make(DEFRAGMENTATION, model, settings, requests=300, teacher=settings.get("defrag.optimizer", "greedy"))
    rng = np.random.default_rng(1)
    fits = env.feature_names.index("request_fits")
    observation, _ = env.reset(seed=3)
    truncated = False
    while not truncated:
        assert observation in env.observation_space
        action = rng.choice(np.flatnonzero(env.action_masks()))
        is_move = action != last_action(env)
        makes_room = is_move and observation[env.feature_names.index(f"move{action}.makes_room")]
        had_room = observation[fits]
        observation, reward, _, truncated, info = env.step(action)
        if is_move:
            assert reward == -0.01 and (had_room or observation[fits] == makes_room)
    assert info["reroutings"] > 0


@pytest.mark.parametrize(
    ("model", "settings"), [("wavelength", {}), ("flexgrid", {}), ("flexgrid", {"network.slots": 200})]
)
def test_features_and_masks_follow_from_the_occupancy(model, settings):
    # With few connections, free blocks span whole words of 64 slots.
    settings = settings and {**settings, "traffic.erlangs": 25}
    env = make(PROVISIONING, model, settings, actions="route-and-place", observation="occupancy")
    rng = np.random.default_rng(2)
    observation, _ = env.reset(seed=1)
    for _ in range(200):
        features = dict(zip(env.feature_names, observation["features"], strict=True))
        free = observation["occupancy"] == 0
        channels = free.shape[1]
        assert [link.load for link in env.links()] == list((~free).sum(axis=1))
        assert features[f"source.{env.node_names[env.request().source]}"] == 1
        for row, route in enumerate(observation["routes"].astype(bool)):
            along = free[route].all(axis=0)
            width = round(features[f"route{row}.size"] * channels)
            places = [place for place in range(channels - width + 1) if along[place : place + width].all()]
            places = places if width < channels else []
            blocks = [len(list(group)) for is_free, group in itertools.groupby(along) if is_free]
            assert list(np.flatnonzero(env.action_masks()[row * channels :][:channels])) == places
            expected = {
                "fits": float(bool(places)),
                "hops": route.sum() / 13,
                "free": along.mean(),
                "first_place": min(places, default=0) / channels,
                "first_block": next((size for size in blocks if size >= width and places), 0) / channels,
                "largest_block": max(blocks, default=0) / channels,
                "blocks": len(blocks) / (channels / 2),
                "tightest_link": free[route].mean(axis=1).min(),
                "mean_link": free[route].mean(),
            }
            assert {name: features[f"route{row}.{name}"] for name in expected} == pytest.approx(expected)
        observation, *_ = env.step(rng.choice(np.flatnonzero(env.action_masks())))


@pytest.mark.parametrize("name", BOTH)
def test_a_forbidden_action_counts_as_the_last_and_a_foreign_one_changes_nothing(name):
    env = make(name, "wavelength")
    env.reset(seed=1)
    while env.action_masks().all():
        env.step(0)
    twin = copy.deepcopy(env)
    for foreign in [-1, env.action_space.n]:
        with pytest.raises(ValueError, match="there is no action"):
            env.step(foreign)
    observation, reward, _, _, info = env.step(env.action_masks().argmin())
    twins_observation, twins_reward, _, _, twins_info = twin.step(last_action(twin))
    assert (observation == twins_observation).all() and reward == twins_reward
    assert info == {**twins_info, "invalid_action": True}


def test_resets_without_a_seed_go_through_the_replications():
    env = make(PROVISIONING, "capacity", {"seed": 5})
    blocked = [play(env, first_allowed, seed=None)[2]["blocked"] for _ in range(3)]
    runs = defragsim.run(small("capacity"), {"seed": 5, "replications": 3, "routing.policy": "k-shortest"}).runs
    assert blocked == list(runs.blocked)
    with pytest.raises(defragsim.FailedError, match="call reset"):
        env.step(0)
    second, _ = env.reset(seed=5, options={"replication": 1})
    env.reset(seed=5)
    assert (env.reset()[0] == second).all()


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize("observation", ["features", "occupancy"])
def test_the_native_vector_form_is_gymnasiums_own(name, observation):
    keywords = {"num_envs": 3, "scenario": small("flexgrid", requests=20), "observation": observation}
    native = gymnasium.make_vec(name, **keywords)
    reference = gymnasium.make_vec(name, vectorization_mode="sync", **keywords)
    assert type(native).__module__.startswith("defragsim")
    assert native.observation_space == reference.observation_space
    np.testing.assert_equal(native.reset(seed=4), reference.reset(seed=4))
    rng = np.random.default_rng(1)
    ends = 0
    for _ in range(150):
        np.testing.assert_equal(native.action_masks(), np.array(reference.call("action_masks")))
        actions = rng.integers(native.single_action_space.n, size=3)
        outcome = native.step(actions)
        np.testing.assert_equal(outcome, reference.step(actions))
        ends += outcome[3].sum()
    assert ends > 0
    for actions in [[0, 0], [0.5, 0, 0], [0, 0, 99]]:
        with pytest.raises(defragsim.InputError):
            native.step(actions)


def test_threads_change_nothing():
    keywords = {"num_envs": 400, "scenario": small("wavelength", requests=20)}
    alone, together = (gymnasium.make_vec(PROVISIONING, jobs=jobs, **keywords) for jobs in [1, 3])
    np.testing.assert_equal(alone.reset(seed=1), together.reset(seed=1))
    for _ in range(50):
        actions = alone.teacher_action()
        np.testing.assert_equal(alone.step(actions), together.step(actions))


def test_a_sweep_gives_its_first_point_and_says_so():
    with pytest.warns(defragsim.DefragsimWarning, match="takes the first: traffic.load_factor = 0.6"):
        gymnasium.make(DEFRAGMENTATION, scenario="starter").reset()
    assert gymnasium.make(PROVISIONING, scenario="deeprmsa-nsfnet-100", point=1).action_space.n == 51


def test_an_exception_of_a_python_teacher_ends_the_episode():
    env = make(PROVISIONING, "capacity", teacher=lambda arrival: 1 / 0)
    env.reset()
    with pytest.raises(ZeroDivisionError):
        env.teacher_action()
    with pytest.raises(defragsim.FailedError, match="call reset"):
        env.step(0)


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        (PROVISIONING, {"scenario": "layout-methods", "point": 0}, "no requests"),
        (PROVISIONING, {"point": 2}, "no sweep point 2"),
        (PROVISIONING, {"actions": "slot"}, "route-and-place"),
        (PROVISIONING, {"teacher": "best"}, "routing.policy cannot be"),
        (DEFRAGMENTATION, {"moves_shown": 0}, "moves_shown"),
        (DEFRAGMENTATION, {"teacher": "repack", "settings": {"defrag.trigger": "on-block"}}, "repack"),
        (DEFRAGMENTATION, {"settings": {"defrag.move_time": 1}}, "take no time"),
    ],
)
def test_bad_keywords_are_refused(name, keywords, message):
    with pytest.raises(defragsim.InputError, match=message):
        gymnasium.make(name, **keywords)


def test_a_teacher_leaves_the_sweep_points_their_numbers():
    settings = {"traffic.load_factor": [0.5, 1, 2], "routing.policy": ["k-shortest", "least-loaded"]}

    def blocked(settings, **keywords):
        _, _, info = play(make(PROVISIONING, "capacity", settings, **keywords), first_allowed)
        return info["blocked"]

    assert blocked(settings, point=2, teacher="auto") == blocked({"traffic.load_factor": 1}) > 0


def test_a_sweep_on_the_default_scenario_gives_a_warning():
    with pytest.warns(defragsim.DefragsimWarning, match="takes the first"):
        gymnasium.make(PROVISIONING, settings={"traffic.load_factor": [0.2, 1]})
