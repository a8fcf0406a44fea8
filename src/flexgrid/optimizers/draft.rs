//! A plan in the making: moves of the budget's technique, on a copy of the spectrum.
//!
//! A lightpath moves once at most, so one that may still move is where the state has it. Between
//! calls, the slots are those of the state after the steps so far. Lightpaths are named by their
//! index in the state.

use std::ops::Range;

use super::allocation::Allocation;
use super::workspace::FlexgridWorkspace;
use crate::connections::{Placement, State, Step};
use crate::flexgrid::finder::Finder;
use crate::flexgrid::slots::Slots;
use crate::network::{Amount, LinkId};
use crate::rerouting::{Budget, Plan, Survey, Technique};
use crate::spectrum::channels;

#[derive(Clone)]
pub struct SpectrumDraft<'a> {
    pub survey: &'a Survey,
    /// That of the survey.
    pub state: &'a State,
    pub budget: &'a Budget,
    /// The searches for a route so far: a measure of work that does not depend on the machine.
    pub searches: u64,
    slots: Slots,
    steps: Vec<Step>,
    /// By lightpath.
    has_moved: Vec<bool>,
    fragmentation_before: f64,
}

impl<'a> SpectrumDraft<'a> {
    pub fn new(survey: &'a Survey, budget: &'a Budget) -> Self {
        let state = survey.state();
        let workspace = &mut *survey.workspace::<FlexgridWorkspace>();
        Self {
            survey,
            state,
            budget,
            searches: 0,
            fragmentation_before: workspace.gauge.measure(&workspace.slots),
            slots: workspace.slots.clone(),
            steps: Vec::new(),
            has_moved: vec![false; state.connections.len()],
        }
    }

