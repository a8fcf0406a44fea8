//! The built-in optimizers by name, and the models that have them.

use crate::capacity::optimizers::{self as capacity, Objective};
use crate::connections::{Fabric, Model};
use crate::error::{Error, Place, Result};
use crate::flexgrid::optimizers as flexgrid;
use crate::rerouting::{Optimizer, Technique};
use crate::solver::Effort;
use crate::wavelength::optimizers as wavelength;

/// What `auto` aims at. All other optimizers have the objective of their paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aim {
    #[default]
    Bandwidth,
    Blocking,
}

impl Aim {
    pub const NAMES: &[&str] = &["bandwidth", "blocking"];

    /// Of one of the [`Self::NAMES`].
    pub fn named(name: &str) -> Self {
        if name == Self::Blocking.name() {
            Self::Blocking
        } else {
            Self::Bandwidth
        }
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// A built-in optimizer, with the settings that only it has.
///
/// Its `Debug` text is hashed into the fingerprint of a plan file, so renaming a variant changes
/// those files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Greedy,
    Auto,
    DefragRc,
    Klopfenstein(Objective),
    WdfNcg,
    OldestFirst,
}

impl Method {
    /// A value of `defrag.optimizer` that is no method: the engine does it, without a plan.
    pub const REPACK: &str = "repack";
    pub const NAMES: &[&str] = &[
        "none",
        "greedy",
        "auto",
        "defrag-rc",
        "klopfenstein",
        "wdf-ncg",
        "oldest-first",
        Self::REPACK,
    ];

    /// The method of one of the [`Self::NAMES`], if it applies to the fabric; `None` for `none`.
    /// `place` is where the name was given.
    pub fn named(
        name: &str,
        objective: Objective,
        fabric: &Fabric,
        place: &Place,
    ) -> Result<Option<Self>> {
        let method = match (name, &fabric.model) {
            ("none", _) => return Ok(None),
            ("greedy", _) => Self::Greedy,
            ("auto", _) => Self::Auto,
            ("defrag-rc", Model::Capacity) => Self::DefragRc,
            ("klopfenstein", Model::Capacity) => Self::Klopfenstein(objective),
            ("wdf-ncg", Model::Wavelength { .. }) => Self::WdfNcg,
            ("oldest-first", Model::Flexgrid(_)) => Self::OldestFirst,
            (Self::REPACK, _) => {
                return Err(place.error(
                    "repack may interrupt connections, so it makes no plan",
                    "use auto or greedy; repack is for a scenario, with the trigger on-block",
                ));
            }
            (_, model) => return Err(not_of_model(name, model, place)),
        };
        if method == Self::WdfNcg && has_several_fibers_on_a_link(fabric) {
            return Err(place.error(
                format!("{name} is defined for one fibre per link"),
                "use auto or greedy",
            ));
        }
        Ok(Some(method))
    }

    /// How often a connection may move unless the user says otherwise.
    pub fn default_moves_per_connection(self) -> usize {
        match self {
            Self::Klopfenstein(_) => usize::MAX,
            _ => 1,
        }
    }

    /// A warning, if the method's plans have no moves under this technique. It can still make room.
    pub fn why_idle(self, technique: Technique) -> Option<String> {
        (self == Self::Greedy && technique.keeps_route()).then(|| {
            format!(
                "greedy moves lightpaths to cheaper routes, so under {} it moves none; \
             use oldest-first or auto",
                technique.name()
            )
        })
    }

    /// `model` is the one for which [`Self::named`] has accepted the method.
    pub fn optimizer(self, model: &Model, effort: Effort) -> Box<dyn Optimizer> {
        match (self, model) {
            (Self::Greedy, Model::Capacity) => Box::new(capacity::Greedy),
            (Self::Greedy, Model::Wavelength { .. }) => Box::new(wavelength::MoveToVacant),
            (Self::Greedy, Model::Flexgrid(_)) => Box::new(flexgrid::Greedy),
            (Self::Auto, Model::Capacity) => Box::new(capacity::Auto { effort }),
            (Self::Auto, Model::Wavelength { .. }) => Box::new(wavelength::Auto { effort }),
            (Self::Auto, Model::Flexgrid(_)) => Box::new(flexgrid::Auto { effort }),
            (Self::DefragRc, _) => Box::new(capacity::DefragRc { effort }),
            (Self::Klopfenstein(objective), _) => {
                Box::new(capacity::Klopfenstein { effort, objective })
            }
            (Self::WdfNcg, _) => Box::new(wavelength::WdfNcg { effort }),
            (Self::OldestFirst, _) => Box::new(flexgrid::OldestFirst),
        }
    }
}

fn has_several_fibers_on_a_link(fabric: &Fabric) -> bool {
    fabric.pools().any(|pool| fabric.fibers(pool) > 1)
}

/// The error for the name of another model's optimizer.
fn not_of_model(name: &str, model: &Model, place: &Place) -> Error {
    let choices = match model {
        Model::Capacity => "auto, greedy, defrag-rc or klopfenstein",
        Model::Wavelength { .. } => "auto, greedy or wdf-ncg",
        Model::Flexgrid(_) => "auto, greedy or oldest-first",
    };
    place.error(
        format!("{name} does not apply to the {} model", model.name()),
        format!("use {choices}"),
    )
}
