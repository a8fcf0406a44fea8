//! Replays a plan link by link. It shares no bookkeeping with the optimizers or the live network.
//!
//! A step is make-before-break if its new placement fits while the old one is still held. Under
//! push-pull, all slots between the two must be free as well.
//!
//! A [`Replay`] borrows the [`Loads`] that it starts from, and in the end takes back its changes,
//! so checking a plan costs what the plan touches.

use std::collections::{BTreeMap, HashMap};

use super::{Budget, Cell, Claim, Effect, Loads, Transition, TrialLoads};
use crate::connections::{Connection, Fabric, Placement, State, Step};
use crate::network::Amount;

/// The first step of a plan that cannot be carried out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("step {} (connection {connection}): {fault}", index + 1)]
pub struct Violation {
    pub index: usize,
    pub connection: String,
    pub fault: String,
}

impl Violation {
    fn new(index: usize, connection: &Connection, fault: String) -> Self {
        Self {
            index,
            connection: connection.name().into_owned(),
            fault,
        }
    }
}

pub fn check(state: &State, steps: &[Step], budget: &Budget) -> Result<Effect, Violation> {
    let mut loads = Loads::of(state);
    let mut replay = Replay::new(state, &mut loads, budget);
    replay.take_all(steps)?;
    Ok(replay.effect(state.bandwidth()))
}

/// The moves of one connection so far.
#[derive(Clone, Copy)]
struct Moves {
    count: usize,
    last_step: usize,
}

/// A state after some steps.
pub struct Replay<'a> {
    pub state: &'a State,
    pub budget: &'a Budget,
    pub steps: Vec<Step>,
    loads: TrialLoads<'a>,
    bandwidth_change: Amount,
    /// By the index of the connection.
    moves: BTreeMap<usize, Moves>,
}

impl<'a> Replay<'a> {
    /// `loads` are those of `state`.
    pub fn new(state: &'a State, loads: &'a mut Loads, budget: &'a Budget) -> Self {
        Self {
            state,
            budget,
            steps: Vec::new(),
            loads: TrialLoads::new(loads),
            bandwidth_change: Amount::ZERO,
            moves: BTreeMap::new(),
        }
    }

    pub fn placement_of(&self, connection: usize) -> &Placement {
        match self.moves.get(&connection) {
            Some(moves) => &self.steps[moves.last_step].placement,
            None => &self.state.connections[connection].placement,
        }
    }

    pub fn load_on(&self, cell: Cell) -> Amount {
        self.loads.on(cell)
    }

    /// Of the steps so far, if the state had the bandwidth `before`.
    pub fn effect(&self, before: Amount) -> Effect {
        Effect {
            before,
            after: before + self.bandwidth_change,
        }
    }

    pub fn take_all(&mut self, steps: &[Step]) -> Result<(), Violation> {
        steps.iter().try_for_each(|step| self.take(step))
    }

    /// Carries out a step, or changes nothing.
    pub fn take(&mut self, step: &Step) -> Result<(), Violation> {
        let fabric = &self.state.fabric;
        let index = self.steps.len();
        let Some(connection) = self.state.connections.get(step.connection) else {
            return Err(Violation {
                index,
                connection: format!("number {}", step.connection),
                fault: "the state has no such connection".to_owned(),
            });
        };
        let violation = |fault| Violation::new(index, connection, fault);
        let count = self
            .moves
            .get(&step.connection)
            .map_or(0, |moves| moves.count)
            + 1;
        if let Some(fault) = self.broken_rule(connection, &step.placement, count) {
            return Err(violation(fault));
        }

        let old = Claim::new(
            fabric,
            connection.bandwidth,
            self.placement_of(step.connection),
        );
        let new = Claim::new(fabric, connection.bandwidth, &step.placement);
        let bandwidth_change = new.cost() - old.cost();
        let transition = Transition::new(&old, new, self.budget);
        if let Some(cell) = self.loads.first_too_full(&transition) {
            let fault = lack_of_room(fabric, cell, self.load_on(cell), transition.share());
            return Err(violation(fault));
        }

        self.loads.start(&transition);
        self.loads.end(&transition);
        self.bandwidth_change += bandwidth_change;
        self.moves.insert(
            step.connection,
            Moves {
                count,
                last_step: index,
            },
        );
        self.steps.push(step.clone());
        Ok(())
    }

