//! Builds the trigger and the optimizer from `[defrag]`.
//!
//! Only the keys that the chosen trigger and optimizer use are read. The others thus stay out of
//! the hash of a point, and a sweep over one of them gives a warning.

use std::time::Duration;

use super::keys;
use super::schedule::limit_events;
use super::settings::Settings;
use crate::capacity::optimizers::Objective;
use crate::connections::Fabric;
use crate::engine::{Defrag, Means, Schedule, Trigger};
use crate::error::Result;
use crate::formats::Notes;
use crate::optimizers::custom::Custom;
use crate::optimizers::{Aim, Method};
use crate::rerouting::{Budget, Technique};
use crate::solver::Effort;
use crate::traffic::Traffic;

const OPTIMIZER: &str = "defrag.optimizer";
const OBJECTIVE: &str = "defrag.objective";
const TRIGGER: &str = "defrag.trigger";
const EVERY: &str = "defrag.every";
const TECHNIQUE: &str = "defrag.technique";
const MOVE_TIME: &str = "defrag.move_time";
const PERIOD: &str = "defrag.period";

const DEFAULT_GOS_DROP: f64 = 0.1;
/// In requests.
const DEFAULT_GOS_WINDOW: u32 = 1000;

/// Whether an optimizer can move a connection more than once.
#[derive(Clone, Copy)]
enum RepeatedMoves {
    Never,
    /// It can, and by default moves a connection at most this often.
    ByDefault(usize),
}

/// `None` if there is no defragmentation.
pub fn defrag(
    settings: &mut Settings<'_>,
    fabric: &Fabric,
    traffic: &Traffic,
    schedule: &Schedule,
    notes: &mut Notes,
) -> Result<Option<Defrag>> {
    let default = if settings.has_table("defrag") {
        "auto"
    } else {
        "none"
    };
    let name = settings.text(OPTIMIZER, default);
    let has_no_choice = !matches!(name, "none" | "auto") && settings.has(OBJECTIVE);
    if has_no_choice && aim(settings) == Aim::Blocking {
        let text = format!("{OBJECTIVE} has no effect on {name}, as only auto can aim at blocking");
        notes.warn(settings.place(OBJECTIVE), text);
    }
    if let Some(added) = settings.extension(&settings.extensions().optimizers, OPTIMIZER, name)? {
        return Ok(Some(Defrag {
            trigger: trigger(settings, traffic, schedule)?,
            name: name.to_owned(),
            means: Means::Plans(Box::new(Custom(added))),
            budget: budget(settings, fabric, RepeatedMoves::ByDefault(1)),
            move_time: move_time(settings),
        }));
    }
    if name == Method::REPACK {
        return repack(settings, notes).map(Some);
    }
    let objective = objective(settings, name);
    let Some(method) = Method::named(name, objective, fabric, settings.place(OPTIMIZER))? else {
        return Ok(None);
    };
    let trigger = trigger(settings, traffic, schedule)?;
    if method == Method::Auto && aim(settings) == Aim::Blocking {
        return Ok(Some(Defrag {
            trigger,
            name: name.to_owned(),
            means: Means::Advice,
            budget: budget(settings, fabric, RepeatedMoves::Never),
            move_time: move_time(settings),
        }));
    }
    let takes_effort = takes_effort(method, &trigger);
    let repeated_moves = if takes_effort && method != Method::DefragRc {
        RepeatedMoves::ByDefault(method.default_moves_per_connection())
    } else {
        RepeatedMoves::Never
    };
    let budget = budget(settings, fabric, repeated_moves);
    if !matches!(trigger, Trigger::OnBlock)
        && let Some(text) = method.why_idle(budget.technique)
    {
        notes.warn(settings.place(TECHNIQUE), text);
    }
    let effort = if takes_effort {
        effort(settings)
    } else {
        Effort::default()
    };
    Ok(Some(Defrag {
        trigger,
        name: name.to_owned(),
        means: Means::Plans(method.optimizer(&fabric.model, effort)),
        budget,
        move_time: move_time(settings),
    }))
}

fn repack(settings: &mut Settings<'_>, notes: &mut Notes) -> Result<Defrag> {
    let trigger = settings.text(TRIGGER, "on-block");
    if trigger != "on-block" {
        let cause = format!("repack works for a blocked request, and not under {trigger}");
        let remedy = "set defrag.trigger = \"on-block\", or remove it, so that each optimizer \
                      has its own default";
        return Err(settings.error(TRIGGER, cause, remedy));
    }
    if settings.peek(MOVE_TIME).and_then(keys::number) > Some(0.0) {
        let text = format!("{MOVE_TIME} has no effect on repack, which takes no time");
        notes.warn(settings.place(MOVE_TIME), text);
    }
    let warning = "repack may interrupt connections: it is a reference, and not make-before-break";
    notes.warn(settings.place(OPTIMIZER), warning);
    Ok(Defrag {
        trigger: Trigger::OnBlock,
        name: Method::REPACK.to_owned(),
        means: Means::Repack,
        budget: Budget::default(),
        move_time: 0.0,
    })
}

