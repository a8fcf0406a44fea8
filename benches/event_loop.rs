//! The speed of whole simulations, in two tables: without defragmentation, against a bare event
//! loop at the same load, and with it.
//!
//! Run `cargo bench`, or `cargo bench -- NAME` for the workloads whose name contains NAME.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::error::Error;
use std::fs;
use std::hint::black_box;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use defragsim::{RunOptions, Scenario, Study};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Of each run of the first table.
const REQUESTS: u64 = 4_000_000;
/// The fastest of so many runs counts.
const REPEATS: usize = 5;
const NSFNET_PAIRS: u32 = 14 * 13;

const ROUTES: &str = "routing = { policy = 'k-shortest', metric = 'length', k = 5 }";
const SIZES: &str = "traffic.bandwidth = { distribution = 'choice', values = [1, 4, 8, 32, 80] }";
const WEIBULL: &str = "traffic.bandwidth = { distribution = 'weibull', mean = 10, cv = 0.3 }";

const MESH: &str = "network.topology = 'mesh32-balanced'\ntraffic.matrix = 'gravity'";
const WAVELENGTHS: &str = "model = 'wavelength'
    network = { topology = 'nsfnet22', wavelengths = 40 }";
const SLOTS: &str = "model = 'flexgrid'\nnetwork = { topology = 'nsfnet22', slots = 320 }";
/// DeepRMSA's NSFNET.
const DEEP_RMSA: &str = "model = 'flexgrid'
    network = { topology = 'nsfnet22', slots = 100, guard_slots = 1, modulations = [
        { efficiency = 4, reach_km = 625 },
        { efficiency = 3, reach_km = 1250 },
        { efficiency = 2, reach_km = 2500 },
        { efficiency = 1 },
    ] }
    traffic.holding = { mean = 25, truncate = 2 }
    traffic.bandwidth = { distribution = 'uniform', low = 25, high = 100, step = 1 }";
const FIFTY_ROUTES: &str = "routing = { policy = 'k-shortest', k = 50 }";
const ON_BLOCK: &str = "defrag = { optimizer = 'auto', trigger = 'on-block' }";
const AUTO: &str = "routing.policy = 'auto'";
const FOR_BLOCKING: &str = "defrag = { trigger = 'on-block', objective = 'blocking' }";
const OLDEST_FIRST: &str = "defrag = { optimizer = 'oldest-first', trigger = 'departures' }";

/// A row of the second table.
struct DefragWorkload {
    name: &'static str,
    erlangs: f64,
    requests: u64,
    /// The lines of a scenario without its load and its length.
    settings: &'static [&'static str],
}

const DEFRAG_WORKLOADS: &[DefragWorkload] = &[
    DefragWorkload {
        name: "on-block auto, mesh32-balanced",
        erlangs: 890.0,
        requests: 500_000,
        settings: &[MESH, WEIBULL, ON_BLOCK],
    },
    DefragWorkload {
        name: "on-block auto, 40 wavelengths, 5 routes",
        erlangs: 570.0,
        requests: 300_000,
        settings: &[WAVELENGTHS, ROUTES, ON_BLOCK],
    },
    DefragWorkload {
        name: "on-block auto, 40 wavelengths, any route",
        erlangs: 570.0,
        requests: 300_000,
        settings: &[WAVELENGTHS, ON_BLOCK],
    },
    DefragWorkload {
        name: "on-block auto, DeepRMSA, 50 routes",
        erlangs: 250.0,
        requests: 200_000,
        settings: &[DEEP_RMSA, FIFTY_ROUTES, ON_BLOCK],
    },
    DefragWorkload {
        name: "oldest-first at each departure, DeepRMSA, 50 routes",
        erlangs: 250.0,
        requests: 200_000,
        settings: &[DEEP_RMSA, FIFTY_ROUTES, OLDEST_FIRST],
    },
    DefragWorkload {
        name: "oldest-first at each departure, 320 slots",
        erlangs: 100.0,
        requests: 200_000,
        settings: &[SLOTS, ROUTES, SIZES, OLDEST_FIRST],
    },
    DefragWorkload {
        name: "routing auto, mesh32-balanced",
        erlangs: 890.0,
        requests: 100_000,
        settings: &[MESH, WEIBULL, AUTO],
    },
    DefragWorkload {
        name: "routing auto, 40 wavelengths",
        erlangs: 570.0,
        requests: 100_000,
        settings: &[WAVELENGTHS, AUTO],
    },
    DefragWorkload {
        name: "routing auto, DeepRMSA",
        erlangs: 250.0,
        requests: 100_000,
        settings: &[DEEP_RMSA, AUTO],
    },
    DefragWorkload {
        name: "routing auto and moves for blocking, mesh32-balanced",
        erlangs: 985.0,
        requests: 100_000,
        settings: &[MESH, WEIBULL, AUTO, FOR_BLOCKING],
    },
    DefragWorkload {
        name: "routing auto and moves for blocking, 40 wavelengths",
        erlangs: 570.0,
        requests: 100_000,
        settings: &[WAVELENGTHS, AUTO, FOR_BLOCKING],
    },
    DefragWorkload {
        name: "routing auto and moves for blocking, DeepRMSA",
        erlangs: 260.0,
        requests: 100_000,
        settings: &[DEEP_RMSA, AUTO, FOR_BLOCKING],
    },
];

