//! Adds up the losses of several cuts.
//!
//! A blocked request may cross many cuts, so each node pair is charged to one direction of one cut
//! at most. The bound of a direction holds for any part of its requests, since the others can only
//! take room away. The direction with the largest loss gets its pairs first, and so on with the
//! pairs that are left.

use super::cut::{Cut, CutDirection};
use super::demand::{Demand, PairLoad};

/// Directions that would add less than this share to the sum are not worth their time.
const NEGLIGIBLE: f64 = 1e-6;

struct Contender {
    direction: CutDirection,
    /// As last computed, when more pairs may have been left.
    loss: f64,
}

/// In Erlang.
pub fn least_loss(demand: &Demand<'_>, cuts: &[Cut]) -> f64 {
    let mut pairs_left: Vec<&PairLoad> = demand.pairs.iter().collect();
    let mut contenders = Vec::new();
    let mut of_best_cut = 0.0;
    for cut in cuts {
        let mut of_cut = 0.0;
        for direction in cut.directions(demand.fabric) {
            let loss = direction.least_loss(demand, &pairs_left);
            of_cut += loss;
            contenders.push(Contender { direction, loss });
        }
        of_best_cut = f64::max(of_best_cut, of_cut);
    }

    let mut sum = 0.0;
    contenders.sort_by(|a, b| a.loss.total_cmp(&b.loss));
    while let Some(mut leader) = contenders.pop()
        && leader.loss > NEGLIGIBLE * sum
    {
        leader.loss = leader.direction.least_loss(demand, &pairs_left);
        let rank = contenders.partition_point(|other| other.loss <= leader.loss);
        if rank < contenders.len() {
            contenders.insert(rank, leader);
        } else {
            sum += leader.loss;
            pairs_left.retain(|pair| !leader.direction.is_needed_by(pair));
        }
    }
    sum.max(of_best_cut)
}
