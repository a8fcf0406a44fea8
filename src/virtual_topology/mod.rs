//! The model of Huiban and Mateus: light a virtual topology for each period, and groom the demands onto it.

mod adaptive;
mod auto;
mod checker;
mod exact;
mod greedy;
mod lit;
mod relaxation;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use adaptive::Adaptive;
pub use exact::Exact;

use crate::error::{Error, Result};
use crate::network::{LinkId, Network, NodeId};
use crate::plan::{Effort, Status};
use crate::routed::Fabric;
use crate::solver::Deadline;
use crate::spectrum::Lightpath;
use crate::traffic::Demand;

/// Less than this share of a lightpath is rounding.
const DUST: f64 = 1e-9;

/// (12) to (16) of the paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    WavelengthLinks,
    MaxLinkLoad,
    AverageHops,
    LightpathChanges,
    RoutingChanges,
}

/// One value for each metric; `None` where it is not defined.
pub type Metrics = [Option<f64>; 5];

impl Metric {
    pub const ALL: [Self; 5] =
        [Self::WavelengthLinks, Self::MaxLinkLoad, Self::AverageHops, Self::LightpathChanges, Self::RoutingChanges];

    pub fn objective_name(self) -> &'static str {
        ["wavelength-links", "max-link-load", "average-hops", "lightpath-changes", "routing-changes"][self as usize]
    }

    /// Its column in `runs.csv`: changes add up, and the others are averaged.
    pub fn of_run(self) -> &'static str {
        ["mean_wavelength_links", "mean_max_link_load", "mean_average_hops", "lightpath_changes", "routing_changes"]
            [self as usize]
    }

    pub fn is_change(self) -> bool {
        matches!(self, Self::LightpathChanges | Self::RoutingChanges)
    }

    fn is_whole(self) -> bool {
        !matches!(self, Self::AverageHops | Self::RoutingChanges)
    }

    /// How far apart two values must be to differ.
    fn resolution(self, value: f64) -> f64 {
        if self.is_whole() { 0.5 } else { 1e-6 * value.max(1.0) }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Auto,
    Exact(Exact),
    Greedy,
    Adaptive(Adaptive),
}

pub struct Planner {
    pub fabric: Arc<Fabric>,
    pub lightpath_capacity: f64,
    /// Its sum over the periods is minimised.
    pub objective: Metric,
    /// The most that each metric may be in any period.
    pub limits: [f64; 5],
    pub method: Method,
    pub effort: Effort,
}

/// The lightpaths and flows of one period.
#[derive(Clone, Debug, Default)]
pub struct Design {
    pub lightpaths: Vec<Lightpath>,
    /// By the origin of the traffic, and the two ends of the virtual link.
    pub flows: BTreeMap<(NodeId, NodeId, NodeId), f64>,
}

pub struct Period {
    pub status: Status,
    pub lower_bound: Option<f64>,
    pub solution: Option<(Design, Metrics)>,
}

/// A series of matrices, with the planner that it is for.
#[derive(Clone, Copy)]
struct Problem<'a> {
    planner: &'a Planner,
    periods: &'a [&'a [Demand]],
}

/// The best plan so far, and what is known of the best there is.
struct Progress {
    solutions: Vec<Option<(Design, Metrics)>>,
    /// One per period; infinite if the period has no design.
    bounds: Vec<f64>,
    /// On the sum over the periods; infinite if no plan keeps the limits.
    total_bound: f64,
}

impl Planner {
    pub fn network(&self) -> &Network {
        &self.fabric.network
    }

    fn limit(&self, metric: Metric) -> f64 {
        self.limits[metric as usize]
    }

    /// Whether a metric is minimised or limited.
    fn minds(&self, metric: Metric) -> bool {
        self.objective == metric || self.limit(metric).is_finite()
    }

    /// The most lightpaths that a link may carry.
    fn link_limit(&self, link: LinkId) -> usize {
        self.fabric.capacities[link].to_f64().min(self.limit(Metric::MaxLinkLoad)) as usize
    }

    /// What to tell the user before any work.
    pub fn doubt(&self, periods: usize) -> Option<String> {
        matches!(self.method, Method::Exact(_)).then(|| exact::doubt(self, periods)).flatten()
    }

