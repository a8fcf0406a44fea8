//! A simulation that another crate steps, against the study's own runs and against hand-made cases.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use defragsim::{
    Connection, Draft, Optimizer, Placement, RouteOption, RunOptions, Scenario, Simulation, Study,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::support::Lab;

/// A network that blocks, for each model.
const MODELS: [&str; 3] = [
    "network.capacity = 6
     traffic.bandwidth = { distribution = 'uniform', low = 0.5, high = 2.5 }
     traffic.erlangs = 70",
    "model = 'wavelength'
     network.wavelengths = 4
     traffic.erlangs = 50",
    "model = 'flexgrid'
     network.slots = 16
     traffic.bandwidth = { distribution = 'choice', values = [1, 2, 5] }
     traffic.erlangs = 50",
];

/// A short run on NSFNET.
fn scenario(lab: &Lab, model: &str, settings: &str) -> Scenario {
    let common =
        "network.topology = 'nsfnet'\noutput.requests = true\nrun = { warmup = 1, requests = 400 }";
    lab.write("s.toml", format!("{model}\n{common}\n{settings}"));
    Scenario::load(lab.path("s.toml")).unwrap()
}

fn start(scenario: &Scenario) -> Simulation {
    Study::new(scenario).unwrap().simulation(0, 0).unwrap()
}

fn start_trace(links: &[&str], requests: &[&str]) -> (Lab, Simulation) {
    let lab = Lab::with_trace(links, requests);
    let simulation = start(&Scenario::load(lab.path("s.toml")).unwrap());
    (lab, simulation)
}

/// Decides the waiting request as a study would.
fn follow_policy(simulation: &mut Simulation) -> Option<Placement> {
    if simulation.wants_room() {
        simulation.make_room().unwrap();
    }
    let placement = simulation.propose();
    match &placement {
        Some(placement) => drop(simulation.accept(placement).unwrap()),
        None => simulation.reject().unwrap(),
    }
    placement
}

fn follow_policy_for(simulation: &mut Simulation, count: usize) -> Vec<Option<Placement>> {
    let mut decisions = Vec::new();
    while decisions.len() < count && simulation.next_request().unwrap().is_some() {
        decisions.push(follow_policy(simulation));
    }
    decisions
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, defragsim::Error>, fragment: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(fragment), "{message}");
}

#[test]
fn stepping_makes_the_decisions_of_a_study() {
    let policies = [
        "",
        "routing.policy = 'least-loaded'\ndefrag = { optimizer = 'greedy', period = 0.5 }",
        "routing.policy = 'k-shortest'\ndefrag = { optimizer = 'auto', trigger = 'on-block' }",
        "defrag = { optimizer = 'greedy', trigger = 'gos', window = 20, gos_drop = 0.02 }",
        "routing = { policy = 'auto', admission = 'auto' }
         defrag = { trigger = 'on-block', objective = 'blocking' }",
        "routing.admission = 'auto'\ndefrag = { trigger = 'on-block', objective = 'blocking' }",
        "routing = { policy = 'auto', admission = 'auto' }\ndefrag.trigger = 'on-block'",
        "routing.policy = 'auto'\ndefrag.optimizer = 'repack'",
    ];
    for (number, model) in MODELS.into_iter().enumerate() {
        for policy in policies {
            let lab = Lab::new();
            let mut scenario = scenario(&lab, model, policy);
            if number > 0 {
                scenario.set("routing.assignment", "random").unwrap();
            }
            scenario.set("replications", "2").unwrap();
            let study = Study::new(&scenario).unwrap();
            let mut options = RunOptions::new(lab.path("out"));
            options.report = false;
            study.run(&options).unwrap();

            let mut simulation = study.simulation(0, 1).unwrap();
            let decisions = follow_policy_for(&mut simulation, usize::MAX);
            let mut logged = lab.rows("out/requests.csv");
            logged.retain(|row| row.text("replication") == "1");
            assert_eq!(decisions.len(), logged.len(), "{model}\n{policy}");
            for (decision, row) in decisions.iter().zip(&logged) {
                let links = row.text("links").split_terminator('>');
                let links: Vec<usize> = links.map(|link| link.parse().unwrap()).collect();
                let channel = row.text("channel").parse().unwrap_or(0);
                let expected = (!links.is_empty()).then(|| Placement::new(&links, channel));
                assert_eq!(*decision, expected, "{model}\n{policy}");
            }

            let run = &lab.rows("out/runs.csv")[1];
            assert!(run.number("blocked") > 0.0, "{model}\n{policy}");
            assert_eq!(
                run.number("reroutings") > 0.0,
                !policy.is_empty(),
                "{model}\n{policy}"
            );
            for name in [
                "offered",
                "blocking",
                "mean_bandwidth",
                "defrags",
                "reroutings",
            ] {
                assert_eq!(simulation.metric(name), Some(run.number(name)), "{name}");
            }
        }
    }
}

