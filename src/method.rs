//! The optimizers by name, and the models that have them.

use crate::capacity::optimizers::{self as capacity, Objective};
use crate::error::{Place, Result};
use crate::plan::{Effort, Optimizer};
use crate::routed::{Fabric, State};
use crate::spectrum::optimizers as spectrum;

/// An optimizer, with its own settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Greedy,
    Auto,
    DefragRc,
    Klopfenstein(Objective),
    WdfNcg,
}

impl Method {
    pub const NAMES: &[&str] = &["none", "greedy", "auto", "defrag-rc", "klopfenstein", "wdf-ncg"];

    /// `None` for `none`. `place` is where the name was given.
    pub fn named(name: &str, objective: Objective, fabric: &Fabric, place: &Place) -> Result<Option<Self>> {
        let several_fibers = fabric.wavelengths.is_some() && fabric.pools().any(|pool| fabric.fibers(pool) > 1);
        let refusal = |cause: &str, others: &str| Err(place.error(format!("{name} {cause}"), format!("use {others}")));
        Ok(Some(match (name, fabric.wavelengths.is_some()) {
            ("none", _) => return Ok(None),
            ("greedy", _) => Self::Greedy,
            ("auto", _) => Self::Auto,
            ("defrag-rc", false) => Self::DefragRc,
            ("klopfenstein", false) => Self::Klopfenstein(objective),
            ("wdf-ncg", true) if several_fibers => {
                return refusal("is defined for one fibre per link", "auto or greedy");
            }
            ("wdf-ncg", true) => Self::WdfNcg,
            (_, false) => {
                return refusal("does not apply to the capacity model", "auto, greedy, defrag-rc or klopfenstein");
            }
            (_, true) => return refusal("does not apply to the wavelength model", "auto, greedy or wdf-ncg"),
        }))
    }

    /// How often a connection may move unless the user says otherwise.
    pub fn default_moves_per_connection(self) -> usize {
        if matches!(self, Self::Klopfenstein(_)) { usize::MAX } else { 1 }
    }

    pub fn optimizer(self, for_lightpaths: bool, effort: Effort) -> Box<dyn Optimizer<State>> {
        match self {
            Self::Greedy if for_lightpaths => Box::new(spectrum::MoveToVacant),
            Self::Greedy => Box::new(capacity::Greedy),
            Self::Auto if for_lightpaths => Box::new(spectrum::Auto { effort }),
            Self::Auto => Box::new(capacity::Auto { effort }),
            Self::DefragRc => Box::new(capacity::DefragRc { effort }),
            Self::Klopfenstein(objective) => Box::new(capacity::Klopfenstein { effort, objective }),
            Self::WdfNcg => Box::new(spectrum::WdfNcg { effort }),
        }
    }
}
