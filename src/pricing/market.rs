//! What the searches of all models read: the connections, and the prices of the links.

use std::sync::Arc;

use super::book::{Book, Lot};
use super::census::Census;
use super::outlook::Outlook;
use super::parameters::{OnShortage, PriceParameters};
use super::prices::LinkPrices;
use crate::connections::{ConnectionId, Fabric};

/// A move that is being tried, with what it takes to undo it.
#[derive(Clone)]
pub struct Trial {
    pub id: ConnectionId,
    pub old: Lot,
}

#[derive(Clone)]
pub struct Market {
    pub fabric: Arc<Fabric>,
    pub book: Book,
    pub census: Census,
    pub prices: LinkPrices,
    pub outlook: Outlook,
    /// In order. It is empty between searches.
    pub trials: Vec<Trial>,
}

impl Market {
    pub fn new(fabric: &Arc<Fabric>, on_shortage: OnShortage) -> Self {
        Self {
            fabric: fabric.clone(),
            book: Book::new(fabric),
            census: Census::new(fabric),
            prices: LinkPrices::new(fabric, PriceParameters::of(&fabric.model, on_shortage)),
            outlook: Outlook::new(fabric),
            trials: Vec::new(),
        }
    }

    /// Loads the links of a lot, and so raises their prices.
    pub fn reserve(&mut self, lot: &Lot) {
        self.prices
            .reserve(&self.fabric, lot.route(), lot.footprint);
    }

    pub fn release(&mut self, lot: &Lot) {
        self.prices
            .release(&self.fabric, lot.route(), lot.footprint);
    }

    /// What the links of a lot charge for it.
    pub fn cost_of_links(&self, lot: &Lot) -> f64 {
        self.prices
            .cost_along(&self.fabric, lot.route(), lot.footprint)
    }

    /// `weight` is that of the present in the averages. There must have been a connection.
    pub fn review(&mut self, weight: f64) {
        self.prices.review(&self.fabric, &self.census, weight);
        self.outlook.forget();
    }

    pub fn set_capacities(&mut self, fabric: &Arc<Fabric>) {
        self.fabric = fabric.clone();
        self.prices.set_capacities(fabric);
        self.outlook.forget();
    }

    /// The cost of an average connection with one full link. It stands in for the cost of a
    /// request without room, until one has been seen.
    pub fn guess_blocked_cost(&self) -> f64 {
        if self.census.is_empty() {
            return 0.0;
        }
        let usual_price = self.census.mean_hops() * self.prices.mean_price();
        self.census.mean_footprint() * (usual_price + self.prices.parameters().full_price)
    }
}
