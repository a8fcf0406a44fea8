//! Empties links make-before-break, in every simulated model.
//!
//! A connection that uses a drained link in the state is an *occupant*. Any connection that is not
//! pinned may move, but no new route has a drained link. So an occupant leaves with its first move,
//! or *stays* where it is. Plans are ranked by their [`Score`](task::Score).
//!
//! [`clearing`] makes a first plan, and [`revision`] improves it. [`immovable`] and [`prices`]
//! prove that connections must stay, and [`bounds`] what the others must cost. If that leaves a
//! doubt and the state is small, [`exhaustive`] settles it. All work is counted, so a plan does not
//! depend on the machine.

mod bounds;
mod clearing;
mod exhaustive;
mod finder;
mod immovable;
mod planner;
mod prices;
mod revision;
mod task;
mod trial;
mod work;

pub use planner::plan;
