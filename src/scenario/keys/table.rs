//! The list of all scenario keys, and the models that have each.

use super::kind::ValueKind;
use crate::connections::Fabric;
use crate::optimizers::{Aim, Method};
use crate::pricing::MAX_MOVE_COST;
use crate::rerouting::Technique;
use crate::solver::Effort;
use crate::wavelength::MAX_DEMANDS;

/// Every key with the values that it takes, in the order in which resolved scenarios list them.
pub const KEYS: &[(&str, ValueKind)] = &[
    (
        "model",
        ValueKind::Choice(&[
            "capacity",
            "wavelength",
            "flexgrid",
            "layout",
            "virtual-topology",
        ]),
    ),
    ("seed", ValueKind::Whole(0)),
    ("replications", ValueKind::Whole(1)),
    ("input.columns", ValueKind::Columns),
    ("network.topology", ValueKind::Text),
    ("network.directed", ValueKind::Flag),
    ("network.layer", ValueKind::Text),
    ("network.capacity", ValueKind::Amount),
    ("network.default_capacity", ValueKind::Amount),
    ("network.wavelengths", ValueKind::UpTo(Fabric::MAX_CHANNELS)),
    ("network.fibers", ValueKind::UpTo(Fabric::MAX_FIBERS)),
    ("network.slots", ValueKind::UpTo(Fabric::MAX_CHANNELS)),
    ("network.guard_slots", ValueKind::Whole(0)),
    ("network.slot_width", ValueKind::Between(0.001, 1e6)),
    ("network.modulations", ValueKind::Modulations),
    ("network.lightpath_capacity", ValueKind::Amount),
    ("network.duplex", ValueKind::Flag),
    (
        "traffic.process",
        ValueKind::Choice(&["poisson", "trace", "add-drop"]),
    ),
    ("traffic.erlangs", ValueKind::Positive),
    ("traffic.load_factor", ValueKind::Positive),
    ("traffic.matrix", ValueKind::Text),
    ("traffic.matrix_step", ValueKind::Between(1e-12, 1e12)),
    ("traffic.profile", ValueKind::List(&ValueKind::NonNegative)),
    ("traffic.profile_step", ValueKind::Between(1e-12, 1e12)),
    ("traffic.both_ways", ValueKind::Flag),
    ("traffic.trace", ValueKind::Text),
    ("traffic.trace_run", ValueKind::Whole(0)),
    ("traffic.demands", ValueKind::UpTo(MAX_DEMANDS)),
    ("traffic.add_probability", ValueKind::Share),
    (
        "traffic.holding.distribution",
        ValueKind::Choice(&["exponential", "deterministic", "lognormal", "pareto"]),
    ),
    ("traffic.holding.mean", ValueKind::Between(1e-12, 1e12)),
    ("traffic.holding.cv", ValueKind::Between(0.001, 100.0)),
    ("traffic.holding.shape", ValueKind::Above(1.0)),
    ("traffic.holding.truncate", ValueKind::Between(1.0, 1e12)),
    (
        "traffic.bandwidth.distribution",
        ValueKind::Choice(&["constant", "weibull", "choice", "uniform"]),
    ),
    ("traffic.bandwidth.value", ValueKind::Amount),
    ("traffic.bandwidth.mean", ValueKind::Between(0.001, 1e11)),
    ("traffic.bandwidth.cv", ValueKind::Between(0.001, 10.0)),
    (
        "traffic.bandwidth.values",
        ValueKind::List(&ValueKind::Amount),
    ),
    (
        "traffic.bandwidth.weights",
        ValueKind::List(&ValueKind::NonNegative),
    ),
    ("traffic.bandwidth.low", ValueKind::Amount),
    ("traffic.bandwidth.high", ValueKind::Amount),
    ("traffic.bandwidth.step", ValueKind::Amount),
    (
        "routing.policy",
        ValueKind::Extensible(&[
            "shortest-available",
            "k-shortest",
            "least-loaded",
            "first-wavelength",
            "widest-shortest",
            "ff-ksp",
            "mscl",
            "auto",
        ]),
    ),
    ("routing.admission", ValueKind::Choice(&["all", "auto"])),
    ("routing.metric", ValueKind::Choice(&["hops", "length"])),
    ("routing.k", ValueKind::Whole(1)),
    ("routing.order", ValueKind::Choice(&["given", "spectrum"])),
    ("routing.routes", ValueKind::Text),
    (
        "routing.assignment",
        ValueKind::Choice(&[
            "first-fit",
            "random",
            "most-used",
            "best-fit",
            "last-fit",
            "exact-fit",
        ]),
    ),
    ("defrag.optimizer", ValueKind::Extensible(Method::NAMES)),
    ("defrag.objective", ValueKind::Choice(Aim::NAMES)),
    ("defrag.move_cost", ValueKind::Between(0.0, MAX_MOVE_COST)),
    (
        "defrag.trigger",
        ValueKind::Extensible(&[
            "periodic",
            "gos",
            "on-block",
            "on-repair",
            "arrivals",
            "departures",
        ]),
    ),
    ("defrag.period", ValueKind::Positive),
    ("defrag.every", ValueKind::Whole(1)),
    ("defrag.gos_drop", ValueKind::Share),
    ("defrag.window", ValueKind::Whole(1)),
    ("defrag.max_reroutings", ValueKind::Limit(0)),
    ("defrag.max_moves_per_connection", ValueKind::Limit(1)),
    ("defrag.effort", ValueKind::UpTo(Effort::MAX_LEVEL as usize)),
    ("defrag.time_limit", ValueKind::Between(0.001, 1e9)),
    ("defrag.alpha", ValueKind::Alpha),
    ("defrag.self_overlap", ValueKind::Flag),
    ("defrag.technique", ValueKind::Choice(Technique::NAMES)),
    ("defrag.move_time", ValueKind::Between(0.0, 1e12)),
    ("failures.mean_uptime", ValueKind::Between(1e-12, 1e15)),
    ("failures.mean_downtime", ValueKind::Between(1e-12, 1e15)),
    ("failures.trace", ValueKind::Text),
    ("failures.trace_run", ValueKind::Whole(0)),
    ("failures.restore", ValueKind::Flag),
    ("run.warmup", ValueKind::NonNegative),
    ("run.duration", ValueKind::Positive),
    ("run.requests", ValueKind::Whole(1)),
    ("demands.files", ValueKind::Files),
    ("demands.both_ways", ValueKind::Flag),
    (
        "demands.generator",
        ValueKind::Choice(&["beker", "uniform"]),
    ),
    ("demands.periods", ValueKind::UpTo(100_000)),
    ("demands.a", ValueKind::Between(1e-6, 1e12)),
    ("demands.p", ValueKind::Between(0.0, 1.0)),
    ("demands.p_v", ValueKind::Between(0.0, 1.0)),
    ("demands.paths", ValueKind::Paths),
    ("demands.low", ValueKind::Between(0.0, 1e12)),
    ("demands.high", ValueKind::Between(1e-6, 1e12)),
    ("demands.scale", ValueKind::Between(1e-12, 1e12)),
    (
        "plan.optimizer",
        ValueKind::Choice(&[
            "auto", "exact", "tabu", "mfd", "mfd-r", "greedy", "adaptive",
        ]),
    ),
    (
        "plan.objective",
        ValueKind::Choice(&[
            "hops",
            "hops-and-delay",
            "delay",
            "reconfiguration",
            "wavelength-links",
            "max-link-load",
            "average-hops",
            "lightpath-changes",
            "routing-changes",
            "lightpaths",
        ]),
    ),
    ("plan.effort", ValueKind::UpTo(Effort::MAX_LEVEL as usize)),
    ("plan.time_limit", ValueKind::Between(0.001, 1e9)),
    ("plan.start", ValueKind::Choice(&["auto", "none"])),
    ("plan.max_delay_us", ValueKind::PerClass),
    ("plan.max_path_flow", ValueKind::PerClassOrUnlimited),
    ("plan.packet_bits", ValueKind::Between(1e-6, 1e12)),
    ("plan.paths", ValueKind::Paths),
    ("plan.path_weights", ValueKind::Choice(&["hops", "unit"])),
    ("plan.alpha", ValueKind::Between(1e-6, 1e6)),
    ("plan.beta", ValueKind::Between(0.0, 1e9)),
    ("plan.phi", ValueKind::Between(1e-6, 1e6)),
    ("plan.nu", ValueKind::Between(0.0, 1e6)),
    ("plan.tabu.iterations", ValueKind::Whole(1)),
    ("plan.tabu.idle_iterations", ValueKind::Whole(1)),
    ("plan.tabu.neighbors", ValueKind::Whole(1)),
    ("plan.tabu.pairs", ValueKind::Whole(1)),
    ("plan.limit.wavelength_links", ValueKind::Limit(0)),
    ("plan.limit.max_link_load", ValueKind::Limit(0)),
    ("plan.limit.average_hops", ValueKind::Ceiling(1.0)),
    ("plan.limit.lightpath_changes", ValueKind::Limit(0)),
    ("plan.limit.routing_changes", ValueKind::Ceiling(0.0)),
    ("plan.limit.lightpaths", ValueKind::Limit(0)),
    ("plan.cuts", ValueKind::Flag),
    ("plan.adaptive.high", ValueKind::Between(0.01, 1.0)),
    ("plan.adaptive.low", ValueKind::Between(0.0, 1.0)),
    ("plan.adaptive.steps", ValueKind::UpTo(100_000_000)),
    ("precision.metric", ValueKind::Text),
    ("precision.within", ValueKind::Share),
    ("precision.max_replications", ValueKind::Whole(1)),
    ("target.blocking", ValueKind::Share),
    (
        "target.metric",
        ValueKind::Choice(&["blocking", "bandwidth_blocking"]),
    ),
    ("output.requests", ValueKind::Flag),
    ("output.defrags", ValueKind::Flag),
    ("output.floor", ValueKind::Flag),
    ("output.snapshots", ValueKind::Flag),
    ("output.sample_interval", ValueKind::Positive),
];