#[test]
fn a_clone_goes_on_by_itself_and_meets_the_same_requests() {
    let lab = Lab::new();
    let requests: Vec<String> = (0..300)
        .map(|time| format!("{time},{},a,b,1", time % 7 + 1))
        .collect();
    let requests: Vec<&str> = requests.iter().map(String::as_str).collect();
    let (_files, of_trace) = start_trace(&["a,b,3,1"], &requests);
    let of_models =
        MODELS.map(|model| start(&scenario(&lab, model, "defrag.optimizer = 'greedy'")));

    for mut original in of_models.into_iter().chain([of_trace]) {
        follow_policy_for(&mut original, 200);
        let mut twin = original.clone();
        let mut spoiled = original.clone();
        while spoiled.next_request().unwrap().is_some() {
            spoiled.reject().unwrap();
        }

        let decisions = follow_policy_for(&mut original, usize::MAX);
        let on_other_thread = std::thread::spawn(move || follow_policy_for(&mut twin, usize::MAX));
        assert!(decisions.len() >= 100);
        assert_eq!(decisions, on_other_thread.join().unwrap());
        assert_eq!(spoiled.metric("offered"), original.metric("offered"));
        assert!(spoiled.metric("blocked") > original.metric("blocked"));
    }
}

#[test]
fn the_departure_of_a_connection_that_ended_early_ends_no_other() {
    let requests = ["0,5,a,b,1", "1,10,a,b,1", "6,1,a,b,1", "12,1,a,b,1"];
    let (_files, mut simulation) = start_trace(&["a,b,1,1"], &requests);
    follow_policy_for(&mut simulation, 1);
    let first = simulation.connections()[0].id;

    simulation.next_request().unwrap();
    assert_eq!(simulation.propose(), None);
    simulation.release(first).unwrap();
    assert!(follow_policy(&mut simulation).is_some());
    assert_eq!(simulation.connection(first), None);
    assert_refused(simulation.release(first), "connection c0 has ended");
    assert_refused(
        simulation.reroute(first, &Placement::new(&[0], 0)),
        "c0 has ended",
    );

    // The first was due to leave at time 5. The second holds the link until time 11.
    let later = follow_policy_for(&mut simulation, usize::MAX);
    assert_eq!(later, [None, Some(Placement::new(&[0], 0))]);
    assert_eq!(simulation.metric("mean_connections"), Some(11.0 / 12.0));
}

#[test]
fn an_id_names_the_same_connection_in_clones_that_have_gone_apart() {
    let (_files, mut accepting) = start_trace(&["a,b,5,1"], &["0,9,a,b,1", "1,9,a,b,2"]);
    accepting.next_request().unwrap();
    let mut rejecting = accepting.clone();
    follow_policy(&mut accepting);
    rejecting.reject().unwrap();
    follow_policy_for(&mut accepting, 1);
    follow_policy_for(&mut rejecting, 1);

    let second = accepting.connections().pop().unwrap();
    assert_eq!(rejecting.connection(second.id).as_ref(), Some(&second));
    rejecting.release(second.id).unwrap();
    assert_eq!(rejecting.links()[0].load, 0.0);
    assert_eq!(accepting.links()[0].load, 3.0);
}

#[test]
fn a_clone_whose_trace_has_changed_fails_and_stays_failed() {
    let (files, mut original) = start_trace(&["a,b,5,1"], &["0,9,a,b,1", "1,9,a,b,2"]);
    follow_policy_for(&mut original, 1);
    let mut clone = original.clone();
    files.write("trace.csv", files.read("trace.csv") + "2,9,a,b,1\n");
    assert_refused(clone.next_request(), "the trace changed");
    assert_refused(clone.next_request(), "the run has failed");
    assert!(!clone.is_measuring());
}

