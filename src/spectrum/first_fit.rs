//! The lightpath of fewest hops, and of those the one on the lowest channel.
//!
//! It is what a [`LightpathSearch`](super::LightpathSearch) by hops finds under first-fit.
//! Optimizers ask for it many times for each plan, so it has a quicker search of its own. That
//! takes the words of channels one by one, from the lowest up: a set is then a single number, and
//! a higher word is searched only for a shorter route. Hops are whole numbers, so two lists take
//! the place of a heap.

use super::channels::{self, WORD};
use crate::connections::Fabric;
use crate::network::{Ends, LinkId, Network, NodeId, PathSearch};

/// Some channels of one word that arrive at a node.
#[derive(Clone, Copy)]
struct Ripple {
    node: NodeId,
    hops: u32,
    channels: u64,
}

/// Working memory for these searches.
#[derive(Clone, Default)]
pub struct FirstFitSearch {
    /// By node: the channels on which it has been reached.
    reached: Vec<u64>,
    /// The ripples that could reach the target in the hops that are being tried.
    due: Vec<Ripple>,
    /// Those that need more.
    later: Vec<Ripple>,
    paths: PathSearch,
}

impl FirstFitSearch {
    /// The route, of at most `max_hops`, and the channel. `open` gives one word of the channels
    /// that the lightpath could have on a link.
    pub fn shortest(
        &mut self,
        fabric: &Fabric,
        ends: Ends,
        max_hops: usize,
        open: impl Fn(LinkId, usize) -> u64,
    ) -> Option<(&[LinkId], usize)> {
        let network = &*fabric.network;
        let least_hops = network.hops_to(ends.target)[ends.source];
        let mut max_hops = max_hops.min(network.node_count()) as u32;
        let mut best = None;
        for word in 0..channels::words_for(fabric.channels()) {
            if max_hops < least_hops {
                break;
            }
            if let Some(arrival) = self.spread(network, ends, max_hops, |link| open(link, word)) {
                best = Some((word, arrival));
                max_hops = arrival.hops - 1;
            }
        }

        let (word, arrival) = best?;
        let bit = arrival.channels.trailing_zeros() as usize;
        let is_open = |link| open(link, word) >> bit & 1 == 1;
        let route = self
            .paths
            .fewest_hops(network, ends, arrival.hops as usize, is_open)?;
        Some((route, WORD * word + bit))
    }

    /// A* on the channels of one word. Returns all that reach the target in the fewest hops.
    fn spread(
        &mut self,
        network: &Network,
        ends: Ends,
        max_hops: u32,
        open: impl Fn(LinkId) -> u64,
    ) -> Option<Ripple> {
        let to_go = network.hops_to(ends.target);
        self.reached.clear();
        self.reached.resize(network.node_count(), 0);
        self.later.clear();
        self.due.clear();
        self.due.push(Ripple {
            node: ends.source,
            hops: 0,
            channels: u64::MAX,
        });
        for total_hops in to_go[ends.source]..=max_hops {
            while let Some(ripple) = self.due.pop() {
                let new = ripple.channels & !self.reached[ripple.node];
                self.reached[ripple.node] |= new;
                if new == 0 || ripple.node == ends.target {
                    continue;
                }
                let hops = ripple.hops + 1;
                for &(link, node) in network.outgoing(ripple.node) {
                    if hops + to_go[node] > max_hops {
                        continue;
                    }
                    let channels = new & !self.reached[node] & open(link);
                    if channels != 0 {
                        let is_due = hops + to_go[node] == total_hops;
                        let list = if is_due {
                            &mut self.due
                        } else {
                            &mut self.later
                        };
                        list.push(Ripple {
                            node,
                            hops,
                            channels,
                        });
                    }
                }
            }
            if self.reached[ends.target] != 0 {
                return Some(Ripple {
                    node: ends.target,
                    hops: total_hops,
                    channels: self.reached[ends.target],
                });
            }
            if self.later.is_empty() {
                break;
            }
            let is_next = |ripple: &mut Ripple| ripple.hops + to_go[ripple.node] == total_hops + 1;
            self.due.extend(self.later.extract_if(.., is_next));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::network::testing::{all_routes, ends, random_network, seeded};
    use crate::traffic::stream;

    const WORDS: usize = 3;

    fn check_against_enumeration(seed: u64, share_open: f64, max_hops: usize) {
        let network = Arc::new(random_network(seed, 8, 5));
        let fibers = vec![1; network.links().len()];
        let fabric = Fabric::optical(network.clone(), WORDS * WORD, &fibers, false).unwrap();
        let mut rng = stream(seed, 0, "test");
        let mut open = vec![[0; WORDS]; fibers.len()];
        for set in &mut open {
            for channel in 0..WORDS * WORD {
                if rng.random_bool(share_open) {
                    channels::toggle(set, channel);
                }
            }
        }

        let lowest_on = |route: &[LinkId]| {
            let is_open = |&channel: &usize| {
                let mut sets = route.iter().map(|&link| &open[link]);
                sets.all(|set| channels::contains(set, channel))
            };
            (0..WORDS * WORD).find(is_open)
        };
        let mut routes = all_routes(&network, ends(0, 4));
        routes.retain(|route| route.len() <= max_hops);
        let expected = routes
            .iter()
            .filter_map(|route| Some((route.as_slice(), lowest_on(route)?)))
            .min_by_key(|&(route, channel)| (route.len(), channel, route));
        let mut search = FirstFitSearch::default();
        let found = search.shortest(&fabric, ends(0, 4), max_hops, |link, word| open[link][word]);
        assert_eq!(found, expected);
    }

    proptest! {
        #![proptest_config(seeded(300))]
        #[test]
        fn it_agrees_with_enumeration(seed: u64, share_open in 0.02..0.3, max_hops in 1..9usize) {
            check_against_enumeration(seed, share_open, max_hops);
        }
    }
}
