//! The routes between two nodes on which a block fits, in order of their least cost.
//!
//! This is A* on partial routes, or *labels*. Each carries the slots that are open all along it,
//! and is dropped when no block fits those. A longer route may need a wider block, so a label's
//! width is that of the shortest way to finish it.
//!
//! Only the first few labels at a node go on, unless a later one is shorter or can start a block
//! where none of them can. So unless a reach is limited, a route is found if there is one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::spectrum::Spectrum;
use crate::connections::{Fabric, Format};
use crate::network::{Amount, CostKey, Ends, LinkId, NodeId, Route};
use crate::pricing::market::Market;
use crate::spectrum::channels;

/// The widths that a request can have.
pub struct Widths<'a> {
    /// Narrowest first. There are none in the wavelength model.
    formats: Vec<Format<'a>>,
}

impl<'a> Widths<'a> {
    pub fn new(fabric: &'a Fabric, bandwidth: Amount) -> Self {
        let formats = fabric.model.grid().map(|grid| grid.formats(bandwidth));
        Self {
            formats: formats.into_iter().flatten().collect(),
        }
    }

    /// `None` beyond every reach.
    #[inline]
    pub fn at(&self, km: f64) -> Option<usize> {
        if self.formats.is_empty() {
            return Some(1);
        }
        let format = self.formats.iter().find(|format| format.reaches(km))?;
        Some(format.width)
    }
}

/// Which slots a route may use.
#[derive(Clone, Copy)]
pub enum UsableSlots<'a> {
    Open(&'a Spectrum),
    /// All of every link in service, as if the network were empty.
    All,
}

/// What one search is for.
pub struct Quest<'a> {
    pub ends: Ends,
    pub widths: &'a Widths<'a>,
    pub slots: UsableSlots<'a>,
    /// More finds cheaper routes, and takes longer.
    pub labels_per_node: usize,
}

#[derive(Clone, Copy)]
struct Label {
    node: NodeId,
    /// The label that it extends, and by which link. The first label has neither.
    parent: usize,
    link: LinkId,
    km: f64,
    /// The sum over its links.
    price: f64,
    width: usize,
}

/// The labels that have gone on from a node.
#[derive(Clone, Copy)]
struct Passed {
    count: usize,
    least_km: f64,
}

/// Working memory, and the state of the present search.
#[derive(Clone)]
pub struct RouteQueue {
    words: usize,
    /// By target and node, once needed. They are 0 if the widths do not depend on them.
    km_to_go: Vec<Vec<f64>>,
    labels: Vec<Label>,
    /// By label: its open slots.
    sets: Vec<u64>,
    heap: BinaryHeap<Reverse<(CostKey, usize)>>,
    /// By node.
    passed: Vec<Passed>,
    /// By node: the slots at which those labels can start a block.
    passed_starts: Vec<u64>,
    starts: Vec<u64>,
}

impl RouteQueue {
    pub fn new(fabric: &Fabric) -> Self {
        let words = channels::words_for(fabric.channels());
        Self {
            words,
            km_to_go: vec![Vec::new(); fabric.network.node_count()],
            labels: Vec::new(),
            sets: Vec::new(),
            heap: BinaryHeap::new(),
            passed: Vec::new(),
            passed_starts: Vec::new(),
            starts: vec![0; words],
        }
    }

    pub fn start(&mut self, fabric: &Fabric, quest: &Quest<'_>) {
        let Ends { source, target } = quest.ends;
        if self.km_to_go[target].is_empty() {
            self.km_to_go[target] = least_km_to(fabric, target);
        }
        let node_count = fabric.network.node_count();
        let none_yet = Passed {
            count: 0,
            least_km: f64::INFINITY,
        };
        self.passed.clear();
        self.passed.resize(node_count, none_yet);
        self.passed_starts.clear();
        self.passed_starts.resize(node_count * self.words, 0);
        self.sets.clear();
        self.sets
            .extend(channels::masks(0..fabric.channels()).map(|(_, mask)| mask));
        self.labels.clear();
        self.labels.push(Label {
            node: source,
            parent: 0,
            link: LinkId::default(),
            km: 0.0,
            price: 0.0,
            width: 1,
        });
        self.heap.clear();
        self.heap.push(Reverse((CostKey::default(), 0)));
    }

