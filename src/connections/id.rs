//! What names a connection for as long as it lives.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// Names one connection of a simulation. No later connection gets the same id, so one that is kept
/// after its connection has ended names nothing. Older connections have smaller ids.
///
/// The same request has the same id in all clones of a simulation, as long as no request has waited
/// for moves that take time. In any other run, the id would name an unrelated connection.
#[derive(Clone, Copy, Debug)]
pub struct ConnectionId {
    /// The number of its request, counted from 0 at the start of the run. One that is set up after
    /// a wait counts once more.
    pub(crate) request: u64,
    /// Where the engine that gave out the id keeps it. Entries are reused, and differ between
    /// clones, so comparisons leave this out.
    pub(crate) entry: usize,
}

impl ConnectionId {
    /// For a connection of a state that no simulation holds.
    pub(crate) fn numbered(number: usize) -> Self {
        Self {
            request: number as u64,
            entry: number,
        }
    }

    /// The message for an id that names nothing.
    pub(crate) fn has_ended(self) -> String {
        format!("connection {self} has ended")
    }
}

impl PartialEq for ConnectionId {
    fn eq(&self, other: &Self) -> bool {
        self.request == other.request
    }
}

impl Eq for ConnectionId {}

impl PartialOrd for ConnectionId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ConnectionId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.request.cmp(&other.request)
    }
}

impl Hash for ConnectionId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.request.hash(state);
    }
}

/// As in a snapshot: `c17` for the request with number 17.
impl fmt::Display for ConnectionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "c{}", self.request)
    }
}
