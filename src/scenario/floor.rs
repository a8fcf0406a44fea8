//! Reads `output.floor`, and says for which runs the floor is proved.

use super::settings::Settings;
use crate::engine::Failures;
use crate::formats::Notes;
use crate::traffic::{Poisson, Traffic};

const FLOOR: &str = "output.floor";

/// What the proof needs, and where that is lacking.
pub struct Unproved {
    need: &'static str,
    occasion: &'static str,
}

/// The traffic, if the proof holds for it.
pub fn proved_traffic<'a>(
    traffic: &'a Traffic,
    failures: Option<&Failures>,
) -> Result<&'a Poisson, Unproved> {
    match traffic {
        Traffic::Trace(_) | Traffic::AddDrop(_) => Err(Unproved {
            need: "poisson traffic",
            occasion: "for a trace and for add-drop",
        }),
        Traffic::Poisson(poisson) if poisson.cycle.is_some() => Err(Unproved {
            need: "traffic that does not change",
            occasion: "under traffic.profile and traffic.matrix_step",
        }),
        Traffic::Poisson(_) if failures.is_some() => Err(Unproved {
            need: "connections that never end early",
            occasion: "where links fail",
        }),
        Traffic::Poisson(poisson) => Ok(poisson),
    }
}

/// A run without a floor gets a warning and no error, so that a sweep may mix both kinds.
pub fn is_wanted(
    settings: &mut Settings<'_>,
    traffic: &Traffic,
    failures: Option<&Failures>,
    notes: &mut Notes,
) -> bool {
    let is_wanted = settings.flag(FLOOR, false);
    if is_wanted && let Err(Unproved { need, occasion }) = proved_traffic(traffic, failures) {
        let text = format!(
            "{FLOOR} needs {need}, so blocking_floor and cut_blocking stay empty {occasion}"
        );
        notes.warn(settings.place(FLOOR), text);
    }
    is_wanted
}
