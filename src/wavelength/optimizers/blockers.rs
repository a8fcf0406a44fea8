//! Says who blocks the lightpaths on some routes.
//!
//! Each link of those routes gets a row, with an entry for each channel. The entries are narrow
//! numbers, so that the processor compares many of them at once.

use crate::network::{LinkId, Route};
use crate::rerouting::Survey;
use crate::spectrum::{Channels, channels};
use crate::wavelength::occupancy::Occupancy;

/// The index of the newest connection on a full channel that may move, or one of the two marks
/// below. With several fibres there may be others, but one that leaves is enough.
type Holder = i32;

/// The channel is free. This is above all indexes, so that none replaces it.
const NOT_NEEDED: Holder = Holder::MAX;
/// The link lacks the channel, and no move can change that. This is below all indexes.
const IMMOVABLE: Holder = -1;

/// A lightpath that a request could have once its blockers have left.
#[derive(Clone, Copy)]
pub struct WantedLightpath<'a> {
    pub route: &'a [LinkId],
    pub channel: usize,
}

#[derive(Clone, Default)]
pub struct BlockerTable {
    channel_count: usize,
    /// By link: where its row starts in `holders`, if it has one.
    row_starts: Vec<Option<usize>>,
    holders: Vec<Holder>,
    /// By route and channel: how many connections are in the way. If one of them cannot move, it
    /// is more than the route has links.
    counts: Vec<u32>,
    /// By channel: what one link adds to those.
    of_link: Vec<u32>,
}

impl BlockerTable {
    /// Starts afresh for other routes. `occupancy` is that of the survey's state.
    pub fn fill(&mut self, survey: &Survey, occupancy: &Occupancy, routes: &[Route]) {
        let fabric = &survey.state().fabric;
        self.channel_count = fabric.channels();
        self.row_starts.clear();
        self.row_starts.resize(fabric.capacities.len(), None);
        self.holders.clear();
        self.counts.clear();
        for route in routes {
            for &link in route {
                if self.row_starts[link].is_none() {
                    self.add_row(survey, occupancy, link);
                }
            }
            self.add_counts(route);
        }
    }

    fn add_row(&mut self, survey: &Survey, occupancy: &Occupancy, link: LinkId) {
        let start = self.holders.len();
        self.row_starts[link] = Some(start);
        self.holders.resize(start + self.channel_count, IMMOVABLE);
        let row = &mut self.holders[start..];
        for free in channels::members(occupancy.open_on(link)) {
            row[free] = NOT_NEEDED;
        }
        for tenant in survey.tenants_of(link).filter(|tenant| !tenant.pinned) {
            let holder = &mut row[tenant.channels.start];
            *holder = (tenant.index as Holder).max(*holder);
        }
    }

    /// A connection counts on the first link that it blocks.
    fn add_counts(&mut self, route: &[LinkId]) {
        let row_of = |link: LinkId| {
            let start = self.row_starts[link].expect("the links of the route have rows");
            &self.holders[start..][..self.channel_count]
        };
        let too_many = route.len() as u32 + 1;
        let weight_of = |&holder: &Holder| {
            let if_movable = u32::from(holder != NOT_NEEDED);
            if holder == IMMOVABLE {
                too_many
            } else {
                if_movable
            }
        };
        let start = self.counts.len();
        self.counts.resize(start + self.channel_count, 0);
        for (position, &link) in route.iter().enumerate() {
            let row = row_of(link);
            self.of_link.clear();
            self.of_link.extend(row.iter().map(weight_of));
            for &earlier in &route[..position] {
                let holders = row.iter().zip(row_of(earlier));
                for (weight, (here, there)) in self.of_link.iter_mut().zip(holders) {
                    *weight = if here == there { 0 } else { *weight };
                }
            }
            for (count, weight) in self.counts[start..].iter_mut().zip(&self.of_link) {
                *count += weight;
            }
        }
    }

    /// The lightpaths on the table's `routes` that up to `max_blockers` moves could clear. Those
    /// with the fewest blockers are first; of equals, they go by route and then by channel.
    pub fn easiest_first<'a>(
        &self,
        routes: &'a [Route],
        max_blockers: usize,
    ) -> impl Iterator<Item = WantedLightpath<'a>> {
        let with_blockers = move |blockers: usize| {
            let counted = routes.iter().zip(self.counts.chunks(self.channel_count));
            let long_enough = counted.filter(move |(route, _)| blockers <= route.len());
            long_enough.flat_map(move |(route, counts)| {
                let by_channel = counts.iter().enumerate();
                let matching = by_channel.filter(move |&(_, &count)| count as usize == blockers);
                matching.map(move |(channel, _)| WantedLightpath { route, channel })
            })
        };
        let most_hops = routes.iter().map(Vec::len).max().unwrap_or(0);
        (0..=max_blockers.min(most_hops)).flat_map(with_blockers)
    }

    /// Of one of those lightpaths, in rising order.
    pub fn blockers_of(&self, wanted: WantedLightpath<'_>) -> Vec<usize> {
        let row_starts = wanted
            .route
            .iter()
            .filter_map(|&link| self.row_starts[link]);
        let mut blockers: Vec<usize> = row_starts
            .map(|start| self.holders[start + wanted.channel])
            .filter(|&holder| holder != NOT_NEEDED)
            .map(|holder| holder as usize)
            .collect();
        blockers.sort_unstable();
        blockers.dedup();
        blockers
    }
}
