//! Where a file puts a node.

/// In degrees, if the coordinates are geographic at all. Otherwise they are x and y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub longitude: f64,
    pub latitude: f64,
}

impl Position {
    /// `None` unless both coordinates are known.
    pub fn if_known(longitude: Option<f64>, latitude: Option<f64>) -> Option<Self> {
        Some(Self {
            longitude: longitude?,
            latitude: latitude?,
        })
    }

    pub fn is_off_earth(self) -> bool {
        self.longitude.abs() > 180.0 || self.latitude.abs() > 90.0
    }

    /// Whether positions that do not say so can be taken as longitudes and latitudes. Drawing
    /// programs place nodes in the unit square.
    pub fn seem_geographic(positions: impl Iterator<Item = Self> + Clone) -> bool {
        let is_outside_unit_square =
            |position: Self| position.longitude.abs() > 1.0 || position.latitude.abs() > 1.0;
        !positions.clone().any(Self::is_off_earth) && positions.clone().any(is_outside_unit_square)
    }
}