/// The keys whose values are cut to the resolution of an [`Amount`](crate::network::Amount).
pub const AMOUNTS: [&str; 8] = [
    "network.capacity",
    "network.default_capacity",
    "traffic.bandwidth.value",
    "traffic.bandwidth.mean",
    "traffic.bandwidth.values",
    "traffic.bandwidth.low",
    "traffic.bandwidth.high",
    "traffic.bandwidth.step",
];

const SIMULATED: &[&str] = &["capacity", "wavelength", "flexgrid"];
const OPTICAL: &[&str] = &["wavelength", "flexgrid"];
const PLANNED: &[&str] = &["layout", "virtual-topology"];

/// The models that have a key or a table. The first entry that covers a key counts, and a key that
/// none covers belongs to all models.
const MODELS: &[(&str, &[&str])] = &[
    ("network.capacity", &["capacity", "layout"]),
    ("network.default_capacity", &["capacity", "layout"]),
    ("network.wavelengths", &["wavelength", "virtual-topology"]),
    ("network.fibers", &["wavelength", "virtual-topology"]),
    ("network.lightpath_capacity", &["virtual-topology"]),
    ("network.slots", &["flexgrid"]),
    ("network.guard_slots", &["flexgrid"]),
    ("network.slot_width", &["flexgrid"]),
    ("network.modulations", &["flexgrid"]),
    ("network.duplex", SIMULATED),
    ("traffic.demands", &["wavelength"]),
    ("traffic.add_probability", &["wavelength"]),
    ("traffic", SIMULATED),
    ("routing.order", &["flexgrid"]),
    ("routing.assignment", OPTICAL),
    ("routing", SIMULATED),
    ("defrag.max_moves_per_connection", &["capacity"]),
    ("defrag.alpha", &["capacity"]),
    ("defrag.self_overlap", OPTICAL),
    ("defrag.technique", &["flexgrid"]),
    ("defrag", SIMULATED),
    ("failures", SIMULATED),
    ("run", SIMULATED),
    ("target", SIMULATED),
    ("output", SIMULATED),
    ("demands", PLANNED),
    ("plan.optimizer", PLANNED),
    ("plan.objective", PLANNED),
    ("plan.effort", PLANNED),
    ("plan.time_limit", PLANNED),
    ("plan.start", PLANNED),
    ("plan.limit", &["virtual-topology"]),
    ("plan.cuts", &["virtual-topology"]),
    ("plan.adaptive", &["virtual-topology"]),
    ("plan", &["layout"]),
];

pub fn applies_to(key: &str, model: &str) -> bool {
    MODELS
        .iter()
        .find(|(key_or_table, _)| covers(key_or_table, key))
        .is_none_or(|(_, models)| models.contains(&model))
}

/// The names of all keys, in the order of [`KEYS`].
pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    KEYS.iter().map(|&(name, _)| name)
}

/// The row of `key` in [`KEYS`].
pub fn find(key: &str) -> Option<(&'static str, ValueKind)> {
    KEYS.iter().find(|(name, _)| *name == key).copied()
}

/// Whether `inner` is `key`, or lies in the table `key`.
pub fn covers(key: &str, inner: &str) -> bool {
    inner
        .strip_prefix(key)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Whether `key` names a table of keys, such as `traffic.holding`.
pub fn is_table(key: &str) -> bool {
    find(key).is_none() && names().any(|name| covers(key, name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_has_a_row_for_every_key() {
        let reference = include_str!("../../../docs/reference/scenario.md");
        for (key, _) in KEYS {
            assert!(
                reference.contains(&format!("| `{key}` |")),
                "docs/reference/scenario.md lacks {key}"
            );
        }
    }
}
