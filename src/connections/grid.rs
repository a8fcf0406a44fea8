//! How many slots of a flexible grid a request takes.

use serde::{Deserialize, Serialize};

use crate::network::{Amount, LENGTH_ROUNDING, LinkId, Network};

/// A rate that exactly fills some slots takes no further one, whatever the rounding.
const SLOT_ROUNDING: f64 = 1e-9;
/// Far more than any grid has, and small enough to add to.
const MAX_WIDTH: f64 = 1e9;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Modulation {
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// In bit/s/Hz.
    pub efficiency: f64,
    /// `None` for any length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach_km: Option<f64>,
}

impl Modulation {
    pub const FORM: &str = "a list such as [{ efficiency = 4, reach_km = 625 }, \
        { efficiency = 1 }], with numbers above 0";

    pub fn is_sound(&self) -> bool {
        let is_positive = |number: f64| number > 0.0 && number.is_finite();
        is_positive(self.efficiency) && self.reach_km.is_none_or(is_positive)
    }

    pub fn reaches(&self, km: f64) -> bool {
        self.reach_km
            .is_none_or(|reach| km <= reach * (1.0 + LENGTH_ROUNDING))
    }
}

/// One way to carry a request.
#[derive(Clone, Copy, Debug)]
pub struct Format<'a> {
    /// In slots, with the guard slots.
    pub width: usize,
    /// `None` on a grid whose requests are in slots.
    modulation: Option<&'a Modulation>,
}

impl Format<'_> {
    pub fn reaches(self, km: f64) -> bool {
        self.modulation
            .is_none_or(|modulation| modulation.reaches(km))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// On each link.
    pub slots: usize,
    /// Part of every connection's block.
    pub guard_slots: usize,
    /// In GHz.
    pub slot_width: f64,
    /// The most efficient first. With none, requests are in slots, and else in Gbit/s.
    pub modulations: Vec<Modulation>,
}

impl Grid {
    pub const USUAL_SLOT_WIDTH: f64 = 12.5;

    pub fn new(
        slots: usize,
        guard_slots: usize,
        slot_width: f64,
        mut modulations: Vec<Modulation>,
    ) -> Self {
        modulations.sort_by(|a, b| b.efficiency.total_cmp(&a.efficiency));
        Self {
            slots,
            guard_slots,
            slot_width,
            modulations,
        }
    }

    pub fn needs_lengths(&self) -> bool {
        self.modulations
            .iter()
            .any(|modulation| modulation.reach_km.is_some())
    }

    /// Of the best modulation that reaches so far: 0 if none does, and 1 if there are none.
    pub fn efficiency_at(&self, km: f64) -> f64 {
        if self.modulations.is_empty() {
            return 1.0;
        }
        let best = self
            .modulations
            .iter()
            .find(|modulation| modulation.reaches(km));
        best.map_or(0.0, |modulation| modulation.efficiency)
    }

    /// The slots on a route; `None` beyond every reach.
    #[inline]
    pub fn width(&self, bandwidth: Amount, network: &Network, route: &[LinkId]) -> Option<usize> {
        if self.modulations.is_empty() {
            return Some(bandwidth.ceil() + self.guard_slots);
        }
        self.width_at(bandwidth, network.route_length(route))
    }

    /// The slots on a route of this length; `None` beyond every reach.
    #[inline]
    pub fn width_at(&self, bandwidth: Amount, km: f64) -> Option<usize> {
        if self.modulations.is_empty() {
            return Some(bandwidth.ceil() + self.guard_slots);
        }
        let mut modulations = self.modulations.iter();
        let best = modulations.find(|modulation| modulation.reaches(km))?;
        Some(self.width_under(best, bandwidth))
    }

    #[inline]
    fn width_under(&self, modulation: &Modulation, bandwidth: Amount) -> usize {
        let exact = bandwidth.to_f64() / (self.slot_width * modulation.efficiency);
        let needed = (exact - SLOT_ROUNDING).clamp(1.0, MAX_WIDTH);
        // On many processors `ceil` is the call of a function, and this is far quicker.
        let whole = needed as u32;
        let slots = whole + u32::from(f64::from(whole) < needed);
        slots as usize + self.guard_slots
    }

    /// One for each modulation, narrowest first.
    pub fn formats(&self, bandwidth: Amount) -> impl Iterator<Item = Format<'_>> {
        let modulated = self.modulations.iter().map(move |modulation| Format {
            width: self.width_under(modulation, bandwidth),
            modulation: Some(modulation),
        });
        let in_slots = self.modulations.is_empty().then(|| Format {
            width: bandwidth.ceil() + self.guard_slots,
            modulation: None,
        });
        modulated.chain(in_slots)
    }
}
