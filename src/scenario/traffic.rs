//! Builds the traffic from `[traffic]`: Poisson arrivals, a trace, or the add-drop process.

use std::sync::Arc;

use super::bandwidth::bandwidth;
use super::cycle::{PROFILE, PROFILE_STEP, cycle, playback};
use super::holding::{TRUNCATE, holding};
use super::input_files::FileKey;
use super::inputs::{Inputs, TraceKey};
use super::keys;
use super::matrix::{MATRIX_STEP, matrix};
use super::network::ScenarioNetwork;
use super::settings::Settings;
use crate::connections::{Fabric, Model};
use crate::error::Result;
use crate::formats::trace::{SizeUnit, TraceOptions};
use crate::network::Amount;
use crate::traffic::{AddDrop, Bandwidth, Cycle, Matrix, Poisson, Trace, Traffic};
use crate::wavelength::MAX_DEMANDS;

const PROCESS: &str = "traffic.process";
const ERLANGS: &str = "traffic.erlangs";
const LOAD_FACTOR: &str = "traffic.load_factor";
const TRACE: &str = "traffic.trace";
const TRACE_RUN: &str = "traffic.trace_run";
const DEMANDS: &str = "traffic.demands";
const ADD_PROBABILITY: &str = "traffic.add_probability";

const DEFAULT_ADD_PROBABILITY: f64 = 0.5;

pub fn traffic(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
    fabric: &Fabric,
) -> Result<Traffic> {
    let is_wavelength = fabric.model.is_wavelength();
    settings.rule_out(&[TRACE, TRACE_RUN, LOAD_FACTOR], PROCESS);
    settings.rule_out(&[PROFILE, PROFILE_STEP, MATRIX_STEP], PROCESS);
    if is_wavelength {
        settings.rule_out(&[DEMANDS, ADD_PROBABILITY], PROCESS);
    }
    let default = if settings.has(TRACE) {
        "trace"
    } else {
        "poisson"
    };
    match settings.text(PROCESS, default) {
        "trace" => trace(settings, inputs, topology, fabric).map(Traffic::Trace),
        "add-drop" if is_wavelength => {
            add_drop(settings, inputs, topology, fabric).map(Traffic::AddDrop)
        }
        "add-drop" => {
            let model = fabric.model.name();
            let cause = format!("add-drop does not apply to the {model} model");
            Err(settings.error(PROCESS, cause, "use poisson or trace"))
        }
        _ => {
            let poisson = poisson(settings, inputs, topology)?;
            if is_wavelength {
                require_one_wavelength(settings, &poisson.bandwidth)?;
            }
            Ok(Traffic::Poisson(poisson))
        }
    }
}

fn poisson(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
) -> Result<Poisson> {
    let Some(erlangs) = settings.optional_number(ERLANGS) else {
        return Err(settings.error(
            ERLANGS,
            "traffic.erlangs is missing",
            "add the load offered to the whole network, such as erlangs = 100, under [traffic]",
        ));
    };
    let holding = holding(settings)?;
    let load_factor = settings.number(LOAD_FACTOR, 1.0);
    let playback = playback(settings, inputs, topology)?;
    let cycle = cycle(settings, playback.as_ref())?;
    let mean_factor = cycle.as_ref().map_or(1.0, Cycle::mean_factor);
    let rate = erlangs * load_factor * mean_factor / holding.mean();
    if !rate.is_normal() {
        return Err(settings.error(
            ERLANGS,
            format!("erlangs × load_factor / mean holding time gives the arrival rate {rate:e}"),
            "bring these values into a realistic range",
        ));
    }
    if holding.kept_share() < 1.0 {
        let text = format!(
            "redrawing long holding times leaves {:.1}% of the nominal load; see offered_erlangs",
            100.0 * holding.kept_share()
        );
        inputs.notes.assume(settings.place(TRUNCATE), text);
    }
    let matrix = match playback {
        Some(playback) => playback.series.mean.clone(),
        None => matrix(settings, inputs, topology)?,
    };
    Ok(Poisson {
        rate,
        matrix,
        cycle: cycle.map(Arc::new),
        holding,
        bandwidth: bandwidth(settings)?,
    })
}