/// A row of the first table.
struct Workload {
    name: &'static str,
    erlangs: f64,
    /// A scenario without its load and its length.
    settings: String,
}

fn workloads() -> Vec<Workload> {
    let workload = |name, erlangs, settings| Workload {
        name,
        erlangs,
        settings,
    };
    let fixed = |topology: &str, count: u32| {
        let network = format!("network = {{ topology = '{topology}', wavelengths = {count} }}");
        format!("model = 'wavelength'\n{network}\n{ROUTES}")
    };
    let flexible = |topology: &str, count: u32| {
        let network = format!("network = {{ topology = '{topology}', slots = {count} }}");
        format!("model = 'flexgrid'\n{network}\n{ROUTES}\n{SIZES}")
    };
    let mesh =
        |network: &str| format!("network = {{ {network} }}\ntraffic.matrix = 'gravity'\n{WEIBULL}");
    vec![
        workload("40 wavelengths", 500.0, fixed("nsfnet22", 40)),
        workload("320 slots", 100.0, flexible("nsfnet22", 320)),
        workload("mesh32", 1120.0, mesh("topology = 'mesh32'")),
        workload("40 wavelengths, 10 × nodes", 1500.0, fixed("140.csv", 40)),
        workload("40 wavelengths, 10 × load", 5000.0, fixed("nsfnet22", 40)),
        workload("400 wavelengths, 10 × load", 5000.0, fixed("nsfnet22", 400)),
        workload("320 slots, 10 × nodes", 300.0, flexible("140.csv", 320)),
        workload("320 slots, 10 × load", 1000.0, flexible("nsfnet22", 320)),
        workload("3,200 slots, 10 × load", 1000.0, flexible("nsfnet22", 3200)),
        workload(
            "mesh, 10 × nodes and load",
            11200.0,
            mesh("topology = '320.csv', capacity = 140"),
        ),
    ]
}

/// The least that any simulator does: draw a gap, a holding time and a node pair, and keep a heap
/// of departures.
fn bare_loop(erlangs: f64) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut departures = BinaryHeap::new();
    let mut now = 0.0;
    for _ in 0..REQUESTS {
        now += rng.sample::<f64, _>(Exp1) / erlangs;
        while let Some(&Reverse((time, _))) = departures.peek()
            && f64::from_bits(time) <= now
        {
            black_box(departures.pop());
        }
        let departure = now + rng.sample::<f64, _>(Exp1);
        let pair = rng.random_range(0..NSFNET_PAIRS);
        departures.push(Reverse((departure.to_bits(), pair)));
    }
}

/// The edge list of a ring with random chords.
fn ring_with_chords(nodes: usize, chords: usize) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut text = "source,target,length_km\n".to_owned();
    for edge in 0..nodes + chords {
        let is_chord = edge >= nodes;
        let from = if is_chord {
            rng.random_range(0..nodes)
        } else {
            edge
        };
        let step = if is_chord {
            rng.random_range(2..nodes - 1)
        } else {
            1
        };
        let km = rng.random_range(150..2400);
        text += &format!("{from},{},{km}\n", (from + step) % nodes);
    }
    text
}

/// What one run took and gave.
struct Timed {
    seconds: f64,
    percent_blocked: f64,
    reroutings: f64,
}

