//! The price of a unit of capacity on each link.
//!
//! A link that is often nearly full will probably be so again while a new connection lasts. That
//! gives its *base price*, which changes only at a review. A link that is nearly full now charges
//! more, until connections leave. Both parts fall exponentially with the spare capacity.
//!
//! All tables are by pool. A price is never below the base price, so sums of base prices are lower
//! bounds for the searches.

use super::census::Census;
use super::parameters::{LEAST_PRICE, PriceParameters};
use crate::connections::Fabric;
use crate::network::{Amount, LinkId};

#[derive(Clone, Copy)]
struct Pool {
    capacity: Amount,
    /// A search may let it fall below 0 for a while.
    spare: Amount,
    /// 1 over the link's swing.
    per_swing: f64,
    pressure: f64,
    base_price: f64,
    price: f64,
}

#[derive(Clone)]
pub struct LinkPrices {
    parameters: PriceParameters,
    pools: Vec<Pool>,
    /// Over the capacity that is in use.
    mean_price: f64,
    /// A rest of capacity is hard to use if it is near this size.
    awkward_rest: f64,
}

impl LinkPrices {
    /// Until the first review, all links cost the same.
    pub fn new(fabric: &Fabric, parameters: PriceParameters) -> Self {
        let idle = |link| Pool {
            capacity: fabric.usable_capacity(link),
            spare: fabric.usable_capacity(link),
            per_swing: 0.0,
            pressure: 0.0,
            base_price: LEAST_PRICE,
            price: LEAST_PRICE + parameters.full_price,
        };
        Self {
            parameters,
            pools: fabric.network.link_ids().map(idle).collect(),
            mean_price: 0.0,
            awkward_rest: 0.0,
        }
    }

    pub fn parameters(&self) -> &PriceParameters {
        &self.parameters
    }

    #[inline]
    pub fn capacity(&self, pool: LinkId) -> Amount {
        self.pools[pool].capacity
    }

    #[inline]
    pub fn spare(&self, pool: LinkId) -> Amount {
        self.pools[pool].spare
    }

    #[inline]
    pub fn base_price(&self, pool: LinkId) -> f64 {
        self.pools[pool].base_price
    }

    /// Of the next unit of capacity.
    #[inline]
    pub fn price(&self, pool: LinkId) -> f64 {
        self.pools[pool].price
    }

    pub fn mean_price(&self) -> f64 {
        self.mean_price
    }

    /// What it costs to take so much of a pool, whether or not it has room: the price halfway, and
    /// a charge for an awkward rest. It is at least `footprint` times [`Self::price`].
    #[inline]
    pub fn cost(&self, pool: LinkId, footprint: f64) -> f64 {
        let pool = &self.pools[pool];
        let spare = pool.spare.to_f64();
        let cost = footprint * self.price_at(pool, spare - footprint / 2.0);
        let rest = spare - footprint;
        if rest <= 0.0 || rest >= 2.0 * self.awkward_rest {
            return cost;
        }
        // A parabola that is 0 for no rest and for a whole connection.
        let wasted = rest * (2.0 - rest / self.awkward_rest);
        cost + self.parameters.rest_charge * pool.price * wasted
    }

    pub fn cost_along(&self, fabric: &Fabric, route: &[LinkId], footprint: Amount) -> f64 {
        let size = footprint.to_f64();
        let pools = fabric.pools_of(route);
        pools.map(|pool| self.cost(pool, size)).sum()
    }

    pub fn reserve(&mut self, fabric: &Fabric, route: &[LinkId], footprint: Amount) {
        for pool in fabric.pools_of(route) {
            self.pools[pool].spare -= footprint;
            self.update_price(pool);
        }
    }

    pub fn release(&mut self, fabric: &Fabric, route: &[LinkId], footprint: Amount) {
        self.reserve(fabric, route, Amount::ZERO - footprint);
    }

    /// Keeps the loads, and what has been learned.
    pub fn set_capacities(&mut self, fabric: &Fabric) {
        for id in fabric.pools() {
            let pool = &mut self.pools[id];
            let capacity = fabric.usable_capacity(id);
            pool.spare += capacity - pool.capacity;
            pool.capacity = capacity;
            self.update_price(id);
        }
    }

    /// Gives the present loads the `weight` in the pressures, and sets the base prices anew.
    pub fn review(&mut self, fabric: &Fabric, census: &Census, weight: f64) {
        let size = census.weighted_footprint();
        self.awkward_rest = size / 2.0;
        let mut total_load = 0.0;
        let mut total_price = 0.0;
        for id in fabric.pools().filter(|&id| fabric.is_in_service(id)) {
            let pool = &mut self.pools[id];
            pool.per_swing = (pool.capacity.to_f64() * size).sqrt().recip();
            let swings = pool.spare.to_f64() * pool.per_swing;
            let fullness = (-swings / self.parameters.pressure_range).exp();
            pool.pressure += weight * (fullness - pool.pressure);
            pool.base_price = pool.pressure;
            let load = (pool.capacity - pool.spare).to_f64();
            self.update_price(id);
            total_load += load;
            total_price += load * self.price(id);
        }
        self.mean_price = total_price / total_load.max(f64::MIN_POSITIVE);

        let shared = self.parameters.shared_price * self.mean_price + LEAST_PRICE;
        for id in fabric.pools() {
            self.pools[id].base_price = self.pools[id].pressure + shared;
            self.update_price(id);
        }
    }

    #[inline]
    fn update_price(&mut self, id: LinkId) {
        let pool = &self.pools[id];
        self.pools[id].price = self.price_at(pool, pool.spare.to_f64());
    }

    #[inline]
    fn price_at(&self, pool: &Pool, spare: f64) -> f64 {
        let swings = spare.max(0.0) * pool.per_swing;
        pool.base_price + self.parameters.full_price * (-swings / self.parameters.full_range).exp()
    }
}