fn require_one_wavelength(settings: &Settings<'_>, bandwidth: &Bandwidth) -> Result<()> {
    if matches!(bandwidth, Bandwidth::Constant(Amount::ONE)) {
        return Ok(());
    }
    let mut given_keys = settings.given.keys().copied();
    let culprit = given_keys.find(|key| keys::covers("traffic.bandwidth", key));
    Err(settings.error(
        culprit.unwrap_or("model"),
        "traffic.bandwidth does not apply to the wavelength model, where each request takes one \
         wavelength",
        "remove it",
    ))
}

fn trace(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
    fabric: &Fabric,
) -> Result<Arc<Trace>> {
    let Some(source) = FileKey::plain(TRACE).source(settings)? else {
        return Err(settings.error(
            PROCESS,
            "traffic.trace is missing",
            "add trace = \"requests.csv\" under [traffic]",
        ));
    };
    // A trace cannot be scaled, but a factor of 1 asks for nothing. Reading it accepts it.
    if settings.peek(LOAD_FACTOR).and_then(keys::number) == Some(1.0) {
        settings.read(LOAD_FACTOR);
    }
    // Capacities that the scenario gives are in no stated unit.
    let capacity_unit = if settings.has("network.capacity") {
        None
    } else {
        topology.capacity_unit.clone()
    };
    let key = TraceKey {
        network: topology.key.clone(),
        source,
        run: settings.optional_whole(TRACE_RUN),
        sizes: size_unit(&fabric.model),
        converts_sizes: capacity_unit.is_some(),
    };
    inputs.traces.get_or_build(key, |key| {
        let options = TraceOptions {
            run: key.run,
            sizes: key.sizes,
            capacity_unit,
            columns: topology.options().columns.clone(),
        };
        let network = topology.network.clone();
        Trace::check(key.source.clone(), network, options, &mut inputs.notes)
    })
}

/// What the sizes of requests count in this model.
fn size_unit(model: &Model) -> SizeUnit {
    match model.grid() {
        Some(grid) if grid.modulations.is_empty() => SizeUnit::Slots,
        Some(_) => SizeUnit::BitRate,
        None if model.is_wavelength() => SizeUnit::Lightpaths,
        None => SizeUnit::Any,
    }
}

fn add_drop(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
    fabric: &Fabric,
) -> Result<AddDrop> {
    let matrix = matrix(settings, inputs, topology)?;
    // An Erlang is one connection that is asked for at all times.
    let unscaled = if settings.has(ERLANGS) && !settings.has(DEMANDS) {
        settings.number(ERLANGS, 1.0)
    } else {
        settings.whole(DEMANDS, demands_to_fill(fabric, &matrix)) as f64
    };
    let load_factor = settings.number(LOAD_FACTOR, 1.0);
    let demands = (unscaled * load_factor).round();
    if !(1.0..=MAX_DEMANDS as f64).contains(&demands) {
        return Err(settings.error(
            DEMANDS,
            format!("the initial demand would be {demands} lightpaths"),
            format!("bring {DEMANDS} × {LOAD_FACTOR} within 1 to {MAX_DEMANDS}"),
        ));
    }
    Ok(AddDrop {
        matrix,
        demands: demands as usize,
        add_probability: settings.number(ADD_PROBABILITY, DEFAULT_ADD_PROBABILITY),
    })
}

/// The lightpaths that would fill the network: its wavelength-links over the mean distance of a
/// pair.
fn demands_to_fill(fabric: &Fabric, matrix: &Matrix) -> u32 {
    let pairs = matrix.pairs();
    let total_hops: usize = pairs
        .iter()
        .map(|ends| fabric.network.distance(ends.source, ends.target))
        .sum();
    let wavelength_links: f64 = fabric
        .pools()
        .map(|pool| fabric.usable_capacity(pool).to_f64())
        .sum();
    (wavelength_links * pairs.len() as f64 / total_hops as f64).ceil() as u32
}
