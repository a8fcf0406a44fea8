//! The least that the rest of a route can cost, which steers the searches towards their target.
//!
//! A target's table is computed when it is first needed after a review. Unlike petgraph's, this
//! search allocates nothing, and it runs about as often as a request arrives.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::prices::LinkPrices;
use crate::connections::Fabric;
use crate::network::{Amount, CostKey, LinkId, NodeId};

#[derive(Clone, Copy)]
struct Entrance {
    source: NodeId,
    pool: LinkId,
}

#[derive(Clone)]
pub struct Outlook {
    /// By node: the links that enter it.
    entrances: Vec<Vec<Entrance>>,
    /// By target and node. A table that is out of date is empty.
    tables: Vec<Vec<f64>>,
    heap: BinaryHeap<Reverse<(CostKey, NodeId)>>,
}

impl Outlook {
    pub fn new(fabric: &Fabric) -> Self {
        let node_count = fabric.network.node_count();
        let mut entrances = vec![Vec::new(); node_count];
        for (id, link) in fabric.network.links_with_ids() {
            entrances[link.target].push(Entrance {
                source: link.source,
                pool: fabric.pool(id),
            });
        }
        Self {
            entrances,
            tables: vec![Vec::new(); node_count],
            heap: BinaryHeap::new(),
        }
    }

    /// After a change of the base prices or of the capacities.
    pub fn forget(&mut self) {
        for table in &mut self.tables {
            table.clear();
        }
    }

    /// By node: the least sum of base prices on a way to `target`; infinite if there is none.
    #[inline]
    pub fn towards(&mut self, target: NodeId, prices: &LinkPrices) -> &[f64] {
        if self.tables[target].is_empty() {
            self.compute(target, prices);
        }
        &self.tables[target]
    }

    fn compute(&mut self, target: NodeId, prices: &LinkPrices) {
        let table = &mut self.tables[target];
        table.resize(self.entrances.len(), f64::INFINITY);
        table[target] = 0.0;
        self.heap.push(Reverse((CostKey::new(0.0), target)));
        while let Some(Reverse((key, node))) = self.heap.pop() {
            if key.cost() > table[node] {
                continue;
            }
            for &Entrance { source, pool } in &self.entrances[node] {
                let sum = table[node] + prices.base_price(pool);
                if sum < table[source] && prices.capacity(pool) > Amount::ZERO {
                    table[source] = sum;
                    self.heap.push(Reverse((CostKey::new(sum), source)));
                }
            }
        }
    }
}
