//! The cheapest lightpath for a request: its routes in order of their prices, and the best block on
//! each, until no further route can win.

use std::ops::Range;

use super::damage::Damage;
use super::routes::{Quest, RouteQueue, UsableSlots, Widths};
use super::spectrum::Spectrum;
use crate::connections::{Fabric, Placement};
use crate::network::{Amount, LinkId, Route};
use crate::pricing::book::Lot;
use crate::pricing::market::Market;
use crate::pricing::priced::Offer;
use crate::rerouting::Waiting;
use crate::spectrum::channels;

/// Both trade time for slightly cheaper lightpaths.
struct SearchParameters {
    labels_per_node: usize,
    /// A route is passed over if its prices, times this, exceed the best cost so far. Hardly any
    /// block does less damage than that allows for.
    least_markup: f64,
}

const PARAMETERS: SearchParameters = SearchParameters {
    labels_per_node: 3,
    least_markup: 1.3,
};

/// A candidate route with its width, and what that costs at least.
struct PricedRoute<'a> {
    route: &'a Route,
    width: usize,
    least_cost: f64,
}

/// Working memory.
#[derive(Clone)]
pub struct LightpathFinder {
    queue: RouteQueue,
    route: Route,
    /// A set of slots.
    open: Vec<u64>,
}

impl LightpathFinder {
    pub fn new(fabric: &Fabric) -> Self {
        Self {
            queue: RouteQueue::new(fabric),
            route: Route::new(),
            open: vec![0; channels::words_for(fabric.channels())],
        }
    }

    pub fn cheapest(
        &mut self,
        market: &mut Market,
        spectrum: &Spectrum,
        damage: &Damage,
        request: &Waiting<'_>,
        limit: f64,
    ) -> Option<Offer> {
        let fabric = market.fabric.clone();
        let widths = Widths::new(&fabric, request.bandwidth);
        let mut best = BestBlock::below(limit, spectrum, damage);
        if let Some(candidates) = request.candidates {
            for priced in by_least_cost(market, candidates, &widths, limit) {
                if priced.least_cost >= best.price_limit() {
                    break;
                }
                channels::assign(&mut self.open, spectrum.open_along(&fabric, priced.route));
                best.try_route(market, priced.route, priced.width, &self.open);
            }
            return best.offer;
        }
        let quest = Quest {
            ends: request.ends,
            widths: &widths,
            slots: UsableSlots::Open(spectrum),
            labels_per_node: PARAMETERS.labels_per_node,
        };
        self.queue.start(&fabric, &quest);
        let route = &mut self.route;
        while let Some(width) = self.queue.next(market, &quest, best.price_limit(), route) {
            channels::assign(&mut self.open, spectrum.open_along(&fabric, route));
            best.try_route(market, route, width, &self.open);
        }
        best.offer
    }

    /// Up to `count` routes that would be cheapest if all their slots were free, as lots at slot 0.
    pub fn cheapest_routes(
        &mut self,
        market: &mut Market,
        request: &Waiting<'_>,
        count: usize,
        limit: f64,
    ) -> Vec<Lot> {
        let fabric = market.fabric.clone();
        let widths = Widths::new(&fabric, request.bandwidth);
        if let Some(candidates) = request.candidates {
            let is_in_service = |&link: &LinkId| fabric.is_in_service(link);
            return by_least_cost(market, candidates, &widths, limit)
                .into_iter()
                .filter(|priced| priced.route.iter().all(is_in_service))
                .take(count)
                .map(|priced| lot(priced.route, 0..priced.width))
                .collect();
        }
        let quest = Quest {
            ends: request.ends,
            widths: &widths,
            slots: UsableSlots::All,
            labels_per_node: count,
        };
        self.queue.start(&fabric, &quest);
        let mut lots = Vec::new();
        while lots.len() < count
            && let Some(width) = self.queue.next(market, &quest, limit, &mut self.route)
        {
            lots.push(lot(&self.route, 0..width));
        }
        lots
    }
}

/// Those below the limit whose block fits a link at all. Of equals, the earlier comes first.
fn by_least_cost<'a>(
    market: &Market,
    candidates: &'a [Route],
    widths: &Widths<'_>,
    limit: f64,
) -> Vec<PricedRoute<'a>> {
    let fabric = &market.fabric;
    let priced = |route: &'a Route| {
        let width = widths.at(fabric.network.route_length(route))?;
        let prices = fabric.pools_of(route).map(|pool| market.prices.price(pool));
        let least_cost = width as f64 * prices.sum::<f64>();
        (least_cost < limit && width <= fabric.channels()).then_some(PricedRoute {
            route,
            width,
            least_cost,
        })
    };
    let mut routes = Vec::with_capacity(candidates.len());
    routes.extend(candidates.iter().filter_map(priced));
    routes.sort_by(|a, b| a.least_cost.total_cmp(&b.least_cost));
    routes
}

fn lot(route: &[LinkId], block: Range<usize>) -> Lot {
    Lot {
        placement: Placement {
            route: route.to_vec(),
            channel: block.start,
        },
        footprint: Amount::ONE * block.len(),
    }
}

/// The cheapest block on the routes that it has been shown. Of equals, it keeps the first.
pub struct BestBlock<'a> {
    spectrum: &'a Spectrum,
    damage: &'a Damage,
    limit: f64,
    pub offer: Option<Offer>,
}

impl<'a> BestBlock<'a> {
    pub fn below(limit: f64, spectrum: &'a Spectrum, damage: &'a Damage) -> Self {
        Self {
            spectrum,
            damage,
            limit,
            offer: None,
        }
    }

    /// The prices, times the width, below which a route is worth a look.
    fn price_limit(&self) -> f64 {
        self.limit / PARAMETERS.least_markup
    }

    /// `open` are the slots that the block may take.
    pub fn try_route(&mut self, market: &Market, route: &[LinkId], width: usize, open: &[u64]) {
        let mut stretches = channels::fitting_starts(open, width).peekable();
        if stretches.peek().is_none() {
            return;
        }
        let footprint = Amount::ONE * width;
        let of_links = market.prices.cost_along(&market.fabric, route, footprint);
        let mut best_start = None;
        for starts in stretches {
            // A block in the middle of a stretch would split it on every link.
            let only_ends = width > 1 || self.damage.has_wide_blocks();
            let step = if only_ends { starts.len() - 1 } else { 1 };
            for start in starts.step_by(step.max(1)) {
                let block = start..start + width;
                let cost = of_links + self.damage.cost(market, self.spectrum, route, block);
                if cost < self.limit {
                    self.limit = cost;
                    best_start = Some(start);
                }
            }
        }
        if let Some(start) = best_start {
            self.offer = Some(Offer {
                cost: self.limit,
                lot: lot(route, start..start + width),
            });
        }
    }
}
