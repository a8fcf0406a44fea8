//! The commands on a saved state: `defrag` plans its defragmentation, and `verify` replays a plan.

use super::arguments::{DefragArguments, StateArguments, VerifyArguments};
use super::console::{counted, print, tell, warn};
use super::drain_report::{bandwidth_added, describe_drain, describe_stayers, links_text};
use super::drained_links;
use super::output_file::OutputFile;
use super::plan_report::{bandwidth_change, describe};
use crate::capacity::optimizers::Objective;
use crate::connections::{Fabric, State};
use crate::drain;
use crate::error::{Error, Place, Result};
use crate::formats::{Notes, Source, sha256_hex};
use crate::network::LinkId;
use crate::optimizers::{Aim, Method};
use crate::pricing::{DEFAULT_MOVE_COST, LeastBlocking};
use crate::rerouting::bound::{bounded_plan, shortest_path_bound};
use crate::rerouting::files::{PlanFile, plan_text, read_state, state_text};
use crate::rerouting::{Budget, Plan, Provenance, Technique, checker};
use crate::solver::{self, Effort};
use crate::wavelength::Dependencies;

pub fn defrag(arguments: &DefragArguments) -> Result<()> {
    let state = load_state(&arguments.state)?;
    let job = DefragJob::new(arguments, &state.fabric)?;
    let fingerprint = job.fingerprint(&state);
    let fingerprint = fingerprint.as_deref();
    let files = DefragFiles::claim(arguments, fingerprint)?;

    let plan = job.plan(&state)?;
    let effect = checker::check(&state, &plan.steps, &job.budget).map_err(|violation| {
        let optimizer = &arguments.optimizer;
        Error::Failed(format!("{optimizer} made an invalid plan: {violation}"))
    })?;

    let provenance = Provenance {
        optimizer: &arguments.optimizer,
        budget: &job.budget,
        fingerprint,
    };
    files
        .plan
        .write(&plan_text(&state, &plan, effect, &provenance))?;
    if let Some(file) = files.graph {
        file.write(&graph_text(&state, &plan, &job.budget, fingerprint))?;
    }

    if let Some(reason) = plan.details.stopped {
        warn(&format!("{reason}; the plan is valid"));
    }
    let drainage = plan.details.drainage.as_deref();
    if !arguments.quiet {
        print(&match drainage {
            Some(drainage) => describe_drain(&state, &plan, drainage, effect, &job.budget),
            None => describe(&state, &plan, effect, &job.budget),
        })?;
    }
    match drainage {
        Some(drainage) if !drainage.staying.is_empty() => Err(Error::Failed(format!(
            "the drain is incomplete: {} is valid, but leaves {} on the links\n{}",
            arguments.out.display(),
            counted(drainage.staying.len(), "connection"),
            describe_stayers(drainage)
        ))),
        _ => Ok(()),
    }
}

pub fn verify(arguments: &VerifyArguments) -> Result<()> {
    let state = load_state(&arguments.state)?;
    let plan = PlanFile::read(&Source::File(arguments.plan.clone()))?;
    let budget = arguments.state.budget(plan.budget());
    let origin_of_technique = if budget.technique == plan.budget().technique {
        Place::new(arguments.plan.display())
    } else {
        Place::new("--technique")
    };
    require_technique_of_model(budget.technique, &state.fabric, &origin_of_technique)?;
    let drained = links_to_verify(arguments, &plan, &state.fabric)?;
    let lacks_self_overlap = plan.self_overlap == Some(true) && !budget.self_overlap;
    let hint = if lacks_self_overlap {
        " (the plan was made with --self-overlap)"
    } else {
        ""
    };
    let effect = plan.verify(&state, &budget).map_err(|fault| {
        let file = arguments.plan.display();
        Error::Failed(format!("{file} is invalid: {fault}{hint}"))
    })?;
    let steps = counted(plan.step_count(), "step");
    // The user must see it if the plan itself has said how its lightpaths move.
    let technique = match budget.technique {
        Technique::MakeBeforeBreak => String::new(),
        other => format!(" by {}", other.name()),
    };
    if drained.is_empty() {
        let change = bandwidth_change(effect);
        return print(&format!("valid: {steps}{technique}, bandwidth {change}\n"));
    }
    let links = links_text(state.network(), &drained);
    let staying = drained_links::users_after(&state, &plan.steps(&state), &drained);
    if !staying.is_empty() {
        return Err(Error::Failed(format!(
            "{} does not empty {links}: its steps are valid, but leave {} there: {}",
            arguments.plan.display(),
            counted(staying.len(), "connection"),
            staying.join(", ")
        )));
    }
    let change = bandwidth_added(effect);
    print(&format!(
        "valid: {steps}{technique}, bandwidth {change}\nempty: {links}\n"
    ))
}

