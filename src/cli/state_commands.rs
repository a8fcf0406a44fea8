//! `defrag` and `verify`.

use std::io::Write;
use std::path::Path;

use super::arguments::{DefragArguments, StateArguments, VerifyArguments};
use super::{counted, note, print};
use crate::capacity::files::{PlanFile, plan_text, read_state, state_text};
use crate::capacity::optimizers::{Method, Objective};
use crate::capacity::{State, batches, checker};
use crate::error::{Error, Place, Result};
use crate::formats::{Source, sha256_hex};
use crate::plan::{Budget, Effect, Effort, Plan, Provenance};
use crate::solver;

pub fn defrag(arguments: &DefragArguments) -> Result<()> {
    let state = load(&arguments.state)?;
    let method = Method::named(&arguments.optimizer, arguments.alpha.unwrap_or(Objective::TotalSpare));
    if arguments.alpha.is_some() && !matches!(method, Some(Method::Klopfenstein(_))) {
        return Err(Place::new("--alpha")
            .error("only klopfenstein has this setting", "remove it, or add --optimizer klopfenstein"));
    }
    let budget = arguments.state.budget(Budget {
        max_moves_per_connection: method.map_or(1, Method::default_moves_per_connection),
        ..Budget::default()
    });
    let effort = Effort { level: arguments.effort, time_limit: arguments.time_limit };
    let settings = (env!("CARGO_PKG_VERSION"), solver::NAME, method, budget, effort.level);
    // A plan that the clock has cut short may never come again.
    let fingerprint = effort.time_limit.is_none().then(|| sha256_hex(&format!("{settings:?}{}", state_text(&state))));
    refuse_to_lose_anything(arguments, fingerprint.as_deref())?;
    // A trial, so that an unwritable place is known before the work, and an interruption leaves no draft.
    drop(draft_of(&arguments.out)?);

    let plan = match method {
        Some(method) => method.optimizer(effort).plan(&state, &budget)?,
        None => Method::no_moves(&state, &budget),
    };
    let effect = checker::check(&state, &plan.steps, &budget)
        .map_err(|violation| Error::Failed(format!("{} made an invalid plan: {violation}", arguments.optimizer)))?;
    let provenance =
        Provenance { optimizer: &arguments.optimizer, budget: &budget, fingerprint: fingerprint.as_deref() };
    let unwritten = |error| Error::output(&arguments.out, error);
    let mut draft = draft_of(&arguments.out)?;
    draft.write_all(plan_text(&state, &plan, effect, &provenance).as_bytes()).map_err(unwritten)?;
    draft.persist(&arguments.out).map_err(|error| unwritten(error.error))?;

    if let Some(reason) = plan.details.stopped {
        note(&format!("warning: {reason}; the plan is valid"));
    }
    if arguments.quiet { Ok(()) } else { print(&describe(&state, &plan, effect)) }
}

pub fn verify(arguments: &VerifyArguments) -> Result<()> {
    let state = load(&arguments.state)?;
    let plan = PlanFile::read(&Source::File(arguments.plan.clone()))?;
    let effect = (plan.verify(&state, &arguments.state.budget(plan.budget())))
        .map_err(|fault| Error::Failed(format!("{} is invalid: {fault}", arguments.plan.display())))?;
    print(&format!("valid: {}, bandwidth {}\n", counted(plan.step_count(), "step"), change(effect)))
}

fn load(arguments: &StateArguments) -> Result<State> {
    let mut warnings = Vec::new();
    let mut state = read_state(&Source::File(arguments.state.clone()), &mut warnings)?;
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    for id in &arguments.pin {
        let unknown = || {
            Place::new(format_args!("--pin {id}")).error("the state has no such connection", "use an `id` of the state")
        };
        state.connections.iter_mut().find(|connection| connection.id == *id).ok_or_else(unknown)?.pinned = true;
    }
    Ok(state)
}

fn refuse_to_lose_anything(arguments: &DefragArguments, fingerprint: Option<&str>) -> Result<()> {
    let (out, place) = (&arguments.out, Place::new(arguments.out.display()));
    if let Ok(existing) = out.canonicalize() {
        if !existing.is_file() || arguments.state.state.canonicalize().is_ok_and(|state| state == existing) {
            let cause =
                if existing.is_file() { "the plan would replace its state" } else { "this is not a regular file" };
            return Err(place.error(cause, "choose another file with --out"));
        }
        let stored = PlanFile::read(&Source::File(existing.clone())).ok().and_then(|plan| plan.fingerprint);
        let is_empty = existing.metadata().is_ok_and(|metadata| metadata.len() == 0);
        if !arguments.force && !is_empty && (stored.is_none() || stored.as_deref() != fingerprint) {
            return Err(place.error(
                "the file holds something other than this plan",
                "choose another file with --out, or replace it with --force",
            ));
        }
    }
    Ok(())
}

/// A new file beside `out`, to take its place when complete.
fn draft_of(out: &Path) -> Result<tempfile::NamedTempFile> {
    let place = Place::new(out.display());
    let folder = out.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened as any new file, since temporary files are private to their owner.
    let create = |path: &Path| std::fs::File::create_new(path);
    (std::fs::create_dir_all(folder)
        .and_then(|()| tempfile::Builder::new().prefix(".defragsim-").make_in(folder, create)))
    .map_err(|error| place.error(format!("cannot write there: {error}"), "choose another file with --out"))
}

fn change(effect: Effect) -> String {
    format!("{} -> {} (saving {:.2}%)", effect.before, effect.after, 100.0 * effect.saving().unwrap_or(0.0))
}

fn describe(state: &State, plan: &Plan, effect: Effect) -> String {
    let details = &plan.details;
    let lines = [
        ("status", Some(plan.status.name().to_owned())),
        ("bandwidth", Some(change(effect))),
        (
            "lower bound",
            Some(format!("{} (gap {:.2}%)", plan.lower_bound, 100.0 * effect.gap(plan.lower_bound).unwrap_or(0.0))),
        ),
        ("reroutings", Some(plan.steps.len().to_string())),
        ("batches", Some(batches::count(state, &plan.steps).to_string())),
        ("columns", details.columns.map(|count| count.to_string())),
        ("iterations", details.iterations.map(|count| count.to_string())),
        ("epsilon", details.epsilon.map(|epsilon| format!("{:.2}%", 100.0 * epsilon))),
        ("least spare", details.min_spare.map(|spare| spare.to_string())),
    ];
    lines.into_iter().filter_map(|(name, value)| Some(format!("{name:12} {}\n", value?))).collect()
}
