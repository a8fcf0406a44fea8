//! Which slots are free on which links.

use std::ops::Range;
use std::sync::Arc;

use crate::connections::{Fabric, Placement, RoomMeasure, State};
use crate::network::{Amount, LinkId};
use crate::spectrum::channels;

/// The slots of a lightpath that takes `footprint` of each link.
#[inline]
pub fn block_at(placement: &Placement, footprint: Amount) -> Range<usize> {
    placement.channel..placement.channel + footprint.ceil()
}

#[derive(Clone)]
pub struct Slots {
    pub fabric: Arc<Fabric>,
    /// In one set of slots.
    pub words: usize,
    /// Per pool: the set of free slots.
    free: Vec<u64>,
}

impl Slots {
    pub fn empty(fabric: &Arc<Fabric>) -> Self {
        Self {
            fabric: fabric.clone(),
            words: channels::words_for(fabric.channels()),
            free: channels::of_empty_links(fabric),
        }
    }

    pub fn of(state: &State) -> Self {
        let mut slots = Self::empty(&state.fabric);
        for connection in &state.connections {
            let placement = &connection.placement;
            let footprint = state
                .fabric
                .footprint(connection.bandwidth, &placement.route);
            slots.take(&placement.route, block_at(placement, footprint));
        }
        slots
    }

    #[inline]
    pub fn free_on(&self, link: LinkId) -> &[u64] {
        &self.free[self.fabric.pool(link).index() * self.words..][..self.words]
    }

    /// The words of the set of slots that are free on all of a route.
    #[inline]
    pub fn free_along(&self, route: &[LinkId]) -> impl Iterator<Item = u64> {
        channels::common(&self.free, self.words, self.fabric.pools_of(route))
    }

    /// The lowest free block for `bandwidth` on a route.
    #[inline(always)]
    pub fn lowest_block(&self, route: &[LinkId], bandwidth: Amount) -> Option<Range<usize>> {
        let width = self.fabric.width(bandwidth, route)?;
        let start = channels::first_fit(self.free_along(route), width)?;
        Some(start..start + width)
    }

    /// Whether there is such a block. Where that is unlikely, this is quicker: a long route often
    /// has no free slot at all, and then needs no width.
    #[inline]
    pub fn has_block(&self, route: &[LinkId], bandwidth: Amount) -> bool {
        let has_slot = channels::first_of(self.free_along(route)).is_some();
        has_slot && self.lowest_block(route, bandwidth).is_some()
    }

    /// The room on a route, in slots.
    #[inline]
    pub fn room_on(&self, route: &[LinkId], measure: RoomMeasure) -> usize {
        match measure {
            RoomMeasure::Nothing => 1,
            RoomMeasure::AlongRoute => channels::count_of(self.free_along(route)),
            RoomMeasure::OnTightestLink => {
                let by_link = route
                    .iter()
                    .map(|&link| channels::count(self.free_on(link)));
                by_link.min().unwrap_or(0)
            }
        }
    }

    #[inline]
    pub fn take(&mut self, route: &[LinkId], block: Range<usize>) {
        self.change(route, block, |word, mask| word & !mask);
    }

    #[inline]
    pub fn give_back(&mut self, route: &[LinkId], block: Range<usize>) {
        self.change(route, block, |word, mask| word | mask);
    }

    #[inline]
    fn change(&mut self, route: &[LinkId], block: Range<usize>, change: impl Fn(u64, u64) -> u64) {
        let words = self.words;
        let free = &mut self.free[..];
        for (index, mask) in channels::masks(block) {
            for pool in self.fabric.pools_of(route) {
                let word = &mut free[pool.index() * words + index];
                *word = change(*word, mask);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.free == channels::of_empty_links(&self.fabric)
    }

    /// A set of free slots for each link, one after the other. Only those of the pools count.
    pub fn by_pool(&self) -> &[u64] {
        &self.free
    }
}
