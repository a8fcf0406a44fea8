//! The names under which columns and attributes appear.
//!
//! A title names a field if it is one of the field's aliases, perhaps followed by a unit that suits
//! the field: `Length (m)`, `capacity_gbps`, `holding in s`.

use super::Unit;
use super::key::key;
use super::time_unit::TimeUnit;

/// A quantity, and the titles that mean it.
#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    /// As [`key`] leaves them. Where a file has several, the earliest wins.
    aliases: &'static [&'static str],
    dimension: Dimension,
}

/// The kind of unit that a title may end in.
#[derive(Clone, Copy, Debug)]
enum Dimension {
    None,
    Length,
    Rate,
    Time,
}

/// How a title names a field.
#[derive(Clone, Debug)]
pub struct Match {
    /// The position of the alias among those of the field. The lowest wins.
    pub rank: usize,
    /// For lengths, what turns the numbers into km.
    pub scale: f64,
    pub has_length_unit: bool,
    /// For rates, the unit that the title states.
    pub unit: Option<Unit>,
    /// For times, the unit that the title states.
    pub time_unit: Option<TimeUnit>,
}

impl Match {
    /// The first alias, without a unit.
    pub const EXACT: Self = Self {
        rank: 0,
        scale: 1.0,
        has_length_unit: false,
        unit: None,
        time_unit: None,
    };
}

const fn field(
    name: &'static str,
    dimension: Dimension,
    aliases: &'static [&'static str],
) -> Field {
    Field {
        name,
        aliases,
        dimension,
    }
}

pub const SOURCE: Field = field(
    "source",
    Dimension::None,
    &[
        "source",
        "src",
        "from",
        "origin",
        "sourcenode",
        "srcnode",
        "fromnode",
        "originnode",
        "sourceid",
        "srcid",
        "fromid",
        "ingress",
        "node1",
        "nodea",
        "startnode",
    ],
);
pub const TARGET: Field = field(
    "target",
    Dimension::None,
    &[
        "target",
        "dst",
        "to",
        "destination",
        "dest",
        "tgt",
        "sink",
        "targetnode",
        "dstnode",
        "tonode",
        "destinationnode",
        "targetid",
        "dstid",
        "toid",
        "egress",
        "node2",
        "nodeb",
        "nodez",
        "endnode",
    ],
);
/// Older files of Flex Net Sim spell it `lenght`.
pub const LENGTH: Field = field(
    "length_km",
    Dimension::Length,
    &[
        "length",
        "distance",
        "dist",
        "km",
        "len",
        "linklength",
        "fiberlength",
        "lenght",
    ],
);
/// A field beside the length or the capacity that states its unit.
pub const LENGTH_UNIT: Field = field(
    "length_unit",
    Dimension::None,
    &["lengthunit", "lengthunits", "distanceunit", "distanceunits"],
);
pub const CAPACITY_UNIT: Field = field(
    "capacity_unit",
    Dimension::None,
    &[
        "capacityunit",
        "capacityunits",
        "bandwidthunit",
        "bandwidthunits",
    ],
);
pub const DEMAND_UNIT: Field = field(
    "demand_unit",
    Dimension::None,
    &["demandunit", "demandunits", "unit", "units"],
);
pub const WEIGHT: Field = field("weight", Dimension::None, &["weight"]);
pub const CAPACITY: Field = field(
    "capacity",
    Dimension::Rate,
    &["capacity", "cap", "linkcapacity", "bandwidth", "bw"],
);
pub const FIBERS: Field = field(
    "fibers",
    Dimension::None,
    &["fibers", "fibres", "numfibers"],
);
/// Of a link on a flexible grid.
pub const LINK_SLOTS: Field = field("slots", Dimension::None, &["slots"]);
pub const DIRECTED: Field = field("directed", Dimension::None, &["directed"]);
/// The titles that only a list of demands has.
pub const VOLUME: Field = field(
    "demand",
    Dimension::Rate,
    &[
        "demand",
        "demands",
        "demandvalue",
        "traffic",
        "offeredtraffic",
        "volume",
        "erlangs",
        "lightpaths",
    ],
);
/// Titles that mean the demand where a file is known to hold demands.
pub const VALUE: Field = field(
    "demand",
    Dimension::Rate,
    &[
        "value",
        "weight",
        "rate",
        "bitrate",
        "bandwidth",
        "bw",
        "load",
        "flow",
        "count",
        "amount",
        "mbps",
        "gbps",
    ],
);
pub const CLASS: Field = field(
    "class",
    Dimension::None,
    &["class", "cos", "serviceclass", "classofservice"],
);
pub const ROUTE: Field = field("route", Dimension::None, &["route", "path", "nodes"]);
pub const ARRIVAL: Field = field(
    "arrival",
    Dimension::Time,
    &["arrival", "arrivaltime", "time", "start", "starttime"],
);
pub const HOLDING: Field = field(
    "holding",
    Dimension::Time,
    &["holding", "holdingtime", "duration", "holdtime"],
);
pub const OUTAGE_TIME: Field = field("time", Dimension::Time, &["time", "start", "starttime"]);
pub const OUTAGE_DURATION: Field = field("duration", Dimension::Time, &["duration", "downtime"]);
pub const LINK: Field = field("link", Dimension::None, &["link"]);
pub const BANDWIDTH: Field = field(
    "bandwidth",
    Dimension::Rate,
    &[
        "bandwidth",
        "bw",
        "size",
        "slots",
        "bitrate",
        "rate",
        "demand",
    ],
);
/// On a flexible grid, a column in the other unit is not the size.
pub const SLOTS: Field = field(
    "bandwidth",
    Dimension::None,
    &["bandwidth", "bw", "size", "slots", "demand"],
);
pub const BIT_RATE: Field = field(
    "bandwidth",
    Dimension::Rate,
    &["bandwidth", "bw", "size", "bitrate", "rate", "demand"],
);
/// Only a `requests.csv` has these two.
pub const WARMUP: Field = field("warmup", Dimension::None, &["warmup"]);
pub const CLOCK_START: Field = field("clock_start", Dimension::None, &["clockstart"]);
pub const RUN: Field = field("run", Dimension::None, &["run"]);
pub const LABEL: Field = field("label", Dimension::None, &["label", "name"]);
pub const LATITUDE: Field = field("latitude", Dimension::None, &["latitude", "lat"]);
pub const LONGITUDE: Field = field(
    "longitude",
    Dimension::None,
    &["longitude", "lon", "lng", "long"],
);

