//! Replays a plan link by link. It shares no bookkeeping with the optimizers or the live network.

use super::State;
use crate::network::{Amount, LinkId};
use crate::plan::{Budget, Effect, Step, Violation};

pub fn check(state: &State, steps: &[Step], budget: &Budget) -> Result<Effect, Violation> {
    let network = state.network();
    let mut routes: Vec<&[LinkId]> = state.connections.iter().map(|connection| &connection.route[..]).collect();
    let mut moves = vec![0; routes.len()];
    let mut loads = initial_loads(state);
    let bandwidth =
        |routes: &[&[LinkId]]| state.connections.iter().zip(routes).map(|(c, r)| c.bandwidth * r.len()).sum();
    let before = bandwidth(&routes);

    for (index, step) in steps.iter().enumerate() {
        let Some(connection) = state.connections.get(step.connection) else {
            let fault = "the state has no such connection".to_owned();
            return Err(Violation { index, connection: format!("number {}", step.connection), fault });
        };
        let violation = |fault: String| Violation { index, connection: connection.id.clone(), fault };
        if index >= budget.max_reroutings {
            return Err(violation(format!("the plan exceeds the limit of {} reroutings", budget.max_reroutings)));
        }
        moves[step.connection] += 1;
        if connection.pinned {
            return Err(violation("it is pinned".to_owned()));
        }
        if moves[step.connection] > budget.max_moves_per_connection {
            let (count, limit) = (moves[step.connection], budget.max_moves_per_connection);
            return Err(violation(format!("this is its move number {count}, and the limit per connection is {limit}")));
        }
        if let Some(fault) = network.route_fault(connection.ends.0, connection.ends.1, &step.route) {
            return Err(violation(format!("the new route is broken: {fault}")));
        }
        // Links on both routes are released and taken again, so they need no second reservation.
        for link in occupied(state, routes[step.connection]) {
            loads[link] -= connection.bandwidth;
        }
        for link in occupied(state, &step.route) {
            reserve(state, &mut loads, link, connection.bandwidth).map_err(violation)?;
        }
        routes[step.connection] = &step.route;
    }
    Ok(Effect { before, after: bandwidth(&routes) })
}

/// Checks that the steps of each batch can run at once, which at worst sets up all their new routes
/// before it releases any old one. `batches` has a number per step, and the steps have passed [`check`].
pub fn check_batches(state: &State, steps: &[Step], batches: &[usize]) -> Result<(), Violation> {
    let mut routes: Vec<&[LinkId]> = state.connections.iter().map(|connection| &connection.route[..]).collect();
    let mut loads = initial_loads(state);
    let mut open: Vec<&Step> = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let connection = &state.connections[step.connection];
        let violation = |fault: String| Violation { index, connection: connection.id.clone(), fault };
        if index > 0 && batches[index] < batches[index - 1] {
            return Err(violation(format!("batch {} follows batch {}", batches[index], batches[index - 1])));
        }
        if index > 0 && batches[index] > batches[index - 1] {
            for done in open.drain(..) {
                let old = std::mem::replace(&mut routes[done.connection], &done.route);
                for link in occupied_only_by(state, old, &done.route) {
                    loads[link] -= state.connections[done.connection].bandwidth;
                }
            }
        }
        if open.iter().any(|other| other.connection == step.connection) {
            return Err(violation(format!("it moves twice in batch {}", batches[index])));
        }
        for link in occupied_only_by(state, &step.route, routes[step.connection]) {
            reserve(state, &mut loads, link, connection.bandwidth).map_err(|fault| {
                violation(format!("in parallel with the rest of batch {}, {fault}", batches[index]))
            })?;
        }
        open.push(step);
    }
    Ok(())
}

/// The load of every directed link.
pub fn initial_loads(state: &State) -> Vec<Amount> {
    let mut loads = vec![Amount::ZERO; state.network().links().len()];
    for connection in &state.connections {
        for link in occupied(state, &connection.route) {
            loads[link] = loads[link].saturating_add(connection.bandwidth);
        }
    }
    loads
}

