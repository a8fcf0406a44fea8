//! A state, with all that optimizers would otherwise work out from the whole of it for each plan.
//!
//! A run may defragment after every event, and such a plan touches a few connections out of
//! hundreds. So the totals, the connections on each link and the optimizer's [`Workspace`] are
//! updated as connections come, go and move. The checker reads nothing here but the state.

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::ops::Range;
use std::sync::Arc;

use super::workspace::Workspace;
use crate::connections::{Connection, ConnectionId, Fabric, State, Step};
use crate::network::{Amount, LinkId};

/// What follows from the placement of one connection.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tenant {
    /// Into the state's connections.
    pub index: usize,
    /// Those that it takes on each of its links.
    pub channels: Range<usize>,
    /// As [`State::cost_of`].
    pub cost: Amount,
    /// As [`State::potential_saving`].
    pub potential_saving: Amount,
    pub pinned: bool,
}

impl Tenant {
    /// The index of one that is about to be taken out of the state.
    const GONE: usize = usize::MAX;

    fn of(state: &State, index: usize) -> Self {
        let connection = &state.connections[index];
        let placement = &connection.placement;
        let span = state.fabric.span(connection.bandwidth, &placement.route);
        let span = span.unwrap_or_default();
        Self {
            index,
            channels: placement.channel..placement.channel + span.width,
            cost: span.share * span.width * placement.hops(),
            potential_saving: state.potential_saving(connection),
            pinned: connection.pinned,
        }
    }
}

#[derive(Clone)]
pub struct Survey {
    state: State,
    /// By the entry of a connection's id, which unlike its index stays the same when others leave.
    tenants: Vec<Tenant>,
    /// By pool: the entries of its connections, in no particular order.
    entries_by_pool: Vec<Vec<usize>>,
    bandwidth: Amount,
    potential_saving: Amount,
    /// Made when an optimizer first asks for it.
    workspace: RefCell<Option<Box<dyn Workspace>>>,
}

impl Survey {
    pub fn empty(fabric: Arc<Fabric>) -> Self {
        Self {
            tenants: Vec::new(),
            entries_by_pool: vec![Vec::new(); fabric.capacities.len()],
            bandwidth: Amount::ZERO,
            potential_saving: Amount::ZERO,
            workspace: RefCell::new(None),
            state: State::empty(fabric),
        }
    }

    pub fn of(state: &State) -> Self {
        let mut survey = Self::empty(state.fabric.clone());
        for connection in &state.connections {
            survey.push(connection.clone());
        }
        survey
    }

    #[inline]
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Of the connection with this index.
    #[inline]
    pub fn tenant(&self, index: usize) -> &Tenant {
        &self.tenants[self.state.connections[index].id.entry]
    }

    /// Oldest first.
    pub fn tenants(&self) -> impl Iterator<Item = &Tenant> {
        let connections = self.state.connections.iter();
        connections.map(|connection| &self.tenants[connection.id.entry])
    }

    /// Those that use the pool of `link`, in no particular order.
    #[inline]
    pub fn tenants_of(&self, link: LinkId) -> impl Iterator<Item = &Tenant> {
        let entries = &self.entries_by_pool[self.state.fabric.pool(link)];
        entries.iter().map(|&entry| &self.tenants[entry])
    }

    /// Of a connection of the state.
    pub fn connection(&self, id: ConnectionId) -> &Connection {
        &self.state.connections[self.tenants[id.entry].index]
    }

    /// As [`State::bandwidth`].
    pub fn bandwidth(&self) -> Amount {
        debug_assert_eq!(self.bandwidth, self.state.bandwidth());
        self.bandwidth
    }

    /// As [`State::bandwidth_after`], for steps that move a connection once at most.
    pub fn bandwidth_after(&self, steps: &[Step]) -> Amount {
        let mut after = self.bandwidth;
        for step in steps {
            let size = self.state.connections[step.connection].bandwidth;
            after -= self.tenant(step.connection).cost;
            after += self.state.fabric.cost(size, &step.placement.route);
        }
        debug_assert_eq!(after, self.state.bandwidth_after(steps));
        after
    }

    /// Of all connections together.
    pub fn potential_saving(&self) -> Amount {
        self.potential_saving
    }