    pub fn plan(&self, periods: &[Vec<Demand>]) -> Result<Vec<Period>> {
        let all: Vec<&[Demand]> = periods.iter().map(Vec::as_slice).collect();
        let deadline = Deadline::after(self.effort.time_limit);
        if let Method::Greedy | Method::Adaptive(_) = self.method {
            let problem = Problem { planner: self, periods: &all };
            let mut progress = Progress::new(problem);
            let designs = if let Method::Adaptive(adaptive) = self.method {
                adaptive.plan(problem)
            } else {
                greedy::plan(problem)
            };
            progress.offer(problem, designs)?;
            return Ok(progress.into_periods(self.objective));
        }
        // The plan leaves out the periods that cannot be carried, and joins the others.
        let share = |period: usize| deadline.share(0.5 / (all.len() - period) as f64);
        let starts: Vec<_> =
            all.iter().enumerate().map(|(period, demands)| relaxation::start(self, demands, share(period))).collect();
        let is_kept: Vec<bool> = starts.iter().map(Option::is_some).collect();
        let kept: Vec<&[Demand]> =
            all.iter().zip(&is_kept).filter(|(_, kept)| **kept).map(|(demands, _)| *demands).collect();
        let (problem, starts) = (Problem { planner: self, periods: &kept }, starts.into_iter().flatten().collect());
        let mut progress = Progress::new(problem);
        match self.method {
            _ if kept.is_empty() => {}
            Method::Exact(exact) => {
                if exact.from_auto {
                    auto::plan(problem, starts, &mut progress, deadline.share(0.3))?;
                }
                exact.plan(problem, &mut progress, deadline)?;
            }
            _ => auto::plan(problem, starts, &mut progress, deadline)?,
        }
        let (mut planned, impossible) = (progress.into_periods(self.objective).into_iter(), || Period {
            status: Status::Infeasible,
            lower_bound: None,
            solution: None,
        });
        Ok(is_kept.into_iter().map(|kept| kept.then(|| planned.next()).flatten().unwrap_or_else(impossible)).collect())
    }
}

impl Progress {
    fn new(problem: Problem<'_>) -> Self {
        let bounds = relaxation::plain_bounds(problem);
        Self { solutions: vec![None; bounds.len()], total_bound: 0.0, bounds }
    }

    /// The sum of a metric; infinite unless every period is solved.
    fn total(&self, metric: Metric) -> f64 {
        self.solutions
            .iter()
            .map(|own| own.as_ref().map_or(f64::INFINITY, |(_, metrics)| metrics[metric as usize].unwrap_or(0.0)))
            .sum()
    }

    fn bound(&self) -> f64 {
        self.total_bound.max(self.bounds.iter().sum())
    }

    fn is_proved(&self, objective: Metric) -> bool {
        let total = self.total(objective);
        self.bound().is_infinite() || total.is_finite() && total <= self.bound() + objective.resolution(total)
    }

    /// Checks a plan, and keeps it if it solves more periods; else for a lower objective; else for fewer wavelength-links.
    fn offer(&mut self, problem: Problem<'_>, designs: Vec<Option<Design>>) -> Result<()> {
        let solutions =
            checker::check(problem, designs).map_err(|fault| Error::Failed(format!("a plan is invalid: {fault}")))?;
        let objective = problem.planner.objective;
        let rank = |solutions: &[Option<(Design, Metrics)>]| {
            let sum = |metric: Metric| {
                solutions.iter().flatten().filter_map(|(_, metrics)| metrics[metric as usize]).sum::<f64>()
            };
            (solutions.iter().flatten().count(), sum(objective), sum(Metric::WavelengthLinks))
        };
        let (new, old) = (rank(&solutions), rank(&self.solutions));
        let is_tied = (new.1 - old.1).abs() < objective.resolution(old.1) / 2.0;
        if new.0 > old.0 || new.0 == old.0 && if is_tied { new.2 < old.2 } else { new.1 < old.1 } {
            self.solutions = solutions;
        }
        Ok(())
    }

    fn into_periods(self, objective: Metric) -> Vec<Period> {
        let (gap, is_impossible) = ((self.total(objective) - self.bound()).max(0.0), self.total_bound.is_infinite());
        let is_proved = self.is_proved(objective) && self.total(objective).is_finite();
        let period = |(solution, bound): (Option<(Design, Metrics)>, f64)| {
            let Some(value) = solution.as_ref().map(|(_, metrics)| metrics[objective as usize].unwrap_or(0.0)) else {
                let is_infeasible = is_impossible || bound.is_infinite();
                let status = if is_infeasible { Status::Infeasible } else { Status::NotFound };
                return Period {
                    status,
                    lower_bound: (!is_infeasible && !objective.is_change()).then_some(bound),
                    solution,
                };
            };
            // No period can gain more than the whole plan can.
            let bound = bound.max(value - gap).min(value);
            let is_optimal = is_proved || !objective.is_change() && value <= bound + objective.resolution(value);
            let (status, bound) = if is_optimal { (Status::Optimal, value) } else { (Status::Feasible, bound) };
            Period { status, lower_bound: Some(bound), solution }
        };
        self.solutions.into_iter().zip(self.bounds).map(period).collect()
    }
}