fn reserve(state: &State, loads: &mut [Amount], link: LinkId, needed: Amount) -> Result<(), String> {
    let spare = state.fabric.capacities[link] - loads[link];
    if needed > spare {
        let (link, shortfall) = (state.network().link_text(link), needed - spare);
        return Err(format!("{link} has {spare} spare for a bandwidth of {needed}: a shortfall of {shortfall}"));
    }
    loads[link] += needed;
    Ok(())
}

fn occupied_only_by(state: &State, route: &[LinkId], other: &[LinkId]) -> impl Iterator<Item = LinkId> {
    occupied(state, route).filter(move |&link| occupied(state, other).all(|shared| shared != link))
}

/// The directed links that a connection on `route` loads.
fn occupied(state: &State, route: &[LinkId]) -> impl Iterator<Item = LinkId> {
    let reverse = |link| state.network().reverse(link).filter(|_| state.fabric.duplex);
    route.iter().flat_map(move |&link| [Some(link), reverse(link)]).flatten()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::capacity::testing::state;
    use crate::network::testing::amount;

    /// Links 0-2 form the line 0>1>2>3, link 3 is the shortcut 1>3, and 4-7 are their reverses.
    const LINKS: [(usize, usize); 8] = [(0, 1), (1, 2), (2, 3), (1, 3), (1, 0), (2, 1), (3, 2), (3, 1)];

    fn step(connection: usize, route: &[LinkId]) -> Step {
        Step { connection, route: route.to_vec() }
    }

    fn fault(state: &State, steps: &[Step]) -> String {
        check(state, steps, &Budget::default()).unwrap_err().to_string()
    }

    #[test]
    fn a_full_link_of_the_old_route_may_be_kept() {
        let state = state(&LINKS, 10.0, false, &[(10.0, &[0, 1, 2])]);
        let effect = check(&state, &[step(0, &[0, 3])], &Budget::default()).unwrap();
        assert_eq!((effect.before, effect.after), (amount(30.0), amount(20.0)));
    }

    #[test]
    fn order_matters() {
        let state = state(&LINKS, 10.0, false, &[(6.0, &[0, 1, 2]), (4.0, &[3]), (2.5, &[3])]);
        let (shorten, yield_link) = (step(0, &[0, 3]), step(1, &[1, 2]));
        assert!(check(&state, &[yield_link.clone(), shorten.clone()], &Budget::default()).is_ok());
        assert_eq!(
            fault(&state, &[shorten, yield_link]),
            "step 1 (connection c0): link 3 (n1>n3) has 3.5 spare for a bandwidth of 6: a shortfall of 2.5"
        );
    }

    #[test]
    fn duplex_connections_load_the_reverse_links() {
        let connections: &[(f64, &[LinkId])] = &[(6.0, &[1, 2]), (6.0, &[7])];
        assert!(check(&state(&LINKS, 10.0, false, connections), &[step(0, &[3])], &Budget::default()).is_ok());
        assert!(fault(&state(&LINKS, 10.0, true, connections), &[step(0, &[3])]).contains("shortfall of 2"));
    }

    #[test]
    fn a_batch_cannot_use_what_it_frees() {
        let state = state(&LINKS, 10.0, false, &[(6.0, &[0, 1, 2]), (4.0, &[3]), (2.5, &[3])]);
        let steps = [step(1, &[1, 2]), step(0, &[0, 3])];
        assert!(check_batches(&state, &steps, &[0, 1]).is_ok());
        assert!(check_batches(&state, &steps, &[0, 0]).unwrap_err().fault.ends_with("a shortfall of 2.5"));
        assert!(check_batches(&state, &steps, &[1, 0]).unwrap_err().fault.contains("follows"));
    }

    #[test]
    fn other_faults_are_named() {
        let state = state(&LINKS, 10.0, false, &[(1.0, &[1, 2])]);
        assert!(fault(&state, &[step(0, &[1])]).contains("ends at n2"));
        assert!(fault(&state, &[step(1, &[3])]).contains("no such connection"));
        assert!(fault(&state, &[step(0, &[3]), step(0, &[1, 2])]).starts_with("step 2"));
        let none = Budget { max_reroutings: 0, ..Budget::default() };
        assert!(check(&state, &[step(0, &[3])], &none).unwrap_err().fault.contains("limit of 0"));
    }
}
