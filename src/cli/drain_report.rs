//! What `defrag` and `verify` print about a drain.

use super::console::counted;
use super::plan_report::{batch_count, line, percent};
use crate::connections::State;
use crate::network::{LinkId, Network};
use crate::rerouting::{Budget, Drainage, Effect, Obstacle, Plan, Proof};

/// More links than this are only counted.
const MAX_LISTED_LINKS: usize = 4;

/// One line for each aim, with its bound.
pub fn describe_drain(
    state: &State,
    plan: &Plan,
    drainage: &Drainage,
    effect: Effect,
    budget: &Budget,
) -> String {
    let staying = drainage.staying.len();
    let leaving = drainage.occupants - staying;
    let least_moves = drainage.reroutings_lower_bound;
    let gap = percent(effect.gap(plan.lower_bound).unwrap_or(0.0));
    let mut text = line("status", plan.status.name());
    text += &line(
        "drain",
        links_text(state.network(), &drainage.drained_links),
    );
    text += &line("connections", format!("{leaving} leave, {staying} stay"));
    text += &line(
        "reroutings",
        format!("{} (at least {least_moves})", plan.steps.len()),
    );
    text += &line("bandwidth", bandwidth_added(effect));
    text += &line("lower bound", format!("{} (gap {gap})", plan.lower_bound));
    text + &line("batches", batch_count(state, plan, budget))
}

/// The bandwidth before and after a drain, which mostly adds some.
pub fn bandwidth_added(effect: Effect) -> String {
    let Effect { before, after } = effect;
    let share = percent(effect.saving().unwrap_or(0.0).abs());
    let direction = if after < before { "saving" } else { "adding" };
    format!("{before} -> {after} ({direction} {share})")
}

pub fn links_text(network: &Network, links: &[LinkId]) -> String {
    if links.len() > MAX_LISTED_LINKS {
        return counted(links.len(), "link");
    }
    let texts: Vec<String> = links.iter().map(|&link| network.link_text(link)).collect();
    texts.join(", ")
}

/// Who stays, and what is proved about that. Connections with the same obstacle share a line.
pub fn describe_stayers(drainage: &Drainage) -> String {
    let mut obstacles: Vec<_> = drainage.staying.iter().map(|one| one.obstacle).collect();
    obstacles.sort();
    obstacles.dedup();
    let mut text = String::new();
    for obstacle in obstacles {
        let group = drainage
            .staying
            .iter()
            .filter(|one| one.obstacle == obstacle);
        let names: Vec<&str> = group.map(|one| one.connection.as_str()).collect();
        text += &format!("  {}: {}\n", obstacle_text(obstacle), names.join(", "));
    }
    format!("{text}  {}", verdict(drainage))
}

fn obstacle_text(obstacle: Option<Obstacle>) -> &'static str {
    match obstacle {
        None => "left by this plan",
        Some(Obstacle::Pinned) => "pinned",
        Some(Obstacle::NoRoute) => "no other route",
        Some(Obstacle::OutOfReach) => "no other route within reach",
        Some(Obstacle::NoRoom) => "no room can be made",
    }
}

fn verdict(drainage: &Drainage) -> String {
    const ADVICE: &str = "a higher --effort may move more";
    let Some(proof) = drainage.staying_proof else {
        return format!("not proved: a full drain may exist; {ADVICE}");
    };
    let reason = match proof {
        Proof::Obstacles => "that many can never move",
        Proof::MaxReroutings => "--max-reroutings allows too few moves",
        Proof::Capacity => "the other links have too little capacity",
        Proof::Search => "all plans within the limits were searched",
    };
    let least = drainage.staying_lower_bound;
    if least == drainage.staying.len() {
        format!("proved: {least} must stay in any plan, as {reason}")
    } else {
        format!("partly proved: at least {least} must stay, as {reason}; {ADVICE}")
    }
}