    /// What forbids the next step whatever the loads; it is its connection's move number `count`.
    fn broken_rule(
        &self,
        connection: &Connection,
        new: &Placement,
        count: usize,
    ) -> Option<String> {
        let Budget {
            max_reroutings,
            max_moves_per_connection: max_moves,
            ..
        } = *self.budget;
        if self.steps.len() >= max_reroutings {
            return Some(format!(
                "the plan exceeds the limit of {max_reroutings} reroutings"
            ));
        }
        if connection.pinned {
            return Some("it is pinned".to_owned());
        }
        if count > max_moves {
            return Some(format!(
                "this is its move number {count}, and the limit per connection is {max_moves}"
            ));
        }
        if let Some(fault) = self
            .state
            .network()
            .route_fault(connection.ends, &new.route)
        {
            return Some(format!("the new route is broken: {fault}"));
        }
        let technique = self.budget.technique;
        if technique.keeps_route() && new.route != connection.placement.route {
            return Some(format!("{} cannot change its route", technique.name()));
        }
        misfit(&self.state.fabric, connection.bandwidth, new)
    }
}

/// Why a placement on a sound route is impossible even in the empty network, if it is.
pub fn misfit(fabric: &Fabric, bandwidth: Amount, placement: &Placement) -> Option<String> {
    let Some(width) = fabric.width(bandwidth, &placement.route) else {
        return Some("the route is beyond the reach of every modulation".to_owned());
    };
    let first = placement.channel;
    let last = first.saturating_add(width - 1);
    let count = fabric.channels();
    if last < count {
        return None;
    }
    if !fabric.model.is_optical() {
        return Some(format!(
            "channel {first} does not exist: in the capacity model it must be 0"
        ));
    }
    let name = fabric.model.channel_name();
    let fault = format!("{name} {last} does not exist (there are {count}, numbered from 0)");
    Some(if width > 1 {
        format!("its block is {width} slots from slot {first}, and {fault}")
    } else {
        fault
    })
}

/// Says why a cell with this `load` cannot also take what is `needed`.
pub fn require_room(
    fabric: &Fabric,
    cell: Cell,
    load: Amount,
    needed: Amount,
) -> Result<(), String> {
    if needed <= fabric.channel_capacity(cell.link) - load {
        Ok(())
    } else {
        Err(lack_of_room(fabric, cell, load, needed))
    }
}

/// The message for a cell that cannot take what is `needed`.
fn lack_of_room(fabric: &Fabric, cell: Cell, load: Amount, needed: Amount) -> String {
    let link = fabric.network.link_text(cell.link);
    if fabric.model.is_optical() {
        if fabric.capacities[cell.link] == Amount::ZERO {
            return format!("{link} is out of service");
        }
        let name = fabric.model.channel_name();
        return format!("{name} {} is in use on {link}", cell.channel);
    }
    let spare = fabric.channel_capacity(cell.link) - load;
    let shortfall = needed - spare;
    format!("{link} has {spare} spare for a bandwidth of {needed}: a shortfall of {shortfall}")
}

/// Checks that the steps of each batch can run at once, which at worst sets up all their new routes
/// before it releases any old one. `batches` has a number per step, and the steps have passed
/// [`check`].
pub fn check_batches(
    state: &State,
    steps: &[Step],
    batches: &[usize],
    budget: &Budget,
) -> Result<(), Violation> {
    let fabric = &state.fabric;
    let mut loads = Loads::of(state);
    let claim_of = |connection| Claim::of(fabric, connection);
    let mut held: Vec<Claim<'_>> = state.connections.iter().map(claim_of).collect();
    // The connections that have two placements, each with its move.
    let mut moving: HashMap<usize, Transition<'_>> = HashMap::new();
    let mut previous_batch = 0;
    for (index, (step, &batch)) in steps.iter().zip(batches).enumerate() {
        let connection = &state.connections[step.connection];
        let violation = |fault| Violation::new(index, connection, fault);
        if batch < previous_batch {
            return Err(violation(format!(
                "batch {batch} follows batch {previous_batch}"
            )));
        }
        if batch > previous_batch {
            for (moved, transition) in moving.drain() {
                for cell in transition.given_back() {
                    loads.change(cell, Amount::ZERO - transition.share());
                }
                held[moved] = transition.into_new();
            }
            previous_batch = batch;
        }
        if moving.contains_key(&step.connection) {
            return Err(violation(format!("it moves twice in batch {batch}")));
        }
        let new = Claim::new(fabric, connection.bandwidth, &step.placement);
        let transition = Transition::new(&held[step.connection], new, budget);
        for cell in transition.taken() {
            require_room(fabric, cell, loads.on(cell), transition.share())
                .map_err(|fault| format!("in parallel with the rest of batch {batch}, {fault}"))
                .map_err(violation)?;
            loads.change(cell, transition.share());
        }
        moving.insert(step.connection, transition);
    }
    Ok(())
}