/// How long a unit of length is, by its [`key`].
pub fn km_in(unit: &str) -> Option<f64> {
    match unit {
        "km" | "kms" | "kilometers" | "kilometres" => Some(1.0),
        "m" | "meter" | "meters" | "metre" | "metres" => Some(1e-3),
        "mi" | "mile" | "miles" => Some(1.609_344),
        _ => None,
    }
}

/// Whether a title is that of a source or a target.
pub fn is_end(title: &str) -> bool {
    SOURCE.is_named_by(title) || TARGET.is_named_by(title)
}

/// Whether some table has a column of that title.
pub fn is_column(title: &str) -> bool {
    let fields = [
        &SOURCE, &TARGET, &LENGTH, &WEIGHT, &CAPACITY, &FIBERS, &DIRECTED, &VOLUME, &CLASS, &ROUTE,
        &ARRIVAL, &HOLDING, &BANDWIDTH,
    ];
    fields.iter().any(|field| field.is_named_by(title))
}

impl Field {
    /// How `title` names this field, if it does.
    pub fn matches(&self, title: &str) -> Option<Match> {
        let key = key(title);
        self.aliases.iter().enumerate().find_map(|(rank, alias)| {
            let ending = key.strip_prefix(alias)?;
            let after_in = ending.strip_prefix("in").filter(|unit| !unit.is_empty());
            let found = self.match_unit(alias, after_in.unwrap_or(ending), title)?;
            Some(Match { rank, ..found })
        })
    }

    pub fn is_named_by(&self, title: &str) -> bool {
        self.matches(title).is_some()
    }

    /// What the `unit` after `alias` in `title` says. `None` if it is no unit of this field. Some
    /// aliases, such as `km` and `gbps`, are a unit themselves.
    fn match_unit(&self, alias: &str, unit: &str, title: &str) -> Option<Match> {
        let mut found = Match::EXACT;
        match (self.dimension, unit) {
            (Dimension::None | Dimension::Time, "") => {}
            (Dimension::None, _) => return None,
            (Dimension::Time, _) => found.time_unit = Some(TimeUnit::known(unit)?),
            (Dimension::Length, "") => found.has_length_unit = alias == "km",
            (Dimension::Length, _) => {
                found.scale = km_in(unit)?;
                found.has_length_unit = true;
            }
            (Dimension::Rate, "") => found.unit = Unit::known(alias, title),
            (Dimension::Rate, _) => found.unit = Some(Unit::known(unit, title)?),
        }
        Some(found)
    }
}
