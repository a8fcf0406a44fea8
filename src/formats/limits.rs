//! How large an input may be. `docs/reference/inputs.md` states these.

use crate::error::{Place, Result};

pub struct Limit {
    pub most: usize,
    /// What is counted, as an error says it.
    of: &'static str,
}

/// Traces are streamed, and may be of any size.
pub const FILE_BYTES: Limit = Limit {
    most: 256 << 20,
    of: "bytes in a file",
};
pub const UNPACKED_BYTES: Limit = Limit {
    most: FILE_BYTES.most,
    of: "bytes in the unpacked workbook",
};
pub const ROW_BYTES: Limit = Limit {
    most: 16 << 20,
    of: "bytes in a row",
};
pub const NESTING: Limit = Limit {
    most: 100,
    of: "levels of nesting",
};
pub const ELEMENTS: Limit = Limit {
    most: 10_000_000,
    of: "elements in a file",
};
pub const NODES: Limit = Limit {
    most: 10_000,
    of: "nodes",
};
pub const LINKS: Limit = Limit {
    most: 500_000,
    of: "links",
};
pub const DEMANDS: Limit = Limit {
    most: 25_000_000,
    of: "node pairs with traffic",
};
pub const ROUTES: Limit = Limit {
    most: 5_000_000,
    of: "candidate routes",
};
pub const CLASSES: Limit = Limit {
    most: 1_000,
    of: "classes of service",
};
pub const SERIES_FILES: Limit = Limit {
    most: 100_000,
    of: "files in a series",
};

impl Limit {
    pub fn check(&self, count: usize, place: &Place) -> Result<()> {
        if count <= self.most {
            return Ok(());
        }
        Err(place.error(
            format!(
                "there are more than {} {}, which is the limit",
                self.most, self.of
            ),
            "check that this is the input you meant, or use a part of it",
        ))
    }
}
