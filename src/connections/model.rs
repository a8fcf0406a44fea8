//! What a link offers to connections, in each of the three simulated models.

use super::Grid;

/// The kind of resource that connections compete for.
#[derive(Clone, Debug, PartialEq)]
pub enum Model {
    /// A connection reserves bandwidth.
    Capacity,
    /// A lightpath takes one wavelength. A link's capacity is wavelengths × fibres.
    Wavelength {
        /// On each fibre.
        wavelengths: usize,
    },
    /// A lightpath takes a block of neighbouring slots. A link has one fibre.
    Flexgrid(Grid),
}

impl Model {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Capacity => "capacity",
            Self::Wavelength { .. } => "wavelength",
            Self::Flexgrid(_) => "flexgrid",
        }
    }

    /// Whether a connection has a place in the spectrum as well as a route.
    pub fn is_optical(&self) -> bool {
        !matches!(self, Self::Capacity)
    }

    pub fn is_wavelength(&self) -> bool {
        matches!(self, Self::Wavelength { .. })
    }

    #[inline]
    pub fn grid(&self) -> Option<&Grid> {
        match self {
            Self::Flexgrid(grid) => Some(grid),
            Self::Capacity | Self::Wavelength { .. } => None,
        }
    }

    /// Whether the width of a connection depends on the length of its route.
    #[inline]
    pub fn needs_lengths(&self) -> bool {
        self.grid().is_some_and(Grid::needs_lengths)
    }

    /// The wavelengths or slots of a fibre. A link of the capacity model is one channel.
    #[inline]
    pub fn channels(&self) -> usize {
        match self {
            Self::Capacity => 1,
            Self::Wavelength { wavelengths } => *wavelengths,
            Self::Flexgrid(grid) => grid.slots,
        }
    }

    /// The unit of a network's bandwidth.
    pub fn bandwidth_unit(&self) -> &'static str {
        match self {
            Self::Capacity => "units × hops",
            Self::Wavelength { .. } => "wavelength-links",
            Self::Flexgrid(_) => "slot-links",
        }
    }

    /// What messages call a channel.
    pub fn channel_name(&self) -> &'static str {
        match self {
            Self::Flexgrid(_) => "slot",
            Self::Capacity | Self::Wavelength { .. } => "wavelength",
        }
    }
}
