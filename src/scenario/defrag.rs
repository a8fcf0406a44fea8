//! Builds the trigger and the optimizer from `[defrag]`.

use super::schedule::limit_events;
use super::settings::Settings;
use crate::capacity::State;
use crate::capacity::optimizers::Greedy;
use crate::engine::{Defrag, Schedule, Trigger};
use crate::error::Result;
use crate::plan::Budget;
use crate::traffic::Traffic;

pub fn defrag(settings: &mut Settings<'_>, traffic: &Traffic, schedule: &Schedule) -> Result<Option<Defrag<State>>> {
    let optimizer = match settings.text("defrag.optimizer", if settings.has_defrag_table() { "greedy" } else { "none" })
    {
        "none" => return Ok(None),
        _ => Box::new(Greedy),
    };
    let budget = Budget { max_reroutings: settings.limit("defrag.max_reroutings") };
    Ok(Some(Defrag { trigger: trigger(settings, traffic, schedule)?, optimizer, budget }))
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
