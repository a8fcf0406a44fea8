//! The example scenarios that are built into the binary, from the `scenarios` folder.

/// A scenario that can be named in place of a file.
pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

impl Example {
    /// The comment on the first line.
    pub fn title(&self) -> &'static str {
        self.text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    }
}

/// Examples that are listed together.
pub struct Group {
    pub heading: &'static str,
    pub examples: &'static [Example],
}

macro_rules! embed {
    ($($name:literal),*) => {
        &[$(Example {
            name: $name,
            text: include_str!(concat!("../../scenarios/", $name, ".toml")),
        }),*]
    };
}

pub const GROUPS: &[Group] = &[
    Group {
        heading: "To start with",
        examples: embed!("starter"),
    },
    Group {
        heading: "The capacity model",
        examples: embed!(
            "capacity-load-curve",
            "capacity-triggers",
            "capacity-routing",
            "capacity-target-load",
            "capacity-blocking",
            "capacity-failures",
            "capacity-slow-moves",
            "capacity-day"
        ),
    },
    Group {
        heading: "The wavelength model",
        examples: embed!(
            "wavelength-load-curve",
            "wavelength-gos-decay",
            "wavelength-usa",
            "wavelength-germany",
            "wavelength-ntt",
            "wavelength-conus",
            "wavelength-budget"
        ),
    },
    Group {
        heading: "The flexgrid model",
        examples: embed!(
            "flexgrid-load-curve",
            "flexgrid-target-load",
            "flexgrid-blocking",
            "flexgrid-deeprmsa"
        ),
    },
    Group {
        heading: "The layout model",
        examples: embed!(
            "layout-methods",
            "layout-large",
            "layout-reconfiguration",
            "layout-delay-limit"
        ),
    },
    Group {
        heading: "The virtual-topology model",
        examples: embed!("topology-methods", "topology-front"),
    },
    Group {
        heading: "Flexgrid benchmarks of Doherty et al. (2025)",
        examples: embed!(
            "deeprmsa-nsfnet-100",
            "deeprmsa-cost239-100",
            "reward-rmsa-nsfnet-100",
            "gcn-rmsa-nsfnet-100",
            "gcn-rmsa-cost239-100",
            "gcn-rmsa-usnet-100",
            "maskrsa-nsfnet-80",
            "maskrsa-jpn48-80",
            "ptrnet-rsa-nsfnet-40",
            "ptrnet-rsa-cost239-40",
            "ptrnet-rsa-usnet-40",
            "ptrnet-rsa-nsfnet-80",
            "ptrnet-rsa-cost239-80",
            "ptrnet-rsa-usnet-80"
        ),
    },
    Group {
        heading: "Flexgrid benchmarks of DeepDefrag",
        examples: embed!("deepdefrag-nsfnet", "deepdefrag-germany50"),
    },
];

/// What `defragsim init` prints by default.
pub const DEFAULT: &str = "starter";

pub fn all() -> impl Iterator<Item = &'static Example> {
    GROUPS.iter().flat_map(|group| group.examples)
}

pub fn find(name: &str) -> Option<&'static Example> {
    all().find(|example| example.name == name)
}

pub fn names() -> Vec<&'static str> {
    all().map(|example| example.name).collect()
}
