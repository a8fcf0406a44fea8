//! What the recent connections have been like. Older ones count less and less.

use crate::connections::Fabric;
use crate::network::{Amount, LinkId};

/// How many connections have gone on from one pool to another, in either direction.
#[derive(Clone, Copy)]
pub struct Transit {
    pub pool: LinkId,
    pub count: f64,
}

#[derive(Clone)]
pub struct Census {
    count: f64,
    /// Sums of the footprints, of their squares, and of the hops.
    footprints: f64,
    squared_footprints: f64,
    hops: f64,
    /// By width, in the optical models.
    by_width: Vec<f64>,
    /// By pool, in the optical models.
    uses: Vec<f64>,
    transits: Vec<Vec<Transit>>,
}

impl Census {
    pub fn new(fabric: &Fabric) -> Self {
        let link_count = fabric.capacities.len();
        Self {
            count: 0.0,
            footprints: 0.0,
            squared_footprints: 0.0,
            hops: 0.0,
            by_width: vec![0.0; fabric.channels() + 1],
            uses: vec![0.0; link_count],
            transits: vec![Vec::new(); link_count],
        }
    }

    pub fn add(&mut self, fabric: &Fabric, route: &[LinkId], footprint: Amount) {
        let size = footprint.to_f64();
        self.count += 1.0;
        self.footprints += size;
        self.squared_footprints += size * size;
        self.hops += route.len() as f64;
        if !fabric.model.is_optical() {
            return;
        }
        self.by_width[footprint.ceil()] += 1.0;
        let pools = fabric.pools_of(route);
        for pool in pools.clone() {
            self.uses[pool] += 1.0;
        }
        for (pool, next) in pools.clone().zip(pools.skip(1)) {
            self.add_transit(pool, next);
            self.add_transit(next, pool);
        }
    }

    fn add_transit(&mut self, from: LinkId, pool: LinkId) {
        let transits = &mut self.transits[from];
        match transits.iter_mut().find(|transit| transit.pool == pool) {
            Some(transit) => transit.count += 1.0,
            None => transits.push(Transit { pool, count: 1.0 }),
        }
    }

    /// Keeps this share of all counts. The last connection is never forgotten.
    pub fn fade(&mut self, kept: f64) {
        if self.count * kept < 1.0 {
            return;
        }
        let sums = [
            &mut self.count,
            &mut self.footprints,
            &mut self.squared_footprints,
            &mut self.hops,
        ];
        let transits = self.transits.iter_mut().flatten();
        let counts = sums
            .into_iter()
            .chain(&mut self.by_width)
            .chain(&mut self.uses)
            .chain(transits.map(|transit| &mut transit.count));
        for count in counts {
            *count *= kept;
        }
    }

    /// The means below need a connection.
    pub fn is_empty(&self) -> bool {
        self.count == 0.0
    }

    pub fn mean_footprint(&self) -> f64 {
        self.footprints / self.count
    }

    pub fn mean_hops(&self) -> f64 {
        self.hops / self.count
    }

    /// The mean footprint of the connection that holds a unit of capacity. The variance of a link's
    /// load is its mean times this.
    pub fn weighted_footprint(&self) -> f64 {
        self.squared_footprints / self.footprints
    }

    /// For each number of slots from 0: the share of the lightpaths that are wider.
    pub fn shares_wider(&self) -> impl Iterator<Item = f64> {
        self.by_width.iter().scan(self.count, |wider, count| {
            *wider -= count;
            Some(wider.max(0.0) / self.count)
        })
    }

    /// The pools next to one, each with the share of its lightpaths that go on there.
    pub fn transit_shares(&self, pool: LinkId) -> impl Iterator<Item = (LinkId, f64)> {
        // A pool that has been idle for long has no neighbour that counts.
        let uses = self.uses[pool].max(1.0);
        let transits = self.transits[pool].iter();
        transits.map(move |transit| (transit.pool, transit.count / uses))
    }
}
