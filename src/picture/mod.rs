//! Drawings of a network, of a state, and of what a plan does to it.
//!
//! A [`Story`] is a state with the checked steps of a plan. [`arrange`] gives each node a spot.
//! `graph` draws the network with the load of each link, and `spectrum` what lies where on the
//! links. `figure` puts those side by side in one SVG, and `page` makes a page whose script plays
//! the plan.
//!
//! Users' text enters an SVG only through `canvas`, and the page only as JSON that its script
//! assigns as text.

mod arrangement;
mod canvas;
mod figure;
mod graph;
mod loads;
mod page;
mod palette;
mod spectrum;
mod story;
mod stress;

pub use arrangement::arrange;
pub use canvas::shorten;
pub use figure::{before_and_after, busiest_links};
pub use loads::LinkLoads;
pub use page::page;
pub use story::Story;