    /// A survey serves one optimizer under one budget, and so has one workspace. It must be given
    /// back before it is asked for again.
    pub fn workspace<W: Workspace>(&self) -> RefMut<'_, W> {
        RefMut::map(self.workspace.borrow_mut(), |kept| {
            let workspace = kept.get_or_insert_with(|| Box::new(self.new_workspace::<W>()));
            debug_assert!(workspace.agrees_with(&self.state));
            let workspace: &mut dyn Any = &mut **workspace;
            workspace
                .downcast_mut()
                .expect("a model has one type of workspace")
        })
    }

    fn new_workspace<W: Workspace>(&self) -> W {
        let mut workspace = W::empty(&self.state.fabric);
        for (connection, tenant) in self.state.connections.iter().zip(self.tenants()) {
            workspace.add(connection, tenant.channels.clone());
        }
        workspace
    }

    /// Adds a connection that is younger than all others.
    pub fn push(&mut self, connection: Connection) {
        if self.tenants.len() <= connection.id.entry {
            self.tenants
                .resize(connection.id.entry + 1, Tenant::default());
        }
        self.state.connections.push(connection);
        self.book(self.state.connections.len() - 1);
    }

    /// Takes out some connections of the state.
    pub fn remove(&mut self, ids: &[ConnectionId]) {
        let mut first_gap = self.state.connections.len();
        for id in ids {
            let index = self.tenants[id.entry].index;
            self.unbook(index);
            self.tenants[id.entry].index = Tenant::GONE;
            first_gap = first_gap.min(index);
        }

        let connections = &mut self.state.connections;
        let is_gone =
            |connection: &mut Connection| self.tenants[connection.id.entry].index == Tenant::GONE;
        connections.extract_if(first_gap.., is_gone).for_each(drop);
        let tenants = &mut self.tenants[..];
        for (index, connection) in (first_gap..).zip(&connections[first_gap..]) {
            tenants[connection.id.entry].index = index;
        }
    }

    /// Carries out a valid step.
    pub fn apply(&mut self, step: &Step) {
        self.unbook(step.connection);
        let placement = &mut self.state.connections[step.connection].placement;
        placement.set(&step.placement.route, step.placement.channel);
        self.book(step.connection);
    }

    fn book(&mut self, index: usize) {
        let connection = &self.state.connections[index];
        let tenant = Tenant::of(&self.state, index);
        self.bandwidth += tenant.cost;
        self.potential_saving += tenant.potential_saving;
        for pool in self.state.fabric.pools_of(&connection.placement.route) {
            self.entries_by_pool[pool].push(connection.id.entry);
        }
        if let Some(workspace) = self.workspace.get_mut() {
            workspace.add(connection, tenant.channels.clone());
        }
        self.tenants[connection.id.entry] = tenant;
    }

    fn unbook(&mut self, index: usize) {
        let connection = &self.state.connections[index];
        let tenant = &self.tenants[connection.id.entry];
        self.bandwidth -= tenant.cost;
        self.potential_saving -= tenant.potential_saving;
        for pool in self.state.fabric.pools_of(&connection.placement.route) {
            let entries = &mut self.entries_by_pool[pool];
            let position = entries
                .iter()
                .position(|&entry| entry == connection.id.entry);
            entries.swap_remove(position.expect("a connection is booked on its links"));
        }
        if let Some(workspace) = self.workspace.get_mut() {
            workspace.remove(connection, tenant.channels.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::connections::testing::random_state;
    use crate::network::testing::{all_routes, seeded};
    use proptest::prelude::*;

    fn assert_agrees(survey: &Survey, state: &State) {
        assert_eq!(survey.state().connections.len(), state.connections.len());
        assert_eq!(survey.bandwidth(), state.bandwidth());
        let mut potential_saving = Amount::ZERO;
        for (index, connection) in state.connections.iter().enumerate() {
            assert_eq!(
                survey.connection(connection.id).placement,
                connection.placement
            );
            assert_eq!(survey.tenant(index).cost, state.cost_of(connection));
            potential_saving += state.potential_saving(connection);
        }
        assert_eq!(survey.potential_saving(), potential_saving);
        for link in state.network().link_ids() {
            let mut listed: Vec<usize> = survey.tenants_of(link).map(|user| user.index).collect();
            listed.sort_unstable();
            let uses_link = |&index: &usize| {
                let route = &state.connections[index].placement.route;
                state.fabric.holds(route, link)
            };
            let users: Vec<usize> = (0..state.connections.len()).filter(uses_link).collect();
            assert_eq!(listed, users);
        }
    }

    /// The bits of `leavers` say who leaves. The first who stays moves, and a newcomer reuses the
    /// entry of one who has left.
    fn check_changes(mut state: State, leavers: u16) {
        let mut survey = Survey::of(&state);
        let leaves = |connection: &mut Connection| leavers >> connection.id.entry & 1 == 1;
        let gone: Vec<Connection> = state.connections.extract_if(.., leaves).collect();
        let gone_ids: Vec<ConnectionId> = gone.iter().rev().map(|left| left.id).collect();
        survey.remove(&gone_ids);
        assert_agrees(&survey, &state);

        if let Some(mut newcomer) = gone.into_iter().next() {
            newcomer.id.request = u64::MAX;
            state.connections.push(newcomer.clone());
            survey.push(newcomer);
        }
        let route = all_routes(state.network(), state.connections[0].ends).remove(0);
        let step = Step::new(0, route);
        survey.apply(&step);
        assert_agrees(&survey, &state.after(&[step]));
    }

    proptest! {
        #![proptest_config(seeded(100))]
        #[test]
        fn it_follows_the_state(seed: u64, duplex: bool, leavers: u16) {
            check_changes(random_state(seed, 6, 4, 12, duplex), leavers);
        }
    }
}
