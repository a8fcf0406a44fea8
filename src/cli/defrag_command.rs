//! `defrag`: plans the defragmentation of a saved state.

use super::arguments::DefragArguments;
use super::console::{counted, print};
use super::context::Context;
use super::defrag_job::DefragJob;
use super::drain_report::{describe_drain, describe_stayers};
use super::output_file::OutputFile;
use super::plan_report::describe;
use super::state_file::load_state;
use crate::connections::State;
use crate::error::{Error, Place, Result};
use crate::rerouting::files::plan_text;
use crate::rerouting::{Budget, Plan, Provenance, checker};
use crate::solver::Interruption;
use crate::wavelength::Dependencies;

/// A valid plan, whose files have been written.
pub struct Planned {
    /// The text of its file.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    pub json: String,
    description: String,
    /// Of a drain that leaves connections on its links: who stays, and why.
    pub shortfall: Option<String>,
}

pub fn defrag(arguments: &DefragArguments) -> Result<()> {
    let planned = plan(arguments, &Context::of_terminal())?;
    if !arguments.quiet {
        print(&planned.description)?;
    }
    match planned.shortfall {
        Some(shortfall) => Err(Error::Failed(shortfall)),
        None => Ok(()),
    }
}

pub fn plan(arguments: &DefragArguments, context: &Context<'_>) -> Result<Planned> {
    let state = load_state(&arguments.state, context)?;
    let job = DefragJob::new(arguments, &state.fabric, context)?;
    let fingerprint = job.fingerprint(&state);
    let fingerprint = fingerprint.as_deref();
    let files = DefragFiles::claim(arguments, fingerprint)?;

    let plan = job.plan(&state)?;
    Interruption::of_this_thread().check()?;
    let effect = checker::check(&state, &plan.steps, &job.budget).map_err(|violation| {
        let optimizer = &arguments.optimizer;
        Error::Failed(format!("{optimizer} made an invalid plan: {violation}"))
    })?;

    let provenance = Provenance {
        optimizer: &arguments.optimizer,
        budget: &job.budget,
        fingerprint,
    };
    let json = plan_text(&state, &plan, effect, &provenance);
    if let Some(file) = files.plan {
        file.write(&json)?;
    }
    if let Some(file) = files.graph {
        file.write(&graph_text(&state, &plan, &job.budget, fingerprint))?;
    }

    if let Some(reason) = plan.details.stopped {
        context.warn(&format!("{reason}; the plan is valid"));
    }
    let description = match plan.details.drainage.as_deref() {
        Some(drainage) => describe_drain(&state, &plan, drainage, effect, &job.budget),
        None => describe(&state, &plan, effect, &job.budget),
    };
    Ok(Planned {
        json,
        description,
        shortfall: shortfall(arguments, &plan),
    })
}

fn shortfall(arguments: &DefragArguments, plan: &Plan) -> Option<String> {
    let drainage = plan.details.drainage.as_deref()?;
    if drainage.staying.is_empty() {
        return None;
    }
    let subject = match &arguments.out {
        Some(path) => path.display().to_string(),
        None => "the plan".to_owned(),
    };
    Some(format!(
        "the drain is incomplete: {subject} is valid, but leaves {} on the links\n{}",
        counted(drainage.staying.len(), "connection"),
        describe_stayers(drainage)
    ))
}

/// The files that `defrag` writes.
struct DefragFiles<'a> {
    plan: Option<OutputFile<'a>>,
    graph: Option<OutputFile<'a>>,
}

impl<'a> DefragFiles<'a> {
    fn claim(arguments: &'a DefragArguments, fingerprint: Option<&str>) -> Result<Self> {
        if arguments.dot.is_some() && arguments.dot == arguments.out {
            let cause = "the graph would replace the plan";
            return Err(Place::new("--dot").error(cause, "choose another file"));
        }
        let inputs = [arguments.state.state.as_path()];
        let has_fingerprint = |text: &str| fingerprint.is_some_and(|hash| text.contains(hash));
        let claim = |path| OutputFile::claim(path, &inputs, arguments.force, has_fingerprint);
        let plan = arguments.out.as_deref().map(claim).transpose()?;
        let graph = arguments.dot.as_deref().map(claim).transpose()?;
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
