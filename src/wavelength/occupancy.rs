//! Which wavelengths are free on which links.

use std::sync::Arc;

use crate::connections::{Fabric, RoomMeasure, State};
use crate::network::{Amount, Ends, LinkId};
use crate::spectrum::{Channels, FirstFitSearch, channels};

/// A lightpath may change fibres at a node, so a channel is free on a link while any fibre has it
/// free.
#[derive(Clone)]
pub struct Occupancy {
    pub fabric: Arc<Fabric>,
    /// In one set of channels.
    words: usize,
    /// Per pool and channel: the fibres on which it is free. It is empty if no link has several,
    /// as `free` then says it all.
    spare_fibers: Vec<u8>,
    /// Per pool: the set of free channels.
    free: Vec<u64>,
    /// Per channel: on how many links it is lit.
    pub uses: Vec<usize>,
}

impl Occupancy {
    pub fn empty(fabric: &Arc<Fabric>) -> Self {
        let links = fabric.network.link_ids();
        let channel_count = fabric.channels();
        let mut spare_fibers = Vec::new();
        if links.clone().any(|link| fabric.fibers(link) > 1) {
            let of_link = |link| std::iter::repeat_n(fabric.fibers(link) as u8, channel_count);
            spare_fibers.extend(links.flat_map(of_link));
        }
        Self {
            fabric: fabric.clone(),
            words: channels::words_for(channel_count),
            spare_fibers,
            free: channels::of_empty_links(fabric),
            uses: vec![0; channel_count],
        }
    }

    pub fn of(state: &State) -> Self {
        let mut occupancy = Self::empty(&state.fabric);
        for connection in &state.connections {
            occupancy.take(&connection.placement.route, connection.placement.channel);
        }
        occupancy
    }

    #[inline]
    fn free_on(&self, link: LinkId) -> &[u64] {
        &self.free[self.fabric.pool(link).index() * self.words..][..self.words]
    }

    /// A set of free channels for each link, one after the other. Only those of the pools count.
    pub fn by_pool(&self) -> &[u64] {
        &self.free
    }

    pub fn is_empty(&self) -> bool {
        self.is_same_as(&Self::empty(&self.fabric))
    }

    /// `other` is of the same fabric.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.free == other.free
            && self.spare_fibers == other.spare_fibers
            && self.uses == other.uses
    }

    /// `other` is of the same fabric. Unlike a clone, this allocates nothing.
    pub fn copy_from(&mut self, other: &Self) {
        self.free.copy_from_slice(&other.free);
        self.spare_fibers.copy_from_slice(&other.spare_fibers);
        self.uses.copy_from_slice(&other.uses);
    }

    /// The route and the channel of the free lightpath of fewest hops, and of at most `max_hops`,
    /// under first-fit.
    #[inline]
    pub fn first_shortest<'a>(
        &self,
        ends: Ends,
        max_hops: usize,
        search: &'a mut FirstFitSearch,
    ) -> Option<(&'a [LinkId], usize)> {
        let fabric = &*self.fabric;
        let free = |link, word| self.free[fabric.pool(link).index() * self.words + word];
        search.shortest(fabric, ends, max_hops, free)
    }

    #[inline]
    pub fn is_free(&self, link: LinkId, channel: usize) -> bool {
        channels::contains(self.free_on(link), channel)
    }

    /// On how many fibres of a link a channel is in use.
    pub fn lit_fibers(&self, link: LinkId, channel: usize) -> usize {
        let spare = if self.spare_fibers.is_empty() {
            usize::from(self.is_free(link, channel))
        } else {
            let pool = self.fabric.pool(link);
            self.spare_fibers[pool.index() * self.fabric.channels() + channel].into()
        };
        self.fabric.fibers(link) - spare
    }

    /// The words of the set of channels that are free on all of `route`.
    #[inline]
    pub fn free_along(&self, route: &[LinkId]) -> impl Iterator<Item = u64> {
        channels::common(&self.free, self.words, self.fabric.pools_of(route))
    }

    /// The room on a route, in lightpaths; `None` if no wavelength is free on all of it.
    #[inline]
    pub fn room_on(&self, route: &[LinkId], measure: RoomMeasure) -> Option<Amount> {
        channels::first_of(self.free_along(route))?;
        let count = match measure {
            RoomMeasure::Nothing => 1,
            RoomMeasure::AlongRoute => channels::count_of(self.free_along(route)),
            RoomMeasure::OnTightestLink => {
                route.iter().map(|&link| self.room_on_link(link)).min()?
            }
        };
        Some(Amount::ONE * count)
    }

    /// How many more lightpaths all its fibres can take.
    fn room_on_link(&self, link: LinkId) -> usize {
        if self.spare_fibers.is_empty() {
            return channels::count(self.free_on(link));
        }
        let channel_count = self.fabric.channels();
        let first = self.fabric.pool(link).index() * channel_count;
        let by_channel = &self.spare_fibers[first..][..channel_count];
        by_channel.iter().map(|&fibers| usize::from(fibers)).sum()
    }

    #[inline]
    pub fn take(&mut self, route: &[LinkId], channel: usize) {
        debug_assert!(route.iter().all(|&link| self.is_free(link, channel)));
        self.uses[channel] += route.len();
        self.change(route, channel, |spare| {
            *spare -= 1;
            *spare == 0
        });
    }

    #[inline]
    pub fn give_back(&mut self, route: &[LinkId], channel: usize) {
        self.uses[channel] -= route.len();
        self.change(route, channel, |spare| {
            *spare += 1;
            *spare == 1
        });
    }

    /// `recount` changes the spare fibres of a link, and says whether that opened or closed the
    /// channel.
    #[inline(always)]
    fn change(&mut self, route: &[LinkId], channel: usize, recount: impl Fn(&mut u8) -> bool) {
        let pools = self.fabric.pools_of(route);
        let words = self.words;
        let free = &mut self.free[..];
        let mut toggle =
            |pool: LinkId| channels::toggle(&mut free[pool.index() * words..], channel);
        if self.spare_fibers.is_empty() {
            pools.for_each(toggle);
            return;
        }
        let channel_count = self.uses.len();
        for pool in pools {
            if recount(&mut self.spare_fibers[pool.index() * channel_count + channel]) {
                toggle(pool);
            }
        }
    }
}

impl Channels for Occupancy {
    fn fabric(&self) -> &Fabric {
        &self.fabric
    }

    fn open_on(&self, link: LinkId) -> &[u64] {
        self.free_on(link)
    }
}