/// How the state overloads a link, if it does.
pub fn overload(state: &State) -> Option<String> {
    let fabric = &state.fabric;
    let loads = Loads::of(state);
    let (cell, load) = loads
        .iter()
        .find(|&(cell, load)| load > fabric.channel_capacity(cell.link))?;
    let capacity = fabric.channel_capacity(cell.link);
    let how = if fabric.model.is_optical() {
        let name = fabric.model.channel_name();
        format!(
            "{name} {} has {load} lightpaths and room for {capacity}",
            cell.channel
        )
    } else {
        format!("it carries {load} with a capacity of {capacity}")
    };
    Some(format!(
        "{} is overloaded: {how}",
        state.network().link_text(cell.link)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::connections::testing::state;
    use crate::network::testing::{amount, route};

    /// Links 0-2 form the line 0>1>2>3, link 3 is the shortcut 1>3, and 4-7 are their reverses.
    const LINKS: [(usize, usize); 8] = [
        (0, 1),
        (1, 2),
        (2, 3),
        (1, 3),
        (1, 0),
        (2, 1),
        (3, 2),
        (3, 1),
    ];

    fn step(connection: usize, links: &[usize]) -> Step {
        Step::new(connection, route(links))
    }

    fn is_valid(state: &State, steps: &[Step]) -> bool {
        check(state, steps, &Budget::default()).is_ok()
    }

    fn fault(state: &State, steps: &[Step]) -> String {
        check(state, steps, &Budget::default())
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn a_full_link_of_the_old_route_may_be_kept() {
        let state = state(&LINKS, 10.0, false, &[(10.0, &[0, 1, 2])]);
        let effect = check(&state, &[step(0, &[0, 3])], &Budget::default()).unwrap();
        assert_eq!((effect.before, effect.after), (amount(30.0), amount(20.0)));
    }

    #[test]
    fn order_matters() {
        let state = state(
            &LINKS,
            10.0,
            false,
            &[(6.0, &[0, 1, 2]), (4.0, &[3]), (2.5, &[3])],
        );
        let shorten = step(0, &[0, 3]);
        let yield_link = step(1, &[1, 2]);
        assert!(is_valid(&state, &[yield_link.clone(), shorten.clone()]));
        assert_eq!(
            fault(&state, &[shorten, yield_link]),
            "step 1 (connection c0): link 3 (n1>n3) has 3.5 spare for a bandwidth of 6: \
             a shortfall of 2.5"
        );
    }

    #[test]
    fn duplex_connections_load_the_reverse_links() {
        let connections: &[(f64, &[usize])] = &[(6.0, &[1, 2]), (6.0, &[7])];
        let one_way = state(&LINKS, 10.0, false, connections);
        let duplex = state(&LINKS, 10.0, true, connections);
        assert!(is_valid(&one_way, &[step(0, &[3])]));
        assert!(fault(&duplex, &[step(0, &[3])]).contains("shortfall of 2"));
    }

    #[test]
    fn a_batch_cannot_use_what_it_frees() {
        let state = state(
            &LINKS,
            10.0,
            false,
            &[(6.0, &[0, 1, 2]), (4.0, &[3]), (2.5, &[3])],
        );
        let steps = [step(1, &[1, 2]), step(0, &[0, 3])];
        let in_batches = |batches| check_batches(&state, &steps, batches, &Budget::default());
        let fault = |batches| in_batches(batches).unwrap_err().fault;
        assert!(in_batches(&[0, 1]).is_ok());
        assert!(fault(&[0, 0]).ends_with("a shortfall of 2.5"));
        assert!(fault(&[1, 0]).contains("follows"));
    }

    #[test]
    fn other_faults_are_named() {
        let state = state(&LINKS, 10.0, false, &[(1.0, &[1, 2])]);
        assert!(fault(&state, &[step(0, &[1])]).contains("ends at n2"));
        assert!(fault(&state, &[step(1, &[3])]).contains("no such connection"));
        assert!(fault(&state, &[step(0, &[3]), step(0, &[1, 2])]).starts_with("step 2"));
        let none = Budget {
            max_reroutings: 0,
            ..Budget::default()
        };
        assert!(
            check(&state, &[step(0, &[3])], &none)
                .unwrap_err()
                .fault
                .contains("limit of 0")
        );
    }
}
