//! The loss of one link that takes every request for which it has room, by the recursion of Kaufman
//! and Roberts.
//!
//! The recursion counts bandwidth in whole *cells*. It is exact if the widths have a common divisor
//! that is coarse enough to be the cell. Otherwise each class is split between the two nearest
//! whole numbers of cells, so that its mean width stays the same.

use std::collections::BTreeMap;

use super::profile::{Moments, WidthClass, common_divisor};
use crate::network::Amount;

/// More cells are more exact, and take longer.
struct Resolution {
    /// The mean width is cut into this many cells, as far as the limits below allow.
    cells_per_width: f64,
    least_cells: f64,
    most_cells: f64,
}

const RESOLUTION: Resolution = Resolution {
    cells_per_width: 32.0,
    least_cells: 2048.0,
    most_cells: 262_144.0,
};

/// The weights of the recursion are scaled down at this size, long before they overflow.
const LARGEST_WEIGHT: f64 = 1e100;

pub struct PooledLink {
    pub capacity: Amount,
    /// In order of rising width.
    pub classes: Vec<WidthClass>,
}

impl PooledLink {
    /// The mean offered bandwidth over the capacity; 0 if nothing is offered.
    pub fn offered_utilization(&self) -> f64 {
        if self.classes.is_empty() {
            return 0.0;
        }
        Moments::of(&self.classes).bandwidth / self.capacity.to_f64()
    }

    /// In Erlang.
    pub fn loss(&self) -> f64 {
        let fits = |class: &WidthClass| class.width <= self.capacity;
        let (fitting, too_wide) = self.classes.split_at(self.classes.partition_point(fits));
        let sure_loss = Moments::of(too_wide).erlangs;
        if fitting.is_empty() {
            return sure_loss;
        }
        let cell = self.cell(fitting);
        let cell_count = (self.capacity.units() / cell) as usize;
        sure_loss + kaufman_roberts(cell_count, &in_cells(fitting, cell))
    }

    /// In the millionths of [`Amount::units`].
    fn cell(&self, classes: &[WidthClass]) -> u64 {
        let moments = Moments::of(classes);
        let fitting_requests = self.capacity.to_f64() * moments.erlangs / moments.bandwidth;
        let cell_count = (RESOLUTION.cells_per_width * fitting_requests)
            .clamp(RESOLUTION.least_cells, RESOLUTION.most_cells);
        let finest = self.capacity.units() / cell_count as u64;
        common_divisor(classes).units().max(finest)
    }
}

struct CellClass {
    cells: usize,
    erlangs: f64,
}

/// In order of rising width.
fn in_cells(classes: &[WidthClass], cell: u64) -> Vec<CellClass> {
    let mut erlangs_by_cells = BTreeMap::new();
    for class in classes {
        let whole = (class.width.units() / cell) as usize;
        let fraction = (class.width.units() % cell) as f64 / cell as f64;
        *erlangs_by_cells.entry(whole).or_insert(0.0) += class.erlangs * (1.0 - fraction);
        *erlangs_by_cells.entry(whole + 1).or_insert(0.0) += class.erlangs * fraction;
    }
    erlangs_by_cells
        .into_iter()
        .filter(|&(cells, erlangs)| cells > 0 && erlangs > 0.0)
        .map(|(cells, erlangs)| CellClass { cells, erlangs })
        .collect()
}

fn kaufman_roberts(cell_count: usize, classes: &[CellClass]) -> f64 {
    let widest = classes.last().map_or(0, |class| class.cells);
    // By the cells in use, and in proportion to their probability.
    let mut weights = vec![0.0; cell_count + 1];
    weights[0] = 1.0;
    let mut total = 1.0;
    for used in 1..=cell_count {
        let fitting = classes.iter().take_while(|class| class.cells <= used);
        let term =
            |class: &CellClass| class.erlangs * class.cells as f64 * weights[used - class.cells];
        weights[used] = fitting.map(term).sum::<f64>() / used as f64;
        total += weights[used];
        if total > LARGEST_WEIGHT {
            // Earlier weights are never read again.
            for weight in &mut weights[used.saturating_sub(widest)..=used] {
                *weight /= total;
            }
            total = 1.0;
        }
    }
    let loss = |class: &CellClass| {
        let without_room = weights.iter().rev().take(class.cells);
        class.erlangs * without_room.sum::<f64>() / total
    };
    classes.iter().map(loss).sum()
}