#[test]
fn impossible_decisions_change_nothing_and_say_why() {
    // Links 0, 2 and 4 are a>b, a>c and c>b.
    let links = ["a,b,3,1", "a,c,2,1", "c,b,5,1"];
    let (_files, mut simulation) = start_trace(&links, &["0,9,a,b,2", "1,9,a,b,2", "2,9,a,b,1"]);
    let direct = Placement::new(&[0], 0);
    let detour = Placement::new(&[2, 4], 0);
    assert_refused(simulation.accept(&direct), "call next_request first");
    assert_refused(simulation.defragment(), "set defrag.optimizer");
    assert_refused(simulation.take_out_of_service(6), "link 6 does not exist");

    let request = simulation.next_request().unwrap().unwrap();
    assert_eq!(simulation.node_names()[request.source], "a");
    assert_eq!(simulation.node_names()[request.target], "b");
    assert_refused(simulation.next_request(), "accept or reject it first");
    assert_refused(
        simulation.accept(&Placement::new(&[2], 0)),
        "it ends at c instead of b",
    );
    assert_refused(
        simulation.accept(&Placement::new(&[usize::MAX], 0)),
        "does not exist",
    );
    assert_refused(
        simulation.accept(&Placement::new(&[0], usize::MAX)),
        "does not exist",
    );
    let first = simulation.accept(&detour).unwrap();

    simulation.next_request().unwrap();
    let mut after_failure = simulation.clone();
    assert_eq!(after_failure.take_out_of_service(0).unwrap(), []);
    assert_eq!(after_failure.route_options()[0].route, detour.route());
    let rooms: Vec<f64> = simulation
        .route_options()
        .iter()
        .map(|option| option.room)
        .collect();
    assert_eq!(rooms, [3.0, 0.0]);
    assert_refused(simulation.accept(&detour), "link 2 (a>c) has 0 spare");
    simulation.reroute(first, &direct).unwrap();
    assert_eq!(simulation.propose(), Some(detour.clone()));
    let second = simulation.accept(&detour).unwrap();
    assert_refused(simulation.reroute(second, &direct), "a shortfall of 1");

    follow_policy_for(&mut simulation, usize::MAX);
    assert_refused(simulation.reject(), "the run has ended");
    assert_eq!(simulation.next_request().unwrap(), None);
    assert_eq!(simulation.metric("offered"), Some(3.0));
    assert_eq!(simulation.metric("reroutings"), Some(1.0));
    assert_eq!(simulation.metric("no such column"), None);
}

#[test]
fn only_a_simulated_sweep_point_can_be_stepped() {
    let error_of = |example, point| {
        let study = Study::new(&Scenario::load(example).unwrap()).unwrap();
        study.simulation(point, 0)
    };
    assert_refused(error_of("flexgrid-deeprmsa", 2), "from 0 to 1");
    assert_refused(
        error_of("layout-methods", 0),
        "the layout model has no requests",
    );
}

/// For a network without modulations or guard slots.
fn assert_loads_follow_from_connections(simulation: &Simulation, is_duplex: bool) {
    let links = simulation.links();
    let mut loads = vec![0.0; links.len()];
    for connection in simulation.connections() {
        for &link in &connection.route {
            loads[link] += connection.bandwidth;
            if is_duplex {
                // A row of the topology gives two consecutive links.
                loads[link ^ 1] += connection.bandwidth;
            }
        }
    }
    for (link, load) in links.iter().zip(loads) {
        assert!(
            (link.load - load).abs() < 1e-9 && link.load <= link.capacity,
            "{link:?}"
        );
    }
}

/// Tries every channel of every route on a clone.
fn assert_options_say_what_is_accepted(simulation: &Simulation) {
    for option in simulation.route_options() {
        let is_accepted = |&channel: &usize| {
            let placement = Placement::new(&option.route, channel);
            simulation.clone().accept(&placement).is_ok()
        };
        let accepted: Vec<usize> = (0..simulation.channels()).filter(is_accepted).collect();
        assert_eq!(option.fitting_channels, accepted);
    }
    let Some(youngest) = simulation.connections().pop() else {
        return;
    };
    for option in simulation.reroute_options(youngest.id) {
        let is_moved = |&channel: &usize| {
            let placement = Placement::new(&option.route, channel);
            simulation.clone().reroute(youngest.id, &placement).is_ok()
        };
        let possible: Vec<usize> = (0..simulation.channels()).filter(is_moved).collect();
        assert_eq!(option.fitting_channels, possible);
    }
}