/// The links that must end empty: those of `--drain`, or else the plan's.
fn links_to_verify(
    arguments: &VerifyArguments,
    plan: &PlanFile,
    fabric: &Fabric,
) -> Result<Vec<LinkId>> {
    if !arguments.state.drain.is_empty() {
        return drained_links::named(&arguments.state.drain, fabric);
    }
    let links = plan.drained_links.as_deref().unwrap_or_default();
    if let Some(fault) = links
        .iter()
        .find_map(|&link| fabric.network.link_fault(link))
    {
        let file = arguments.plan.display();
        return Err(Error::Failed(format!(
            "{file} is invalid: in its drained_links, {fault}"
        )));
    }
    Ok(drained_links::with_partners(links, fabric))
}

fn require_technique_of_model(technique: Technique, fabric: &Fabric, origin: &Place) -> Result<()> {
    if !technique.keeps_route() || fabric.model.grid().is_some() {
        return Ok(());
    }
    let cause = format!(
        "{} does not apply to the {} model",
        technique.name(),
        fabric.model.name()
    );
    Err(origin.error(cause, "use make-before-break"))
}

/// Reads the state, and pins the connections that the arguments name.
fn load_state(arguments: &StateArguments) -> Result<State> {
    let mut notes = Notes::default();
    let mut state = read_state(&Source::File(arguments.state.clone()), &mut notes)?;
    tell(&notes.warnings, &[]);
    if arguments.self_overlap && !state.fabric.model.is_optical() {
        let cause = "it does not apply to the capacity model";
        return Err(Place::new("--self-overlap").error(cause, "remove it"));
    }
    for id in &arguments.pin {
        let mut connections = state.connections.iter_mut();
        let Some(connection) = connections.find(|connection| connection.name() == *id) else {
            return Err(Place::new(format_args!("--pin {id}")).error(
                "the state has no such connection",
                "use an `id` of the state",
            ));
        };
        connection.pinned = true;
    }
    Ok(state)
}

/// What `defrag` is to do, from flags that fit each other and the state.
struct DefragJob {
    /// `None` moves nothing, and only gives the lower bound.
    method: Option<Method>,
    /// It stands in for `auto` under the objective `blocking`.
    least_blocking: Option<LeastBlocking>,
    /// The links to empty. If there are any, that stands in for `auto`.
    drained: Vec<LinkId>,
    budget: Budget,
    effort: Effort,
}

impl DefragJob {
    fn new(arguments: &DefragArguments, fabric: &Fabric) -> Result<Self> {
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
            warn(&text);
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
        Ok(Self {
            method,
            least_blocking: least_blocking(arguments, method)?,
            drained,
            budget,
            effort,
        })
    }

    /// A hash of all that decides the plan, by which the same command may replace its earlier
    /// output. There is none with a time limit, as a plan that was cut short may never come again.
    fn fingerprint(&self, state: &State) -> Option<String> {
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
        if let Some(LeastBlocking { move_cost }) = self.least_blocking {
            settings += &format!(" blocking {move_cost}");
        }
        for link in &self.drained {
            settings += &format!(" drain {link}");
        }
        Some(sha256_hex(&format!("{settings}{}", state_text(state))))
    }

    fn plan(&self, state: &State) -> Result<Plan> {
        if !self.drained.is_empty() {
            return Ok(drain::plan(state, &self.drained, &self.budget, self.effort));
        }
        if let Some(least_blocking) = &self.least_blocking {
            return Ok(least_blocking.plan(state, &self.budget));
        }
        let Some(method) = self.method else {
            let bound = shortest_path_bound(state, &self.budget);
            return Ok(bounded_plan(state, Vec::new(), bound));
        };
        let optimizer = method.optimizer(&state.fabric.model, self.effort);
        optimizer.plan(state, &self.budget)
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

/// The files that `defrag` writes.
struct DefragFiles<'a> {
    plan: OutputFile<'a>,
    graph: Option<OutputFile<'a>>,
}

impl<'a> DefragFiles<'a> {
    fn claim(arguments: &'a DefragArguments, fingerprint: Option<&str>) -> Result<Self> {
        if arguments.dot.as_ref() == Some(&arguments.out) {
            let cause = "the graph would replace the plan";
            return Err(Place::new("--dot").error(cause, "choose another file"));
        }
        let inputs = [arguments.state.state.as_path()];
        let has_fingerprint = |text: &str| fingerprint.is_some_and(|hash| text.contains(hash));
        let claim = |path| OutputFile::claim(path, &inputs, arguments.force, has_fingerprint);
        let plan = claim(&arguments.out)?;
        let graph = match &arguments.dot {
            Some(path) => Some(claim(path)?),
            None => None,
        };
        Ok(Self { plan, graph })
    }
}

/// The dependency graph for Graphviz: the one that the optimizer started from if it has one, and
/// otherwise that of the plan.
fn graph_text(state: &State, plan: &Plan, budget: &Budget, fingerprint: Option<&str>) -> String {
    let mut text = match &plan.details.migration {
        Some(migration) => migration.dot.clone(),
        None => Dependencies::of_plan(state, &plan.steps, budget).to_dot(state),
    };
    if let Some(fingerprint) = fingerprint {
        text += &format!("// fingerprint {fingerprint}\n");
    }
    text
}
