//! The least blocking of any policy on a tiny network, for tests. It shares no code with the floor.
//!
//! Holding times are exponential, and the policy may refuse any request and repack all connections
//! at any time. So a state is just a count for each kind of request, and it is allowed if some
//! routes and channels hold them all. Relative value iteration finds the best policy.

use std::collections::HashMap;

use super::problem::FloorProblem;
use crate::connections::Fabric;
use crate::network::Amount;
use crate::network::testing::all_routes;

/// The iteration ends when it has the blocking to within this.
pub const TOLERANCE: f64 = 1e-9;

/// What a placement takes: so much of each of these cells, which are the channels of all pools.
struct Booking {
    cells: Vec<usize>,
    share: Amount,
}

/// The requests of one node pair and size.
struct RequestKind {
    erlangs: f64,
    bookings: Vec<Booking>,
}

/// By kind: the number of the state with one connection more, and of that with one fewer.
struct Neighbours {
    counts: Vec<usize>,
    with_more: Vec<Option<usize>>,
    with_fewer: Vec<Option<usize>>,
}

pub fn least_blocking(problem: &FloorProblem) -> f64 {
    let kinds = request_kinds(problem);
    let states = states(&problem.fabric, &kinds);
    let connections = states
        .iter()
        .map(|state| state.counts.iter().sum::<usize>());
    let fastest_rate = 1.0 + problem.erlangs + connections.max().unwrap() as f64;
    let mut values = vec![0.0_f64; states.len()];
    loop {
        let loss_rate = |(number, state): (usize, &Neighbours)| {
            let change_to = |other: usize| values[other] - values[number];
            let of_kind = |(index, kind): (usize, &RequestKind)| {
                let on_arrival = state.with_more[index].map_or(1.0, change_to).min(1.0);
                let on_departure = state.with_fewer[index].map_or(0.0, change_to);
                kind.erlangs * on_arrival + state.counts[index] as f64 * on_departure
            };
            kinds.iter().enumerate().map(of_kind).sum::<f64>()
        };
        // The best policy's loss lies between the least and the largest of these.
        let rates: Vec<f64> = states.iter().enumerate().map(loss_rate).collect();
        let low = rates.iter().copied().fold(f64::INFINITY, f64::min);
        let high = rates.iter().copied().fold(0.0, f64::max);
        if high - low < TOLERANCE * problem.erlangs {
            return high / problem.erlangs;
        }
        for (value, rate) in values.iter_mut().zip(rates) {
            *value += (rate - low) / fastest_rate;
        }
    }
}

fn request_kinds(problem: &FloorProblem) -> Vec<RequestKind> {
    let fabric = &problem.fabric;
    let channels = fabric.channels();
    let mut kinds = Vec::new();
    for (ends, pair_share) in problem.matrix.shares() {
        for size in &problem.sizes {
            let mut bookings = Vec::new();
            for route in all_routes(&fabric.network, ends) {
                let Some(span) = fabric.span(size.least, &route) else {
                    continue;
                };
                for first in 0..(channels + 1).saturating_sub(span.width) {
                    let starts = fabric
                        .pools_of(&route)
                        .map(|pool| pool.index() * channels + first);
                    bookings.push(Booking {
                        cells: starts.flat_map(|start| start..start + span.width).collect(),
                        share: span.share,
                    });
                }
            }
            let erlangs = problem.erlangs * pair_share * size.share;
            kinds.push(RequestKind { erlangs, bookings });
        }
    }
    kinds
}

fn states(fabric: &Fabric, kinds: &[RequestKind]) -> Vec<Neighbours> {
    let channels = fabric.channels();
    let cells_of = |link| vec![fabric.usable_capacity(link).divided_by(channels); channels];
    let mut room: Vec<Amount> = fabric.network.link_ids().flat_map(cells_of).collect();

    let mut allowed = vec![vec![0; kinds.len()]];
    for kind in 0..kinds.len() {
        for mut counts in allowed.clone() {
            counts[kind] = 1;
            while can_pack(kinds, &mut counts, 0, &mut room) {
                allowed.push(counts.clone());
                counts[kind] += 1;
            }
        }
    }
    let numbers: HashMap<&Vec<usize>, usize> = allowed.iter().zip(0..).collect();
    let neighbours = |counts: &Vec<usize>, change: isize| {
        let neighbour = |kind: usize| {
            let mut changed = counts.clone();
            changed[kind] = counts[kind].checked_add_signed(change)?;
            numbers.get(&changed).copied()
        };
        (0..kinds.len()).map(neighbour).collect()
    };
    let describe = |counts: &Vec<usize>| Neighbours {
        counts: counts.clone(),
        with_more: neighbours(counts, 1),
        with_fewer: neighbours(counts, -1),
    };
    allowed.iter().map(describe).collect()
}

/// By backtracking, which leaves `counts` and `room` as they were. Connections of one kind take
/// their bookings in order, the next from `first_booking` on.
fn can_pack(
    kinds: &[RequestKind],
    counts: &mut [usize],
    first_booking: usize,
    room: &mut [Amount],
) -> bool {
    let Some(kind) = counts.iter().position(|&count| count > 0) else {
        return true;
    };
    for (number, booking) in kinds[kind].bookings.iter().enumerate().skip(first_booking) {
        if booking.cells.iter().any(|&cell| room[cell] < booking.share) {
            continue;
        }
        counts[kind] -= 1;
        for &cell in &booking.cells {
            room[cell] -= booking.share;
        }
        let next_booking = if counts[kind] > 0 { number } else { 0 };
        let is_packed = can_pack(kinds, counts, next_booking, room);
        counts[kind] += 1;
        for &cell in &booking.cells {
            room[cell] += booking.share;
        }
        if is_packed {
            return true;
        }
    }
    false
}