/// Ends, moves, cuts or repairs something at random. Returns how many connections that has cut.
fn meddle(simulation: &mut Simulation, rng: &mut Xoshiro256PlusPlus) -> usize {
    let link = rng.random_range(0..simulation.links().len());
    let connections = simulation.connections();
    match (rng.random_range(0..20), connections.choose(rng)) {
        (0, _) => {
            let cut = simulation.take_out_of_service(link).unwrap();
            assert_eq!(
                simulation.connections().len() + cut.len(),
                connections.len()
            );
            assert_eq!(simulation.links()[link].capacity, 0.0);
            return cut.len();
        }
        (1..=6, _) => simulation.return_to_service(link).unwrap(),
        (7, Some(connection)) => simulation.release(connection.id).unwrap(),
        (8..=10, Some(connection)) => {
            let retuned = Placement::new(
                &connection.route,
                rng.random_range(0..simulation.channels()),
            );
            let is_moved = simulation.reroute(connection.id, &retuned).is_ok();
            let expected = if is_moved {
                retuned.channel()
            } else {
                connection.channel
            };
            assert_eq!(
                simulation.connection(connection.id).unwrap().channel,
                expected
            );
        }
        _ => {}
    }
    0
}

#[test]
fn no_route_or_plan_uses_a_link_that_is_out_of_service() {
    let policies = [
        "defrag = { optimizer = 'auto', effort = 1, period = 3 }",
        "defrag = { optimizer = 'auto', trigger = 'on-block' }\nnetwork.duplex = true",
        "defrag = { optimizer = 'greedy', trigger = 'on-block' }\nrouting.policy = 'k-shortest'",
    ];
    let lab = Lab::new();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for model in MODELS {
        for policy in policies {
            let mut simulation = start(&scenario(&lab, model, policy));
            let mut cut = 0;
            // The run itself fails on an invalid plan, and on a reservation left at its end.
            while simulation.next_request().unwrap().is_some() {
                cut += meddle(&mut simulation, &mut rng);
                if rng.random_ratio(1, 40) {
                    assert_options_say_what_is_accepted(&simulation);
                }
                follow_policy(&mut simulation);
                assert_loads_follow_from_connections(&simulation, policy.contains("duplex"));
            }
            assert!(cut > 10, "{model}\n{policy}");
            assert!(
                simulation.metric("defrags") > Some(0.0),
                "{model}\n{policy}"
            );
        }
    }
}

/// Moves others to their second route until the waiting request fits, and counts how often it does.
struct MakeWay(Arc<AtomicUsize>);

impl Optimizer for MakeWay {
    fn plan(&self, draft: &mut Draft<'_>) {
        let has_room = |option: &RouteOption| !option.fitting_channels.is_empty();
        let fits = |draft: &Draft<'_>| draft.route_options().iter().any(has_room);
        let request = draft.waiting().unwrap();
        let wanted = draft.route_options().remove(0).route;
        assert_eq!(draft.links()[wanted[0]].source, request.source);
        assert!(!fits(draft));

        let is_in_the_way =
            |other: &Connection| other.route.iter().any(|link| wanted.contains(link));
        for other in draft.connections().into_iter().filter(is_in_the_way) {
            let second_route = draft.shortest_routes(&other, 2).remove(1);
            (0..draft.channels())
                .find(|&channel| draft.reroute(&other, &second_route, channel).is_ok());
            if fits(draft) {
                self.0.fetch_add(1, Ordering::Relaxed);
                return;
            }
        }
    }
}

#[test]
fn an_optimizer_learns_which_request_waits_and_when_it_fits() {
    let policy = "defrag = { optimizer = 'custom:way', trigger = 'on-block' }
                  routing.policy = 'k-shortest'";
    for model in MODELS {
        let rescues = Arc::new(AtomicUsize::new(0));
        let mut scenario = scenario(&Lab::new(), model, policy);
        scenario.add_optimizer("way", MakeWay(rescues.clone()));
        let mut simulation = start(&scenario);
        let mut rescued = 0;
        while simulation.next_request().unwrap().is_some() {
            let was_blocked = simulation.propose().is_none();
            let is_accepted = follow_policy(&mut simulation).is_some();
            rescued += usize::from(was_blocked && is_accepted);
        }
        assert!(rescued > 0, "{model}");
        assert_eq!(rescued, rescues.load(Ordering::Relaxed), "{model}");
    }
}
