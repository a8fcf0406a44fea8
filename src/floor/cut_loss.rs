//! The loss that no policy can avoid among requests that must each take one of a few links.
//!
//! Blocking as one pooled link is no such bound: a policy that refuses wide requests blocks fewer.

use super::formulas::{erlang_b, poisson_excess};
use super::profile::{Moments, WidthClass};
use crate::network::Amount;

/// The Erlang bound is tried for at most this many widths. More would hardly raise it.
const MOST_THRESHOLDS: usize = 64;

/// In Erlang. The `classes` are in order of rising width.
pub fn least_loss(capacities: &[Amount], classes: &[WidthClass]) -> f64 {
    let capacity: Amount = capacities.iter().copied().sum();
    erlang_bound(capacities, classes).max(overflow_bound(capacity, classes))
}

/// Only so many requests of some width or more fit at once, and of them no policy carries more than
/// Erlang's formula says.
fn erlang_bound(capacities: &[Amount], classes: &[WidthClass]) -> f64 {
    let stride = classes.len().div_ceil(MOST_THRESHOLDS).max(1);
    let loss_from = |first: usize| {
        let width = classes[first].width;
        let fitting = |capacity: &Amount| capacity.units() / width.units();
        let servers = capacities.iter().map(fitting).sum();
        let erlangs = Moments::of(&classes[first..]).erlangs;
        erlangs * erlang_b(servers, erlangs)
    };
    let thresholds = (0..classes.len()).step_by(stride);
    thresholds.map(loss_from).fold(0.0, f64::max)
}

/// Whatever the offered requests need beyond the capacity at some moment belongs to blocked ones.
/// Those are fewest if they are the widest.
fn overflow_bound(capacity: Amount, classes: &[WidthClass]) -> f64 {
    let requests_per_unit = |class: &WidthClass| class.width.to_f64().recip();
    let mut loss = 0.0;
    let mut so_far = Moments::default();
    for (index, class) in classes.iter().enumerate() {
        so_far = so_far.with(class);
        let mean_width = so_far.bandwidth / so_far.erlangs;
        let overflow = mean_width * poisson_excess(so_far.erlangs, capacity.to_f64() / mean_width);
        let of_next = classes.get(index + 1).map_or(0.0, requests_per_unit);
        loss += overflow * (requests_per_unit(class) - of_next);
    }
    loss
}
