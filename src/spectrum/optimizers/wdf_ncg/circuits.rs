//! Algorithm 2: breaks circuits by giving lightpaths in them other places that are no longer.

use std::cmp::Reverse;

use crate::network::PathSearch;
use crate::routed::State;
use crate::solver::Deadline;
use crate::spectrum::Lightpath;
use crate::spectrum::dependency::Owners;
use crate::spectrum::occupancy::Occupancy;

/// Returns the deadlocks that remain. Each change takes a lightpath out of all circuits and closes none, so this ends.
pub fn break_circuits(
    state: &State,
    owners: &Owners<'_>,
    target: &mut [Lightpath],
    deadline: Deadline,
) -> Vec<Vec<usize>> {
    let (mut occupancy, mut search) = (Occupancy::empty(&state.fabric), PathSearch::default());
    target.iter().for_each(|(route, channel)| occupancy.take(route, *channel));
    loop {
        let graph = owners.dependencies(target);
        let (deadlocks, in_degrees) = (graph.deadlocks(), graph.in_degrees());
        let mut involved: Vec<usize> = deadlocks.iter().flatten().copied().collect();
        involved.sort_by_key(|&connection| Reverse(in_degrees[connection]));
        let change = involved.into_iter().take_while(|_| !deadline.has_passed()).find_map(|connection| {
            let (ends, hops, waiters) =
                (state.connections[connection].ends, target[connection].0.len(), graph.waiters_of(connection));
            (0..state.fabric.channels()).find_map(|channel| {
                let route = search.fewest_hops(state.network(), ends, hops, |link| occupancy.is_free(link, channel))?;
                let new = (route.to_vec(), channel);
                let closes_a_circuit = owners
                    .awaited(connection, &new)
                    .into_iter()
                    .any(|awaited| awaited == connection || waiters[awaited]);
                (!closes_a_circuit).then_some((connection, new))
            })
        });
        let Some((connection, new)) = change else { return deadlocks };
        occupancy.give_back(&target[connection].0, target[connection].1);
        occupancy.take(&new.0, new.1);
        target[connection] = new;
    }
}
