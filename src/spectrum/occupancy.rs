//! Which channels are free on which links, and the shortest lightpath over all of them at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::channels;
use crate::network::{LinkId, Metric, NodeId, PathSearch};
use crate::routed::{Fabric, State};

/// A lightpath may change fibres at a node, so a channel is free on a link while any fibre has it free.
#[derive(Clone)]
pub struct Occupancy<'a> {
    pub fabric: &'a Fabric,
    words: usize,
    /// Per pool and channel: the fibres on which it is free.
    spare_fibers: Vec<u8>,
    /// Per pool: the set of free channels.
    free: Vec<u64>,
    /// Per channel: on how many links it is lit.
    pub uses: Vec<usize>,
}

impl<'a> Occupancy<'a> {
    pub fn empty(fabric: &'a Fabric) -> Self {
        let (links, count) = (fabric.capacities.len(), fabric.channels());
        let words = channels::words_for(count);
        let mut free = vec![0; links * words];
        for link in (0..links).filter(|&link| fabric.fibers(link) > 0) {
            (0..count).for_each(|channel| channels::toggle(&mut free[link * words..], channel));
        }
        let spare_fibers = (0..links).flat_map(|link| std::iter::repeat_n(fabric.fibers(link) as u8, count)).collect();
        Self { fabric, words, spare_fibers, free, uses: vec![0; count] }
    }

    pub fn of(state: &'a State) -> Self {
        let mut occupancy = Self::empty(&state.fabric);
        for connection in &state.connections {
            occupancy.take(&connection.route, connection.channel);
        }
        occupancy
    }

    fn free_on(&self, link: LinkId) -> &[u64] {
        &self.free[self.fabric.pool(link) * self.words..][..self.words]
    }

    pub fn is_free(&self, link: LinkId, channel: usize) -> bool {
        channels::contains(self.free_on(link), channel)
    }

    /// The words of the set of channels that are free on all of `route`.
    pub fn free_along(&self, route: &[LinkId]) -> impl Iterator<Item = u64> {
        (0..self.words).map(move |word| route.iter().fold(u64::MAX, |common, &link| common & self.free_on(link)[word]))
    }

    pub fn take(&mut self, route: &[LinkId], channel: usize) {
        for pool in route.iter().map(|&link| self.fabric.pool(link)) {
            let spare = &mut self.spare_fibers[pool * self.uses.len() + channel];
            *spare -= 1;
            if *spare == 0 {
                channels::toggle(&mut self.free[pool * self.words..], channel);
            }
        }
        self.uses[channel] += route.len();
    }

    pub fn give_back(&mut self, route: &[LinkId], channel: usize) {
        for pool in route.iter().map(|&link| self.fabric.pool(link)) {
            let spare = &mut self.spare_fibers[pool * self.uses.len() + channel];
            if *spare == 0 {
                channels::toggle(&mut self.free[pool * self.words..], channel);
            }
            *spare += 1;
        }
        self.uses[channel] -= route.len();
    }
}

/// Working memory for searches that carry a set of channels to each node.
#[derive(Default)]
pub struct LightpathSearch {
    /// Per node: the channels on which it has been reached.
    reached: Vec<u64>,
    /// Nodes with the sets that arrive there, which lie in `sets`; nearest first, by length as bits and by hops.
    queue: BinaryHeap<Reverse<(u64, usize, NodeId, usize)>>,
    sets: Vec<u64>,
    paths: PathSearch,
}

impl LightpathSearch {
    /// The shortest lightpath of at most `max_hops`. `choose` picks among the channels that have one.
    pub fn shortest(
        &mut self,
        occupancy: &Occupancy<'_>,
        ends: (NodeId, NodeId),
        (metric, max_hops): (Metric, usize),
        choose: impl FnOnce(&[u64]) -> Option<usize>,
    ) -> Option<(&[LinkId], usize)> {
        let network = &occupancy.fabric.network;
        let channel = choose(self.nearest_channels(occupancy, ends, metric, max_hops))?;
        let is_free = |link| occupancy.is_free(link, channel);
        let route = match metric {
            Metric::Hops => self.paths.fewest_hops(network, ends, max_hops, is_free),
            Metric::Length => self.paths.cheapest(network, ends, |link| is_free(link).then(|| network.length(link))),
        }?;
        Some((route, channel))
    }

    /// A* on all channels together: each channel settles at each node once.
    fn nearest_channels(
        &mut self,
        occupancy: &Occupancy<'_>,
        (source, target): (NodeId, NodeId),
        metric: Metric,
        max_hops: usize,
    ) -> &[u64] {
        let (network, words) = (&occupancy.fabric.network, occupancy.words);
        let (to_go, max_hops) = (network.hops_to(target), max_hops.min(network.node_count()));
        self.reached.clear();
        self.reached.resize(network.node_count() * words, 0);
        self.sets.clear();
        self.sets.resize(words, u64::MAX);
        self.queue.clear();
        // The second key is the hops so far plus the fewest to go.
        self.queue.push(Reverse((0, to_go[source] as usize, source, 0)));
        let mut nearest = None;
        while let Some(Reverse((length, hops, node, at))) = self.queue.pop() {
            if nearest.is_some_and(|nearest| (length, hops) > nearest) {
                break;
            }
            for word in 0..words {
                self.sets[at + word] &= !self.reached[node * words + word];
                self.reached[node * words + word] |= self.sets[at + word];
            }
            if node == target {
                nearest = Some((length, hops));
                continue;
            }
            for &(link, next) in network.outgoing(node) {
                let (start, free) = (self.sets.len(), occupancy.free_on(link));
                let hops = hops - to_go[node] as usize + 1 + to_go[next] as usize;
                for (word, free) in free.iter().enumerate() {
                    self.sets.push(self.sets[at + word] & free & !self.reached[next * words + word]);
                }
                if hops <= max_hops && self.sets[start..].iter().any(|&word| word != 0) {
                    let length = if metric == Metric::Length {
                        (f64::from_bits(length) + network.length(link)).to_bits()
                    } else {
                        0
                    };
                    self.queue.push(Reverse((length, hops, next, start)));
                } else {
                    self.sets.truncate(start);
                }
            }
        }
        &self.reached[target * words..][..words]
    }
}
