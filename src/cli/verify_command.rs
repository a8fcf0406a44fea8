//! `verify`: replays a plan on its state.

use serde_json::json;

use super::arguments::VerifyArguments;
use super::console::{counted, print, printable};
use super::context::Context;
use super::drain_report::{bandwidth_added, links_text};
use super::drained_links;
use super::plan_report::bandwidth_change;
use super::state_file::{load_state, require_technique_of_model};
use crate::connections::{Fabric, State, Step};
use crate::error::{Error, Place, Result};
use crate::network::LinkId;
use crate::rerouting::files::PlanFile;
use crate::rerouting::narration::{self, ToldMove};
use crate::rerouting::{Effect, Technique};

/// A plan that has passed every check.
pub struct Verified {
    state: State,
    steps: Vec<Step>,
    effect: Effect,
    technique: Technique,
    /// The links that it empties.
    drained: Vec<LinkId>,
}

pub fn verify(arguments: &VerifyArguments) -> Result<()> {
    let verified = Verified::of(arguments, &Context::of_terminal())?;
    if arguments.json {
        return print(&verified.json());
    }
    if arguments.moves {
        print(&verified.moves_text())?;
    }
    print(&verified.text())
}

impl Verified {
    pub fn of(arguments: &VerifyArguments, context: &Context<'_>) -> Result<Self> {
        let state = load_state(&arguments.state, context)?;
        let plan = PlanFile::read(&context.inputs.or_file(&arguments.plan))?;
        let file = arguments.plan.display();
        let budget = arguments.state.budget(plan.budget());
        let origin_of_technique = if budget.technique == plan.budget().technique {
            Place::new(&file)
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
        let effect = plan
            .verify(&state, &budget)
            .map_err(|fault| Error::Failed(format!("{file} is invalid: {fault}{hint}")))?;

        let steps = plan.steps(&state);
        let staying = drained_links::users_after(&state, &steps, &drained);
        if !staying.is_empty() {
            return Err(Error::Failed(format!(
                "{file} does not empty {}: its steps are valid, but leave {} there: {}",
                links_text(state.network(), &drained),
                counted(staying.len(), "connection"),
                staying.join(", ")
            )));
        }
        Ok(Self {
            state,
            steps,
            effect,
            technique: budget.technique,
            drained,
        })
    }

    fn text(&self) -> String {
        let steps = counted(self.steps.len(), "step");
        // The user must see it if the plan itself has said how its lightpaths move.
        let technique = match self.technique {
            Technique::MakeBeforeBreak => String::new(),
            other => format!(" by {}", other.name()),
        };
        if self.drained.is_empty() {
            let change = bandwidth_change(self.effect);
            return format!("valid: {steps}{technique}, bandwidth {change}\n");
        }
        let change = bandwidth_added(self.effect);
        let links = links_text(self.state.network(), &self.drained);
        format!("valid: {steps}{technique}, bandwidth {change}\nempty: {links}\n")
    }

    /// One line for each move, counted from 1 as in the message on an invalid plan.
    fn moves_text(&self) -> String {
        let moves = narration::tell(&self.state, &self.steps);
        let line = |(number, told): (usize, &ToldMove)| {
            format!(
                "{number}. {}; bandwidth {}\n",
                printable(&told.sentence()),
                told.bandwidth
            )
        };
        (1..).zip(&moves).map(line).collect()
    }

    pub fn json(&self) -> String {
        let verdict = json!({
            "valid": true,
            "reroutings": self.steps.len(),
            "technique": self.technique.name(),
            "bandwidth_before": self.effect.before.to_f64(),
            "bandwidth_after": self.effect.after.to_f64(),
            "saving": self.effect.saving(),
            "drained_links": self.drained,
            "moves": narration::tell(&self.state, &self.steps),
        });
        format!("{verdict:#}\n")
    }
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
