//! The networks and matrices inside the binary. `docs/reference/inputs.md` credits them.

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../networks/", $name, ".csv")))),*]
    };
}

/// Names and contents.
pub type Catalogue = &'static [(&'static str, &'static str)];

pub const TOPOLOGIES: Catalogue = embed!(
    "conus60",
    "core9",
    "cost239",
    "cost239-deeprmsa",
    "cost239-ptrnet",
    "germany50",
    "germany50-deepdefrag",
    "jpn48",
    "mesh32",
    "mesh32-balanced",
    "mesh9",
    "net1",
    "net2",
    "nsfnet",
    "nsfnet22",
    "sparse55",
    "usnet",
    "usnet-gcn",
    "usnet-ptrnet"
);

pub const MATRICES: Catalogue = embed!("mesh32-matrix");