    pub fn slots(&self) -> &Slots {
        &self.slots
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn moves_left(&self) -> usize {
        self.budget.max_reroutings - self.steps.len()
    }

    pub fn has_moved(&self, lightpath: usize) -> bool {
        self.has_moved[lightpath]
    }

    pub fn may_move(&self, lightpath: usize) -> bool {
        let is_pinned = self.state.connections[lightpath].pinned;
        !is_pinned && !self.has_moved[lightpath] && self.moves_left() > 0
    }

    /// The slots that a lightpath takes at a valid placement.
    pub fn block_at(&self, lightpath: usize, placement: &Placement) -> Range<usize> {
        let bandwidth = self.state.connections[lightpath].bandwidth;
        let width = self.state.fabric.width(bandwidth, &placement.route);
        let width = width.expect("a valid placement is within the reach of a modulation");
        placement.channel..placement.channel + width
    }

    pub fn allocation_at(&self, lightpath: usize, placement: &Placement) -> Allocation {
        Allocation {
            route: placement.route.clone(),
            block: self.block_at(lightpath, placement),
        }
    }

    /// The slots of a lightpath in the state.
    pub fn old_block(&self, lightpath: usize) -> Range<usize> {
        self.survey.tenant(lightpath).channels.clone()
    }

    /// The slot-links of a lightpath in the state.
    pub fn old_cost(&self, lightpath: usize) -> usize {
        self.state.connections[lightpath].placement.hops() * self.old_block(lightpath).len()
    }

    /// Where a lightpath is in the state.
    pub fn old_allocation(&self, lightpath: usize) -> Allocation {
        Allocation {
            route: self.state.connections[lightpath].placement.route.clone(),
            block: self.old_block(lightpath),
        }
    }

    /// The lowest free block for `bandwidth` on a route.
    pub fn lowest_on(&self, route: &[LinkId], bandwidth: Amount) -> Option<Allocation> {
        let block = self.slots.lowest_block(route, bandwidth)?;
        Some(Allocation {
            route: route.to_vec(),
            block,
        })
    }

    /// The lowest block that a lightpath can move to without changing its route, if that is below
    /// its own.
    pub fn lower_on_same_route(&mut self, lightpath: usize) -> Option<Allocation> {
        let route = &self.state.connections[lightpath].placement.route;
        let old = self.old_block(lightpath);
        if self.budget.technique == Technique::PushPull {
            let lowest = self.lowest_on_same_route_outside(lightpath, 0..0)?;
            return (lowest.block.start < old.start).then_some(lowest);
        }
        let start = self.as_seen_by(lightpath, |draft| {
            let free = draft.slots.free_along(route);
            channels::first_fit(free.take(channels::words_for(old.end)), old.len())
        })?;
        (start < old.start).then(|| Allocation {
            route: route.clone(),
            block: start..start + old.len(),
        })
    }

    /// The lowest block that a lightpath can move to without changing its route. It may only pass
    /// through the `barred` slots.
    fn lowest_on_same_route_outside(
        &mut self,
        lightpath: usize,
        barred: Range<usize>,
    ) -> Option<Allocation> {
        let route = &self.state.connections[lightpath].placement.route;
        let old = self.old_block(lightpath);
        let free: Vec<u64> =
            self.as_seen_by(lightpath, |draft| draft.slots.free_along(route).collect());
        let must_slide = self.budget.technique == Technique::PushPull;
        let reachable =
            channels::blocks(&free).filter(|block| !must_slide || block.contains(&old.start));
        let below_and_above_barred = |block: Range<usize>| {
            [
                block.start..block.end.min(barred.start),
                block.start.max(barred.end)..block.end,
            ]
        };
        let start = reachable
            .flat_map(below_and_above_barred)
            .find(|part| part.len() >= old.len())?
            .start;
        Some(Allocation {
            route: route.clone(),
            block: start..start + old.len(),
        })
    }

    /// The search of a technique that keeps the route.
    fn retune(
        &mut self,
        lightpath: usize,
        barred: Range<usize>,
        max_cost: usize,
    ) -> Option<Allocation> {
        self.searches += 1;
        let lowest = self.lowest_on_same_route_outside(lightpath, barred)?;
        (lowest.cost() <= max_cost).then_some(lowest)
    }

    /// The lowest block that a lightpath can move to on a route of the fewest slot-links, and of at
    /// most `max_cost`.
    pub fn cheapest(
        &mut self,
        lightpath: usize,
        max_cost: usize,
        finder: &mut Finder,
    ) -> Option<Allocation> {
        if self.budget.technique.keeps_route() {
            return self.retune(lightpath, 0..0, max_cost);
        }
        self.as_seen_by(lightpath, |draft| draft.search(lightpath, max_cost, finder))
    }

    /// Like [`Self::cheapest`], for a lightpath that must get out of the way of `reserved`. Where
    /// it may change its route, its old block counts as taken even under `self_overlap`, since
    /// giving that back would also free a part of `reserved`.
    pub fn cheapest_outside(
        &mut self,
        reserved: &Allocation,
        lightpath: usize,
        max_cost: usize,
        finder: &mut Finder,
    ) -> Option<Allocation> {
        if self.budget.technique.keeps_route() {
            return self.retune(lightpath, reserved.block.clone(), max_cost);
        }
        // Some of the reserved slots are in use, so they cannot all be given back afterwards.
        let unreserved = self.slots.clone();
        self.slots.take(&reserved.route, reserved.block.clone());
        let found = self.search(lightpath, max_cost, finder);
        self.slots = unreserved;
        found
    }

    fn search(
        &mut self,
        lightpath: usize,
        max_cost: usize,
        finder: &mut Finder,
    ) -> Option<Allocation> {
        self.searches += 1;
        let connection = &self.state.connections[lightpath];
        let route =
            finder.cheapest(&self.slots, connection.ends, connection.bandwidth, max_cost)?;
        self.lowest_on(route, connection.bandwidth)
    }

    /// Looks at the spectrum for a lightpath that has not moved. If it may overlap its old block,
    /// that is free meanwhile.
    fn as_seen_by<T>(&mut self, lightpath: usize, look: impl FnOnce(&mut Self) -> T) -> T {
        if !self.budget.allows_overlap() {
            return look(self);
        }
        let route = &self.state.connections[lightpath].placement.route;
        let block = self.old_block(lightpath);
        self.slots.give_back(route, block.clone());
        let seen = look(self);
        self.slots.take(route, block);
        seen
    }

    /// Adds a step. The lightpath must be one that may move, and `new` must be free for it.
    pub fn move_to(&mut self, lightpath: usize, new: Allocation) {
        let old_route = &self.state.connections[lightpath].placement.route;
        self.slots.give_back(old_route, self.old_block(lightpath));
        self.slots.take(&new.route, new.block.clone());
        self.has_moved[lightpath] = true;
        self.steps.push(Step {
            connection: lightpath,
            placement: new.into_placement(),
        });
    }

    /// The plan of the steps so far.
    pub fn into_plan(self, lower_bound: Amount) -> Plan {
        if self.steps.is_empty() {
            return self.into_empty_plan(lower_bound);
        }
        let gauge = &mut self.survey.workspace::<FlexgridWorkspace>().gauge;
        let mut plan = self.survey.bounded_plan(self.steps, lower_bound);
        plan.details.fragmentation_before = Some(self.fragmentation_before);
        plan.details.fragmentation_after = Some(gauge.measure(&self.slots));
        plan
    }

    /// Drops the steps so far, for a plan that leaves the state as it is.
    pub fn into_empty_plan(self, lower_bound: Amount) -> Plan {
        let mut plan = self.survey.bounded_plan(Vec::new(), lower_bound);
        plan.details.fragmentation_before = Some(self.fragmentation_before);
        plan.details.fragmentation_after = Some(self.fragmentation_before);
        plan
    }
}