    /// Sets `route` to the next one whose width times its prices is below `limit`, and returns
    /// that width. The limit must not rise from call to call.
    pub fn next(
        &mut self,
        market: &mut Market,
        quest: &Quest<'_>,
        limit: f64,
        route: &mut Route,
    ) -> Option<usize> {
        while let Some(Reverse((least_cost, index))) = self.heap.pop() {
            if least_cost.cost() >= limit {
                return None;
            }
            let label = self.labels[index];
            if label.node == quest.ends.target {
                route.clear();
                route.extend(self.ancestry(index).map(|label| label.link));
                route.reverse();
                return Some(label.width);
            }
            if self.may_pass(index, quest.labels_per_node) {
                self.extend(index, market, quest, limit);
            }
        }
        None
    }

    /// The label, its parent and so on, without the first label.
    fn ancestry(&self, index: usize) -> impl Iterator<Item = &Label> {
        std::iter::successors(Some(index), |&index| Some(self.labels[index].parent))
            .take_while(|&index| index != 0)
            .map(|index| &self.labels[index])
    }

    /// Also notes the label at its node.
    fn may_pass(&mut self, index: usize, labels_per_node: usize) -> bool {
        let label = self.labels[index];
        let set = &self.sets[index * self.words..][..self.words];
        channels::starts_of(set, label.width, &mut self.starts);
        let known = &mut self.passed_starts[label.node.index() * self.words..][..self.words];
        let mut has_new_start = false;
        for (known, starts) in known.iter_mut().zip(&self.starts) {
            has_new_start |= starts & !*known != 0;
            *known |= starts;
        }
        let passed = &mut self.passed[label.node];
        let may_pass =
            passed.count < labels_per_node || has_new_start || label.km < passed.least_km;
        passed.count += 1;
        passed.least_km = passed.least_km.min(label.km);
        may_pass
    }

    fn extend(&mut self, parent: usize, market: &mut Market, quest: &Quest<'_>, limit: f64) {
        let Ends { source, target } = quest.ends;
        let fabric = &market.fabric;
        let price_to_go = market.outlook.towards(target, &market.prices);
        let counts_km = fabric.model.needs_lengths();
        let from = self.labels[parent];
        for &(link, node) in fabric.network.outgoing(from.node) {
            let pool = fabric.pool(link);
            let link_km = if counts_km {
                fabric.network.length(link)
            } else {
                0.0
            };
            let km = from.km + link_km;
            let Some(width) = quest.widths.at(km + self.km_to_go[target][node]) else {
                continue;
            };
            let price = from.price + market.prices.price(pool);
            let least_cost = width as f64 * (price + price_to_go[node]);
            let is_loop = || node == source || self.ancestry(parent).any(|at| at.node == node);
            if least_cost >= limit || market.prices.capacity(pool) == Amount::ZERO || is_loop() {
                continue;
            }
            if self.push_set(parent, pool, width, quest.slots) {
                self.heap
                    .push(Reverse((CostKey::new(least_cost), self.labels.len())));
                self.labels.push(Label {
                    node,
                    parent,
                    link,
                    km,
                    price,
                    width,
                });
            }
        }
    }

    /// Adds the set of a new label, if a block of `width` fits it.
    #[inline]
    fn push_set(
        &mut self,
        parent: usize,
        pool: LinkId,
        width: usize,
        slots: UsableSlots<'_>,
    ) -> bool {
        let first = self.sets.len();
        let of_parent = parent * self.words;
        match slots {
            UsableSlots::Open(spectrum) => {
                for (word, open) in spectrum.open_on(pool).enumerate() {
                    self.sets.push(self.sets[of_parent + word] & open);
                }
            }
            UsableSlots::All => self.sets.extend_from_within(..self.words),
        }
        let fits = channels::first_fit(self.sets[first..].iter().copied(), width).is_some();
        if !fits {
            self.sets.truncate(first);
        }
        fits
    }
}

fn least_km_to(fabric: &Fabric, target: NodeId) -> Vec<f64> {
    let network = &fabric.network;
    if !fabric.model.needs_lengths() {
        return vec![0.0; network.node_count()];
    }
    let lengths: Vec<f64> = network
        .link_ids()
        .map(|link| network.length(link))
        .collect();
    network.costs_to(target, &lengths)
}
