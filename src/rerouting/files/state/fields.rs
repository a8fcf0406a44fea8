//! The fields of a state file, for all three models, in the order in which they are written.
//!
//! A field that only some models have is optional here, and the reader checks it against the model.
//! The names of these types show in the messages on malformed files.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::connections::Modulation;
use crate::formats::json::{Extra, Name};
use crate::network::Route;

#[derive(Default, Serialize, Deserialize)]
pub struct StateFile {
    pub format: Option<u64>,
    /// Where it is missing, the other fields decide.
    pub model: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelengths: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard_slots: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot_width: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modulations: Vec<Modulation>,
    /// For the links that do not say.
    #[serde(skip_serializing)]
    pub fibers: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub duplex: bool,
    pub nodes: Vec<Name>,
    /// The x and y, or the longitude and latitude, of some nodes, by their names.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    pub coordinates: Value,
    pub links: Vec<LinkEntry>,
    pub connections: Vec<ConnectionEntry>,
    #[serde(flatten, skip_serializing)]
    pub extra: Extra,
}

#[derive(Serialize, Deserialize)]
pub struct LinkEntry {
    pub source: Name,
    pub target: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibers: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_km: Option<f64>,
    #[serde(flatten, skip_serializing)]
    pub extra: Extra,
}

#[derive(Serialize, Deserialize)]
pub struct ConnectionEntry {
    pub id: Name,
    pub source: Name,
    pub target: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bandwidth: Option<f64>,
    pub route: Route,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelength: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
    #[serde(flatten, skip_serializing)]
    pub extra: Extra,
}
