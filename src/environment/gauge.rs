//! Measures the room on routes and links in any model, as numbers from 0 to 1.

use std::ops::Range;

use super::blocks;
use crate::connections::Fabric;
use crate::engine::{Allocator, LiveNetwork};
use crate::network::{Amount, LinkId};
use crate::rerouting::Cell;
use crate::spectrum::channels;

/// The network at one moment.
#[derive(Clone, Copy)]
pub struct Loading<'a> {
    pub fabric: &'a Fabric,
    pub allocator: &'a dyn Allocator,
}

impl<'a> Loading<'a> {
    pub fn of(network: &'a LiveNetwork) -> Self {
        Self {
            fabric: network.fabric(),
            allocator: network.allocator(),
        }
    }

    /// In the capacity model.
    fn spare_on(self, link: LinkId) -> Amount {
        self.fabric.usable_capacity(link) - self.allocator.load(Cell { link, channel: 0 })
    }

    /// In the optical models.
    fn free_on(self, link: LinkId) -> &'a [u64] {
        let words = channels::words_for(self.fabric.channels());
        &self.allocator.free_channels()[self.fabric.pool(link).index() * words..][..words]
    }

    /// Of its capacity, or of its channels.
    pub fn free_share(self, link: LinkId) -> f32 {
        if self.fabric.model.is_optical() {
            channels::count(self.free_on(link)) as f32 / self.fabric.channels() as f32
        } else {
            share(self.spare_on(link), self.fabric.usable_capacity(link))
        }
    }

    /// The taken share of each channel of each link. A link that is out of service is full.
    pub fn write_occupancy(self, shares: &mut [f32]) {
        let channel_count = self.fabric.channels();
        let is_optical = self.fabric.model.is_optical();
        for (link, of_link) in LinkId::enumerate(shares.chunks_mut(channel_count)) {
            if is_optical && self.fabric.fibers(link) <= 1 {
                of_link.fill(1.0);
                for block in channels::blocks(self.free_on(link)) {
                    of_link[block].fill(0.0);
                }
                continue;
            }
            let capacity = self.fabric.usable_capacity(link).divided_by(channel_count);
            for (channel, taken) in of_link.iter_mut().enumerate() {
                let spare = capacity - self.allocator.load(Cell { link, channel });
                *taken = 1.0 - share(spare, capacity);
            }
        }
    }
}

/// 0 if the whole is nothing.
fn share(part: Amount, whole: Amount) -> f32 {
    if whole == Amount::ZERO {
        return 0.0;
    }
    (part.to_f64() / whole.to_f64()).min(1.0) as f32
}

/// What a route offers to a connection. Its amounts are shares of the channels of a fibre or, in
/// the capacity model, of the largest capacity of any link.
#[derive(Clone, Copy, Default)]
pub struct RouteRoom {
    /// The lowest channel at which the connection fits.
    pub first_place: Option<usize>,
    /// In channels. `None` if the route is beyond every reach.
    pub width: Option<usize>,
    /// What the connection would take.
    pub size: f32,
    /// What is free on all links at once.
    pub free: f32,
    /// The free block that starts at the first place.
    pub first_block: f32,
    pub largest_block: f32,
    /// The number of free blocks, over the most that there can be.
    pub blocks: f32,
    /// The free share of the fullest link, and the mean of all links.
    pub tightest_link: f32,
    pub mean_link: f32,
}

#[derive(Clone)]
pub struct Gauge {
    largest_capacity: Amount,
    most_hops: f32,
    channel_count: usize,
    /// The channels that are free along the route that was measured last.
    free: Vec<u64>,
}

impl Gauge {
    /// `fabric` has all its links in service.
    pub fn new(fabric: &Fabric) -> Self {
        Self {
            largest_capacity: fabric.capacities.iter().copied().max().unwrap_or_default(),
            most_hops: (fabric.network.node_count() - 1) as f32,
            channel_count: fabric.channels(),
            free: vec![0; channels::words_for(fabric.channels())],
        }
    }

    /// Over the most that a route can have.
    pub fn hops(&self, route: &[LinkId]) -> f32 {
        route.len() as f32 / self.most_hops
    }

    pub fn channels(&self, count: usize) -> f32 {
        ratio(count.min(self.channel_count), self.channel_count)
    }

