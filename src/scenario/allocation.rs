//! Builds the allocator of a simulated model, and any advisor: what `[routing]` says beyond the
//! choice of routes.

use std::sync::Arc;

use super::extensions::Agent;
use super::routing::{POLICY, ROUTES_PER_PAIR, policy_name};
use super::settings::Settings;
use crate::capacity::{CapacityAllocator, TieBreak};
use crate::connections::{Fabric, Model, Routing};
use crate::engine::{Advisor, Allocator, Defrag, Means, Trigger};
use crate::error::Result;
use crate::flexgrid::{FlexgridAllocator, Mscl, Rivals, SlotRule};
use crate::formats::{Notes, limits};
use crate::pricing::{self, Aims, DEFAULT_MOVE_COST, OnShortage};
use crate::spectrum::Assignment;
use crate::traffic::{Stream, Traffic};
use crate::wavelength::{Precedence, WavelengthAllocator};

const ASSIGNMENT: &str = "routing.assignment";

/// All that the allocator of a run needs, but its fabric and its random numbers.
pub struct AllocatorSetup {
    routing: Routing,
    rule: Rule,
    agent: Option<Arc<Agent>>,
    /// `None` if nothing goes by prices.
    aims: Option<Aims>,
}

enum Rule {
    Capacity(TieBreak),
    Wavelength(Assignment, Precedence),
    Flexgrid(SlotRule),
}

impl AllocatorSetup {
    pub fn read(
        settings: &mut Settings<'_>,
        model: &Model,
        routing: Routing,
        traffic: &Traffic,
        defrag: Option<&Defrag>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let policy = policy_name(settings);
        if model.is_optical()
            && matches!(policy, "ff-ksp" | "mscl" | "auto")
            && settings.has(ASSIGNMENT)
        {
            let text = format!("{policy} chooses the channel itself, and ignores {ASSIGNMENT}");
            notes.warn(settings.place(ASSIGNMENT), text);
        }
        let rule = match (model, policy) {
            (Model::Capacity, "widest-shortest") => Rule::Capacity(TieBreak::Widest),
            // The routing is that of `shortest-available`, on a wavelength that was chosen before.
            (Model::Wavelength { .. }, "first-wavelength") => {
                Rule::Wavelength(assignment(settings, model)?, Precedence::Wavelength)
            }
            (Model::Wavelength { .. }, "ff-ksp") => {
                Rule::Wavelength(Assignment::FirstFit, Precedence::Wavelength)
            }
            (Model::Flexgrid(_), "ff-ksp") => Rule::Flexgrid(SlotRule::LowestOfAll),
            (Model::Flexgrid(_), "mscl") => {
                Rule::Flexgrid(least_loss(settings, &routing, traffic)?)
            }
            (_, name @ ("first-wavelength" | "ff-ksp" | "mscl")) => {
                let cause = format!("{name} does not apply to the {} model", model.name());
                let remedy = "use shortest-available, k-shortest or least-loaded";
                return Err(settings.error(POLICY, cause, remedy));
            }
            (Model::Capacity, _) => Rule::Capacity(TieBreak::First),
            // The advisor places the requests, so only `repack` asks the allocator.
            (Model::Wavelength { .. }, "auto") => {
                Rule::Wavelength(Assignment::FirstFit, Precedence::Route)
            }
            (Model::Flexgrid(_), "auto") => {
                Rule::Flexgrid(SlotRule::OnChosenRoute(Assignment::FirstFit))
            }
            (Model::Wavelength { .. }, _) => {
                Rule::Wavelength(assignment(settings, model)?, Precedence::Route)
            }
            (Model::Flexgrid(_), _) => {
                Rule::Flexgrid(SlotRule::OnChosenRoute(assignment(settings, model)?))
            }
        };
        Ok(Self {
            routing,
            rule,
            agent: settings.extensions().agent(policy).cloned(),
            aims: aims(settings, defrag),
        })
    }

    pub fn is_random(&self) -> bool {
        matches!(
            self.rule,
            Rule::Wavelength(Assignment::Random, _)
                | Rule::Flexgrid(SlotRule::OnChosenRoute(Assignment::Random))
        )
    }

    pub fn advisor(&self, fabric: &Arc<Fabric>) -> Option<Box<dyn Advisor>> {
        let aims = self.aims?;
        Some(pricing::advisor(fabric, self.routing.clone(), aims))
    }

    pub fn allocator(&self, fabric: &Arc<Fabric>, rng: Stream) -> Box<dyn Allocator> {
        let allocator = self.allocator_of_model(fabric, rng);
        match &self.agent {
            Some(wrap) => wrap(fabric, allocator),
            None => allocator,
        }
    }

    fn allocator_of_model(&self, fabric: &Arc<Fabric>, rng: Stream) -> Box<dyn Allocator> {
        let routing = self.routing.clone();
        match &self.rule {
            &Rule::Capacity(tie_break) => {
                Box::new(CapacityAllocator::new(fabric, routing, tie_break))
            }
            &Rule::Wavelength(assignment, precedence) => Box::new(WavelengthAllocator::new(
                fabric, routing, assignment, precedence, rng,
            )),
            Rule::Flexgrid(rule) => {
                Box::new(FlexgridAllocator::new(fabric, routing, rule.clone(), rng))
            }
        }
    }
}

fn aims(settings: &mut Settings<'_>, defrag: Option<&Defrag>) -> Option<Aims> {
    let routes = policy_name(settings) == "auto";
    let refuses = settings.text("routing.admission", "all") == "auto";
    let moves = defrag.is_some_and(|defrag| matches!(defrag.means, Means::Advice));
    let move_cost = if moves {
        settings.number("defrag.move_cost", DEFAULT_MOVE_COST)
    } else {
        DEFAULT_MOVE_COST
    };
    let makes_room = |defrag: &Defrag| {
        matches!(defrag.trigger, Trigger::OnBlock) && defrag.budget.max_reroutings > 0
    };
    let on_shortage = if defrag.is_some_and(makes_room) {
        OnShortage::MakeRoom
    } else {
        OnShortage::Block
    };
    (routes || refuses || moves).then_some(Aims {
        routes,
        refuses,
        on_shortage,
        move_cost,
    })
}

fn assignment(settings: &mut Settings<'_>, model: &Model) -> Result<Assignment> {
    match settings.text(ASSIGNMENT, "first-fit") {
        "random" => Ok(Assignment::Random),
        "last-fit" => Ok(Assignment::LastFit),
        "best-fit" => Ok(Assignment::BestFit),
        "exact-fit" => Ok(Assignment::ExactFit),
        "most-used" if model.grid().is_some() => Err(settings.error(
            ASSIGNMENT,
            "most-used does not apply to the flexgrid model",
            "use first-fit, last-fit, best-fit, exact-fit or random",
        )),
        "most-used" => Ok(Assignment::MostUsed),
        _ => Ok(Assignment::FirstFit),
    }
}

/// `mscl` looks at the candidates of all pairs, so they must all fit the memory.
fn least_loss(settings: &Settings<'_>, routing: &Routing, traffic: &Traffic) -> Result<SlotRule> {
    let Routing::Among(candidates, _) = routing else {
        unreachable!("mscl has candidates")
    };
    let pairs = traffic.pairs();
    let most_routes = pairs.len().saturating_mul(candidates.computed_per_pair());
    limits::ROUTES.check(most_routes, settings.place(ROUTES_PER_PAIR))?;
    let rivals = Rivals::new(candidates.clone(), pairs.to_vec());
    Ok(SlotRule::LeastLoss(Mscl::new(Arc::new(rivals))))
}