fn move_time(settings: &mut Settings<'_>) -> f64 {
    settings.number(MOVE_TIME, 0.0)
}

fn aim(settings: &mut Settings<'_>) -> Aim {
    Aim::named(settings.text(OBJECTIVE, Aim::default().name()))
}

/// Of `klopfenstein`.
fn objective(settings: &mut Settings<'_>, optimizer: &str) -> Objective {
    if optimizer != "klopfenstein" {
        return Objective::TotalSpare;
    }
    let alpha = settings.value("defrag.alpha", 0.into());
    keys::objective(&alpha).unwrap_or(Objective::TotalSpare)
}

/// Whether the method searches for as long as its effort allows. Under `on-block`, `auto` only
/// makes room for one request.
fn takes_effort(method: Method, trigger: &Trigger) -> bool {
    match method {
        Method::Greedy | Method::OldestFirst => false,
        Method::Auto => !matches!(trigger, Trigger::OnBlock),
        _ => true,
    }
}

fn effort(settings: &mut Settings<'_>) -> Effort {
    let level = settings.whole("defrag.effort", Effort::DEFAULT_LEVEL);
    let seconds = settings.optional_number("defrag.time_limit");
    Effort {
        level,
        time_limit: seconds.map(Duration::from_secs_f64),
    }
}

fn budget(settings: &mut Settings<'_>, fabric: &Fabric, repeated_moves: RepeatedMoves) -> Budget {
    let mut budget = Budget {
        max_reroutings: settings.limit("defrag.max_reroutings", usize::MAX),
        ..Budget::default()
    };
    if fabric.model.grid().is_some() {
        let name = settings.text(TECHNIQUE, Technique::default().name());
        budget.technique = Technique::named(name).unwrap_or_default();
    }
    if fabric.model.is_optical() {
        // Push-pull always overlaps, so the key has no effect there.
        budget.self_overlap =
            !budget.allows_overlap() && settings.flag("defrag.self_overlap", false);
    } else if let RepeatedMoves::ByDefault(default) = repeated_moves {
        budget.max_moves_per_connection =
            settings.limit("defrag.max_moves_per_connection", default);
    }
    budget
}

fn trigger(settings: &mut Settings<'_>, traffic: &Traffic, schedule: &Schedule) -> Result<Trigger> {
    let name = settings.text(TRIGGER, "periodic");
    if let Some(added) = settings.extension(&settings.extensions().triggers, TRIGGER, name)? {
        return Ok(Trigger::Custom(name.to_owned(), added));
    }
    match name {
        "gos" => Ok(gos_trigger(settings, traffic)),
        "on-block" => Ok(Trigger::OnBlock),
        "on-repair" if !settings.has_table("failures") => Err(settings.error(
            TRIGGER,
            "on-repair never fires, as no link fails",
            "add a table [failures], or choose another trigger",
        )),
        "on-repair" => Ok(Trigger::OnRepair),
        "arrivals" => Ok(Trigger::Arrivals {
            every: settings.whole(EVERY, 1),
        }),
        "departures" => Ok(Trigger::Departures {
            every: settings.whole(EVERY, 1),
        }),
        _ => periodic_trigger(settings, traffic, schedule),
    }
}

/// Under `add-drop`, the grade of service is the number of live connections. Otherwise it is the
/// share of the recent requests that were accepted.
fn gos_trigger(settings: &mut Settings<'_>, traffic: &Traffic) -> Trigger {
    let drop = settings.number("defrag.gos_drop", DEFAULT_GOS_DROP);
    if matches!(traffic, Traffic::AddDrop(_)) {
        return Trigger::Decline { drop };
    }
    let window = settings.whole("defrag.window", DEFAULT_GOS_WINDOW);
    Trigger::Gos { drop, window }
}

fn periodic_trigger(
    settings: &mut Settings<'_>,
    traffic: &Traffic,
    schedule: &Schedule,
) -> Result<Trigger> {
    let default = match traffic {
        Traffic::Poisson(poisson) => poisson.holding.mean(),
        Traffic::Trace(_) => 1.0,
        Traffic::AddDrop(process) => process.turnover().round(),
    };
    let period = settings.number(PERIOD, default);
    let firings = (schedule.warmup + schedule.span) / period;
    limit_events(settings, PERIOD, firings)?;
    Ok(Trigger::Periodic { period })
}