    pub fn measure(&mut self, loading: Loading<'_>, route: &[LinkId], size: Amount) -> RouteRoom {
        if !loading.fabric.model.is_optical() {
            return self.measure_capacity(loading, route, size);
        }
        match self.free.len() {
            1 => self.measure_words::<1>(loading, route, size),
            2 => self.measure_words::<2>(loading, route, size),
            _ => {
                let mut free = std::mem::take(&mut self.free);
                let room = self.measure_spectrum(loading, route, size, &mut free);
                self.free = free;
                room
            }
        }
    }

    /// The first place alone, which is quicker.
    pub fn first_place(
        &mut self,
        loading: Loading<'_>,
        route: &[LinkId],
        size: Amount,
    ) -> Option<usize> {
        let fabric = loading.fabric;
        if !fabric.model.is_optical() {
            return route
                .iter()
                .all(|&link| size <= loading.spare_on(link))
                .then_some(0);
        }
        let by_pool = loading.allocator.free_channels();
        let along_route = channels::common(by_pool, self.free.len(), fabric.pools_of(route));
        channels::assign(&mut self.free, along_route);
        channels::first_fit(self.free.iter().copied(), fabric.width(size, route)?)
    }

    /// The channels at which a block fits on the optical route that was measured last.
    pub fn fitting_places(&self, width: usize) -> impl Iterator<Item = Range<usize>> {
        channels::fitting_starts(&self.free, width)
    }

    fn measure_capacity(&self, loading: Loading<'_>, route: &[LinkId], size: Amount) -> RouteRoom {
        let spare = route.iter().map(|&link| loading.spare_on(link)).min();
        let spare = spare.unwrap_or_default();
        let fits = size <= spare;
        let free = share(spare, self.largest_capacity);
        let link_shares = || route.iter().map(|&link| loading.free_share(link));
        RouteRoom {
            first_place: fits.then_some(0),
            width: Some(1),
            size: share(size, self.largest_capacity),
            free,
            first_block: if fits { free } else { 0.0 },
            largest_block: free,
            blocks: f32::from(spare > Amount::ZERO),
            tightest_link: link_shares().fold(1.0, f32::min),
            mean_link: link_shares().sum::<f32>() / route.len() as f32,
        }
    }

    /// `free` gets the channels that are free along the route.
    #[inline(always)]
    fn measure_spectrum(
        &self,
        loading: Loading<'_>,
        route: &[LinkId],
        size: Amount,
        free: &mut [u64],
    ) -> RouteRoom {
        let fabric = loading.fabric;
        let by_pool = loading.allocator.free_channels();
        let words = free.len();
        free.fill(u64::MAX);
        let mut on_tightest_link = usize::MAX;
        let mut on_all_links = 0;
        // A second pass over the route would mispredict its end again.
        let mut km = 0.0;
        for &link in route {
            let of_link = &by_pool[fabric.pool(link).index() * words..][..words];
            for (along_route, word) in free.iter_mut().zip(of_link) {
                *along_route &= word;
            }
            let count = channels::count(of_link);
            on_tightest_link = on_tightest_link.min(count);
            on_all_links += count;
            km += fabric.network.length(link);
        }

        let width = fabric
            .model
            .grid()
            .map_or(Some(1), |grid| grid.width_at(size, km));
        let first_place = width.and_then(|width| channels::first_fit(free.iter().copied(), width));
        let first_block =
            first_place.map_or(0, |place| channels::stretch_around(free, place).len());
        RouteRoom {
            first_place,
            width,
            size: width.map_or(1.0, |width| self.channels(width)),
            free: self.channels(channels::count(free)),
            first_block: self.channels(first_block),
            largest_block: self.channels(blocks::largest(free)),
            blocks: ratio(blocks::count(free), self.channel_count.div_ceil(2)),
            tightest_link: self.channels(on_tightest_link),
            mean_link: ratio(on_all_links, route.len() * self.channel_count),
        }
    }

    /// With a known number of words, the loops over them are unrolled.
    fn measure_words<const WORDS: usize>(
        &mut self,
        loading: Loading<'_>,
        route: &[LinkId],
        size: Amount,
    ) -> RouteRoom {
        let mut free = [0; WORDS];
        let room = self.measure_spectrum(loading, route, size, &mut free);
        self.free.copy_from_slice(&free);
        room
    }
}

/// Of two counts of channels. They fit 32 bits, which convert in one instruction.
#[inline]
fn ratio(part: usize, whole: usize) -> f32 {
    part as i32 as f32 / whole as i32 as f32
}
