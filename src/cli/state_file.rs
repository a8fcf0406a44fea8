//! Reads the state that a command names, and checks the flags that depend on its model.

use super::arguments::StateArguments;
use super::context::Context;
use crate::connections::{Fabric, State};
use crate::error::{Place, Result};
use crate::formats::Notes;
use crate::rerouting::Technique;
use crate::rerouting::files::read_state;

/// Reads the state, and pins the connections that the arguments name.
pub fn load_state(arguments: &StateArguments, context: &Context<'_>) -> Result<State> {
    let mut notes = Notes::default();
    let mut state = read_state(&context.inputs.or_file(&arguments.state), &mut notes)?;
    context.warn_of_all(&notes.warnings);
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

pub fn require_technique_of_model(
    technique: Technique,
    fabric: &Fabric,
    origin: &Place,
) -> Result<()> {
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
