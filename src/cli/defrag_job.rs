//! Turns the flags of `defrag` into the work that they ask for.

use super::arguments::DefragArguments;
use super::context::Context;
use super::drained_links;
use super::state_file::require_technique_of_model;
use crate::capacity::optimizers::Objective;
use crate::connections::{Fabric, State};
use crate::drain;
use crate::error::{Place, Result};
use crate::formats::sha256_hex;
use crate::network::LinkId;
use crate::optimizers::{Aim, Method};
use crate::pricing::{DEFAULT_MOVE_COST, LeastBlocking};
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::files::state_text;
use crate::rerouting::{Budget, Plan};
use crate::solver::{self, Effort};

/// What `defrag` is to do, from flags that fit each other and the state.
pub struct DefragJob {
    /// `None` moves nothing, and only gives the lower bound.
    method: Option<Method>,
    goal: Goal,
    pub budget: Budget,
    effort: Effort,
}

/// Only `auto` has a choice.
enum Goal {
    LeastBandwidth,
    LeastBlocking(LeastBlocking),
    /// The links to empty.
    Drain(Vec<LinkId>),
}

impl DefragJob {
    pub fn new(
        arguments: &DefragArguments,
        fabric: &Fabric,
        context: &Context<'_>,
    ) -> Result<Self> {
        let drained = drained_links::named(&arguments.state.drain, fabric)?;
        if !drained.is_empty() {
            require_flags_of_drain(arguments)?;
        }
        let objective = arguments.alpha.unwrap_or(Objective::TotalSpare);
        let place = Place::new("--optimizer");
        let method = Method::named(&arguments.optimizer, objective, fabric, &place)?;
        if arguments.alpha.is_some() && !matches!(method, Some(Method::Klopfenstein(_))) {
            return Err(Place::new("--alpha").error(
                "only klopfenstein has this setting",
                "remove it, or add --optimizer klopfenstein",
            ));
        }
        if arguments.dot.is_some() && !has_dependency_graph(fabric) {
            return Err(Place::new("--dot").error(
                "a dependency graph needs a wavelength state with one fibre per link",
                "remove it",
            ));
        }
        let budget = arguments.state.budget(Budget {
            max_moves_per_connection: method.map_or(1, Method::default_moves_per_connection),
            ..Budget::default()
        });
        require_technique_of_model(budget.technique, fabric, &Place::new("--technique"))?;
        if let Some(text) = method.and_then(|method| method.why_idle(budget.technique)) {
            context.warn(&text);
        }
        let moves_once = fabric.model.is_optical() && drained.is_empty();
        if moves_once && budget.max_moves_per_connection > 1 {
            return Err(Place::new("--max-moves-per-connection").error(
                "the optical optimizers move a lightpath once at most",
                "remove it",
            ));
        }
        let effort = Effort {
            level: arguments.effort,
            time_limit: arguments.time_limit,
        };
        let goal = match least_blocking(arguments, method)? {
            Some(least_blocking) => Goal::LeastBlocking(least_blocking),
            None if drained.is_empty() => Goal::LeastBandwidth,
            None => Goal::Drain(drained),
        };
        Ok(Self {
            method,
            goal,
            budget,
            effort,
        })
    }

    /// A hash of all that decides the plan, by which the same command may replace its earlier
    /// output. There is none with a time limit, as a plan that was cut short may never come again.
    pub fn fingerprint(&self, state: &State) -> Option<String> {
        if self.effort.time_limit.is_some() {
            return None;
        }
        let mut settings = format!(
            "({:?}, {:?}, {:?}, {:?}, {:?})",
            env!("CARGO_PKG_VERSION"),
            solver::NAME,
            self.method,
            self.budget,
            self.effort.level,
        );
        match &self.goal {
            Goal::LeastBandwidth => {}
            Goal::LeastBlocking(LeastBlocking { move_cost }) => {
                settings += &format!(" blocking {move_cost}");
            }
            Goal::Drain(links) => {
                settings.extend(links.iter().map(|link| format!(" drain {link}")));
            }
        }
        Some(sha256_hex(&format!("{settings}{}", state_text(state))))
    }

    pub fn plan(&self, state: &State) -> Result<Plan> {
        let budget = &self.budget;
        match (&self.goal, self.method) {
            (Goal::Drain(links), _) => Ok(drain::plan(state, links, budget, self.effort)),
            (Goal::LeastBlocking(least_blocking), _) => Ok(least_blocking.plan(state, budget)),
            (Goal::LeastBandwidth, Some(method)) => {
                let optimizer = method.optimizer(&state.fabric.model, self.effort);
                optimizer.plan(state, budget)
            }
            (Goal::LeastBandwidth, None) => {
                let bound = shortest_path_bound(state, budget);
                Ok(bounded_plan(state, Vec::new(), bound))
            }
        }
    }
}

/// Refuses the flags that do not go with `--drain`.
fn require_flags_of_drain(arguments: &DefragArguments) -> Result<()> {
    let refuse = |flag, cause: &str| Err(Place::new(flag).error(cause, "remove it, or --drain"));
    if arguments.optimizer != "auto" {
        return refuse("--optimizer", "only auto can drain links");
    }
    if arguments.objective.as_deref().map(Aim::named) == Some(Aim::Blocking) {
        return refuse(
            "--objective",
            "a drain aims at few moves and little bandwidth",
        );
    }
    if arguments.alpha.is_some() {
        return refuse("--alpha", "a drain has no such setting");
    }
    if arguments.move_cost.is_some() {
        return refuse("--move-cost", "a drain has no such setting");
    }
    let budget = arguments.state.budget(Budget::default());
    if budget.technique.keeps_route() {
        let name = budget.technique.name();
        let cause = format!("{name} keeps every route, so it cannot drain a link");
        return Err(Place::new("--technique").error(cause, "use make-before-break"));
    }
    if arguments.dot.is_some() && budget.max_moves_per_connection > 1 {
        let cause = "a dependency graph has one move for each lightpath";
        return Err(Place::new("--dot").error(cause, "remove it, or --max-moves-per-connection"));
    }
    Ok(())
}

/// `None` unless the objective is `blocking`.
fn least_blocking(
    arguments: &DefragArguments,
    method: Option<Method>,
) -> Result<Option<LeastBlocking>> {
    if arguments.objective.as_deref().map(Aim::named) != Some(Aim::Blocking) {
        if arguments.move_cost.is_some() {
            return Err(Place::new("--move-cost").error(
                "only the objective blocking has this setting",
                "remove it, or add --objective blocking",
            ));
        }
        return Ok(None);
    }
    if method != Some(Method::Auto) {
        return Err(Place::new("--objective").error(
            "only auto can aim at blocking",
            "remove it, or use --optimizer auto",
        ));
    }
    let move_cost = arguments.move_cost.unwrap_or(DEFAULT_MOVE_COST);
    Ok(Some(LeastBlocking { move_cost }))
}

/// Only with one fibre per link does a new lightpath wait for particular old ones.
fn has_dependency_graph(fabric: &Fabric) -> bool {
    fabric.model.is_wavelength() && fabric.pools().all(|pool| fabric.fibers(pool) <= 1)
}
