//! Builds the trigger and the optimizer from `[defrag]`.

use std::time::Duration;

use super::keys;
use super::schedule::limit_events;
use super::settings::Settings;
use crate::capacity::State;
use crate::capacity::optimizers::{Method, Objective};
use crate::engine::{Defrag, Schedule, Trigger};
use crate::error::Result;
use crate::plan::{Budget, Effort};
use crate::traffic::Traffic;

pub fn defrag(settings: &mut Settings<'_>, traffic: &Traffic, schedule: &Schedule) -> Result<Option<Defrag<State>>> {
    let typed = settings.text("defrag.optimizer", if settings.has_defrag_table() { "auto" } else { "none" });
    let alpha = (typed == "klopfenstein").then(|| settings.value("defrag.alpha", 0.into()));
    let objective = alpha.as_ref().and_then(keys::objective).unwrap_or(Objective::TotalSpare);
    let Some(method) = Method::named(typed, objective) else { return Ok(None) };
    let trigger = trigger(settings, traffic, schedule)?;

    let mut budget =
        Budget { max_reroutings: settings.limit("defrag.max_reroutings", usize::MAX), ..Budget::default() };
    let searches = method != Method::Greedy && (method, trigger) != (Method::Auto, Trigger::OnBlock);
    if searches && method != Method::DefragRc {
        budget.max_moves_per_connection =
            settings.limit("defrag.max_moves_per_connection", method.default_moves_per_connection());
    }
    let mut effort = Effort::default();
    if searches {
        effort.level = settings.whole("defrag.effort", Effort::DEFAULT_LEVEL);
        effort.time_limit = settings.optional_number("defrag.time_limit").map(Duration::from_secs_f64);
    }
    Ok(Some(Defrag { trigger, name: typed.to_owned(), optimizer: method.optimizer(effort), budget }))
}

fn trigger(settings: &mut Settings<'_>, traffic: &Traffic, schedule: &Schedule) -> Result<Trigger> {
    Ok(match settings.text("defrag.trigger", "periodic") {
        "gos" => Trigger::Gos {
            drop: settings.number("defrag.gos_drop", 0.1),
            window: settings.whole("defrag.window", 1000),
        },
        "on-block" => Trigger::OnBlock,
        _ => {
            let default = match traffic {
                Traffic::Poisson(poisson) => poisson.holding.mean(),
                Traffic::Trace(_) => 1.0,
            };
            let period = settings.number("defrag.period", default);
            limit_events(settings, "defrag.period", (schedule.warmup + schedule.span) / period)?;
            Trigger::Periodic { period }
        }
    })
}
