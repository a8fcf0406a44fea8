//! Optimizers that lower the wavelength-links of a state without disrupting a lightpath.
//!
//! [`MoveToVacant`] is the greedy baseline, [`WdfNcg`] the method of Jaumard et al. (2019), and
//! [`Auto`] our own. Each moves a lightpath at most once.

mod auto;
mod blockers;
mod greedy;
mod room;
mod vacant;
mod wdf_ncg;
mod workspace;

pub use auto::Auto;
pub use greedy::MoveToVacant;
pub use wdf_ncg::WdfNcg;