/// A scenario that starts empty and writes its usual tables, ready to be run again and again.
struct Runner {
    study: Study,
    options: RunOptions,
}

impl Runner {
    fn new(settings: &str, erlangs: f64, requests: u64, folder: &Path) -> Fallible<Self> {
        let path = folder.join("scenario.toml");
        let load = format!("traffic.erlangs = {erlangs}");
        let length = format!("run = {{ warmup = 0, requests = {requests} }}");
        fs::write(&path, [settings, &load, &length].join("\n"))?;
        let study = Study::new(&Scenario::load(&path)?)?;
        let mut options = RunOptions::new(folder.join("out"));
        options.jobs = NonZeroUsize::new(1);
        options.force = true;
        options.fresh = true;
        options.report = false;
        Ok(Self { study, options })
    }

    fn run(&self) -> Fallible<Timed> {
        let started = Instant::now();
        let summary = self.study.run(&self.options)?;
        let seconds = started.elapsed().as_secs_f64();
        let mean_of = |metric: &str| {
            let estimate = summary.points()[0].estimate(metric);
            let mean = estimate.map(|estimate| estimate.mean);
            mean.ok_or_else(|| format!("the run has no {metric}"))
        };
        Ok(Timed {
            seconds,
            percent_blocked: 100.0 * mean_of("blocking")?,
            reroutings: mean_of("reroutings")?,
        })
    }
}

/// Prints one row of the first table.
fn measure(workload: &Workload, folder: &Path) -> Fallible<()> {
    let Workload {
        name,
        erlangs,
        settings,
    } = workload;
    let runner = Runner::new(settings, *erlangs, REQUESTS, folder)?;
    let nanoseconds_per_request = |seconds: f64| seconds * 1e9 / REQUESTS as f64;
    let mut ours = f64::INFINITY;
    let mut bare = f64::INFINITY;
    let mut percent_blocked = 0.0;
    for _ in 0..REPEATS {
        let timed = runner.run()?;
        ours = ours.min(nanoseconds_per_request(timed.seconds));
        percent_blocked = timed.percent_blocked;

        let started = Instant::now();
        bare_loop(*erlangs);
        bare = bare.min(nanoseconds_per_request(started.elapsed().as_secs_f64()));
    }
    let ratio = ours / bare;
    println!("| {name} | {erlangs} | {percent_blocked:.2} | {ours:.0} | {bare:.0} | {ratio:.2} |");
    Ok(())
}

/// Prints one row of the second table.
fn measure_with_defrag(workload: &DefragWorkload, folder: &Path) -> Fallible<()> {
    let DefragWorkload {
        name,
        erlangs,
        requests,
        settings,
    } = *workload;
    let runner = Runner::new(&settings.join("\n"), erlangs, requests, folder)?;
    let mut fastest = runner.run()?;
    for _ in 1..REPEATS {
        fastest.seconds = fastest.seconds.min(runner.run()?.seconds);
    }
    let rate = requests as f64 / fastest.seconds;
    let percent_blocked = fastest.percent_blocked;
    let moves = 100.0 * fastest.reroutings / requests as f64;
    println!("| {name} | {erlangs} | {rate:.0} | {percent_blocked:.3} | {moves:.1} |");
    Ok(())
}

fn main() -> Fallible<()> {
    let folder = tempfile::tempdir()?;
    // Of the mean degrees of NSFNET and of mesh32.
    fs::write(folder.path().join("140.csv"), ring_with_chords(140, 80))?;
    fs::write(folder.path().join("320.csv"), ring_with_chords(320, 930))?;
    let mut arguments = std::env::args().skip(1);
    let filter = arguments
        .find(|argument| !argument.starts_with('-'))
        .unwrap_or_default();

    println!("| Workload | Erlang | Blocking, % | ns per request | Bare loop, ns | Ratio |");
    println!("|---|---|---|---|---|---|");
    for workload in workloads() {
        if workload.name.contains(&filter) {
            measure(&workload, folder.path())?;
        }
    }

    println!();
    println!("| Workload | Erlang | Requests a second | Blocking, % | Moves per 100 requests |");
    println!("|---|---|---|---|---|");
    for workload in DEFRAG_WORKLOADS {
        if workload.name.contains(&filter) {
            measure_with_defrag(workload, folder.path())?;
        }
    }
    Ok(())
}
