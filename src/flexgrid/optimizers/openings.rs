//! Finds the blocks on some routes that look easiest to clear.
//!
//! A request may have dozens of routes, each with dozens of places for its block. So no place gets
//! a list of its blockers until it is tried. Each lightpath on a route adds itself at the first
//! start that it is in the way of, and takes itself off after the last. One sweep up the spectrum
//! then sums them for all starts.

use std::ops::Range;

use super::allocation::height_of;
use super::draft::SpectrumDraft;
use crate::network::LinkId;

/// A block that is free once its blockers have moved.
pub struct Opening<'a> {
    pub route: &'a [LinkId],
    pub block: Range<usize>,
    difficulty: Difficulty,
}

/// How hard an [`Opening`] looks. The order of the fields is the ranking, and less is easier.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Difficulty {
    blockers: usize,
    /// The sum of their widths.
    blocker_slots: usize,
    height: usize,
}

impl Opening<'_> {
    /// In the order of the state. `draft` is the one on which the opening was found.
    pub fn blockers(&self, draft: &SpectrumDraft<'_>, mover: Option<usize>) -> Vec<usize> {
        let mut blockers = Vec::with_capacity(self.difficulty.blockers);
        for &link in self.route {
            for tenant in draft.survey.tenants_of(link) {
                let block = &tenant.channels;
                let overlaps = block.start < self.block.end && self.block.start < block.end;
                if overlaps && !draft.has_moved(tenant.index) && Some(tenant.index) != mover {
                    blockers.push(tenant.index);
                }
            }
        }
        blockers.sort_unstable();
        blockers.dedup();
        blockers
    }
}

/// What is in the way of a block, or how that changes from one start to the next.
#[derive(Clone, Copy, Default)]
struct InTheWay {
    lightpaths: i32,
    /// The sum of their widths.
    slots: i32,
    /// Above 0 if any cannot be moved.
    fixed: i32,
    /// Above 0 if any ends just below the start. It is not summed.
    ending: i32,
}

/// Collects the easiest openings of one route after the other.
pub struct OpeningSearch<'a, 'draft> {
    draft: &'draft SpectrumDraft<'draft>,
    /// The lightpath that will move to the block, if it is for one.
    mover: Option<usize>,
    /// How many openings are kept.
    count: usize,
    /// No opening with more is kept. It falls once there are enough with fewer.
    max_blockers: usize,
    /// Easiest first; of equals, by route and then from the lowest up.
    easiest: Vec<Opening<'a>>,
    /// By start, on the present route.
    changes: Vec<InTheWay>,
    routes_seen: usize,
    /// By lightpath: the number of the last route on which it was counted.
    counted_on: Vec<usize>,
}

impl<'a, 'draft> OpeningSearch<'a, 'draft> {
    pub fn new(
        draft: &'draft SpectrumDraft<'draft>,
        mover: Option<usize>,
        count: usize,
        max_blockers: usize,
    ) -> Self {
        Self {
            draft,
            mover,
            count,
            max_blockers,
            easiest: Vec::with_capacity(count + 1),
            changes: vec![InTheWay::default(); draft.state.fabric.channels() + 1],
            routes_seen: 0,
            counted_on: vec![0; draft.state.connections.len()],
        }
    }

    pub fn into_easiest(self) -> Vec<Opening<'a>> {
        self.easiest
    }

    /// Considers the blocks of `width` on a route that only movable lightpaths are in the way of.
    pub fn add_route(&mut self, route: &'a [LinkId], width: usize) {
        self.note_obstacles(route, width);
        let start_count = self.changes.len().saturating_sub(width);
        let mut sum = InTheWay::default();
        for start in 0..start_count {
            let change = self.changes[start];
            sum.lightpaths += change.lightpaths;
            sum.slots += change.slots;
            sum.fixed += change.fixed;
            if sum.lightpaths as usize > self.max_blockers || sum.fixed > 0 {
                continue;
            }
            // Sliding a block down to the end of another, or to the edge, meets no new obstacle.
            // So no other start needs a look.
            if start == 0 || change.ending > 0 {
                let block = start..start + width;
                let difficulty = Difficulty {
                    blockers: sum.lightpaths as usize,
                    blocker_slots: sum.slots as usize,
                    height: height_of(route.len(), &block),
                };
                self.offer(Opening {
                    route,
                    block,
                    difficulty,
                });
            }
        }
    }

    /// Sets the changes for the lightpaths that share a link with `route`.
    fn note_obstacles(&mut self, route: &[LinkId], width: usize) {
        let draft = self.draft;
        let changes = &mut self.changes[..];
        changes.fill(InTheWay::default());
        let mut note = |block: &Range<usize>, lightpaths: i32, fixed: i32| {
            let slots = lightpaths * block.len() as i32;
            let first = &mut changes[(block.start + 1).saturating_sub(width)];
            first.lightpaths += lightpaths;
            first.slots += slots;
            first.fixed += fixed;
            let beyond = &mut changes[block.end];
            beyond.lightpaths -= lightpaths;
            beyond.slots -= slots;
            beyond.fixed -= fixed;
            beyond.ending += 1;
        };

        for step in draft.steps() {
            let mut links = step.placement.route.iter();
            if links.any(|&link| draft.state.fabric.holds(route, link)) {
                note(&draft.block_at(step.connection, &step.placement), 1, 1);
            }
        }
        self.routes_seen += 1;
        for &link in route {
            for tenant in draft.survey.tenants_of(link) {
                let is_mover = self.mover == Some(tenant.index);
                let may_be_overlapped = is_mover && draft.budget.self_overlap;
                if draft.has_moved(tenant.index) || may_be_overlapped {
                    continue;
                }
                // One that is met again counts as 0 lightpaths, which is quicker than a branch.
                let is_new = self.counted_on[tenant.index] != self.routes_seen;
                self.counted_on[tenant.index] = self.routes_seen;
                let is_fixed = tenant.pinned || is_mover;
                note(&tenant.channels, is_new.into(), is_fixed.into());
            }
        }
    }

    fn offer(&mut self, opening: Opening<'a>) {
        let is_ahead = |kept: &Opening<'_>| kept.difficulty <= opening.difficulty;
        if self.easiest.get(self.count - 1).is_some_and(is_ahead) {
            return;
        }
        let position = self.easiest.partition_point(is_ahead);
        self.easiest.insert(position, opening);
        self.easiest.truncate(self.count);
        if let Some(hardest) = self.easiest.get(self.count - 1) {
            self.max_blockers = hardest.difficulty.blockers;
        }
    }
}
