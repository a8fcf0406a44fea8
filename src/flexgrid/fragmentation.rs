//! Measures how broken up the free slots are.

use std::sync::Arc;

use super::slots::Slots;
use crate::connections::Fabric;
use crate::engine::Fragmentation;
use crate::network::LinkId;
use crate::spectrum::channels;

/// All measures in one pass over the free blocks.
#[derive(Clone)]
pub struct Gauge {
    /// By the size of a free block: its term of the entropy. Looking it up saves a logarithm.
    entropy_terms: Arc<[f64]>,
}

impl Gauge {
    pub fn new(slot_count: usize) -> Self {
        let term = |size: usize| {
            let share = size as f64 / slot_count as f64;
            if size == 0 {
                0.0
            } else {
                share * share.recip().ln()
            }
        };
        Self {
            entropy_terms: (0..=slot_count).map(term).collect(),
        }
    }

    pub fn measure(&self, slots: &Slots) -> Fragmentation {
        mean_over_links(slots, |size| self.entropy_terms[size])
    }
}

/// The one measure that plans report, `outside_largest`. From one plan to the next few links
/// change, so it measures only those again.
#[derive(Clone)]
pub struct PlanGauge {
    /// Of each link in service.
    pools: Vec<LinkId>,
    /// The free slots as they were last measured, and the measure of each pool.
    seen: Vec<u64>,
    by_pool: Vec<f64>,
}

impl PlanGauge {
    /// It starts as if it had seen full links.
    pub fn new(fabric: &Fabric) -> Self {
        let links = fabric.network.link_ids();
        let in_service = links.clone().filter(|&link| fabric.is_in_service(link));
        Self {
            pools: in_service.map(|link| fabric.pool(link)).collect(),
            seen: vec![0; links.len() * channels::words_for(fabric.channels())],
            by_pool: vec![0.0; links.len()],
        }
    }

    pub fn measure(&mut self, slots: &Slots) -> f64 {
        let free = slots.by_pool();
        let mut compared = 0;
        while let Some(offset) = first_difference(&free[compared..], &self.seen[compared..]) {
            let pool = (compared + offset) / slots.words;
            let words = pool * slots.words..(pool + 1) * slots.words;
            compared = words.end;
            self.by_pool[pool] = measure_link(&free[words.clone()], |_| 0.0).outside_largest;
            self.seen[words.clone()].copy_from_slice(&free[words]);
        }
        let by_link = self.pools.iter().map(|&pool| self.by_pool[pool]);
        let sum = by_link.fold(0.0, |sum, of_link| sum + of_link);
        sum / self.pools.len().max(1) as f64
    }
}

fn first_difference(these: &[u64], those: &[u64]) -> Option<usize> {
    these.iter().zip(those).position(|(a, b)| a != b)
}

/// Links that are out of service do not count.
fn mean_over_links(slots: &Slots, entropy_term: impl Fn(usize) -> f64) -> Fragmentation {
    let fabric = &slots.fabric;
    let mut sum = Fragmentation::default();
    let mut link_count = 0;
    for link in fabric
        .network
        .link_ids()
        .filter(|&link| fabric.is_in_service(link))
    {
        let of_link = measure_link(slots.free_on(link), &entropy_term);
        sum.outside_largest += of_link.outside_largest;
        sum.entropy += of_link.entropy;
        sum.rss += of_link.rss;
        link_count += 1;
    }
    let link_count = f64::from(link_count.max(1));
    Fragmentation {
        outside_largest: sum.outside_largest / link_count,
        entropy: sum.entropy / link_count,
        rss: sum.rss / link_count,
    }
}

#[inline]
fn measure_link(free: &[u64], entropy_term: impl Fn(usize) -> f64) -> Fragmentation {
    let mut free_slots = 0;
    let mut largest = 0;
    let mut squares = 0;
    let mut entropy = 0.0;
    for size in channels::blocks(free).map(|block| block.len()) {
        free_slots += size;
        largest = largest.max(size);
        squares += size * size;
        entropy += entropy_term(size);
    }
    if free_slots == 0 {
        return Fragmentation::default();
    }
    let free_slots = free_slots as f64;
    Fragmentation {
        outside_largest: 1.0 - largest as f64 / free_slots,
        entropy,
        rss: 1.0 - (squares as f64).sqrt() / free_slots,
    }
}
