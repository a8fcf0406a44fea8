//! What the named attributes of graphs, nodes and edges mean, in GML, GraphML and JSON alike.
//!
//! Each function gets the names that the format's reader has `taken` for itself. Any attribute that
//! neither of them uses is noted as unused.

use super::draft::{GraphDraft, StatedUnits};
use super::items::{Edge, Node};
use super::unused::Owner;
use super::values;
use crate::error::{Place, Result};
use crate::formats::field::{self, Field, Match};
use crate::formats::{Unit, names, number};
use crate::network::Position;

/// The Topology Zoo's capacity. It is in bit/s, whose sum would overflow, so it becomes Mbit/s.
const ZOO_SPEED: &str = "LinkSpeedRaw";
const BITS_PER_MBIT: f64 = 1e6;

/// Names and values.
pub type Attributes = [(String, String)];

/// An attribute that means a field.
struct Found<'a> {
    name: &'a str,
    value: &'a str,
    title: Match,
}

/// Looks up fields among attributes, and remembers which were used.
struct Lookup<'a> {
    attributes: &'a Attributes,
    used: Vec<&'a str>,
}

impl<'a> Lookup<'a> {
    fn new(attributes: &'a Attributes, taken: &[&'a str]) -> Self {
        Self {
            attributes,
            used: taken.to_vec(),
        }
    }

    fn filled(&self) -> impl Iterator<Item = &'a (String, String)> + use<'a> {
        self.attributes
            .iter()
            .filter(|(_, value)| !value.trim().is_empty())
    }

    /// The filled attribute with the best name for `field`.
    fn find(&mut self, field: &Field) -> Option<Found<'a>> {
        let matching = self.filled().filter_map(|(name, value)| {
            let title = field.matches(name)?;
            Some(Found { name, value, title })
        });
        let best = matching.min_by_key(|found| found.title.rank)?;
        self.used.push(best.name);
        Some(best)
    }

    /// The attribute of exactly that name, even if it is empty.
    fn find_exact(&mut self, wanted: &str) -> Option<&'a str> {
        let (name, value) = self.attributes.iter().find(|(name, _)| name == wanted)?;
        self.used.push(name);
        Some(value)
    }

    /// The value of `field` as a number of 0 or more, and what its name says about the unit.
    fn quantity(&mut self, field: &Field, place: &Place) -> Result<Option<Quantity>> {
        let Some(found) = self.find(field) else {
            return Ok(None);
        };
        let value = values::non_negative(found.value, field.name, place)?;
        Ok(Some(Quantity {
            value,
            title: found.title,
        }))
    }

    /// Published collections write "None" or the like where they know no position.
    fn coordinate(&mut self, field: &Field) -> Option<f64> {
        number::plain(self.find(field)?.value.trim())
    }

    fn units(&mut self, default: &StatedUnits, place: &Place) -> Result<StatedUnits> {
        let mut units = default.clone();
        if let Some(found) = self.find(&field::LENGTH_UNIT) {
            units.km = Some(values::km_in(found.value, place)?);
        }
        if let Some(found) = self.find(&field::CAPACITY_UNIT) {
            units.capacity = Unit::named(found.value).or(units.capacity);
        }
        Ok(units)
    }

    fn unused(&self) -> impl Iterator<Item = &'a str> {
        let names = self.filled().map(|(name, _)| name.as_str());
        names.filter(|name| !self.used.contains(name))
    }
}

struct Quantity {
    value: f64,
    title: Match,
}

/// Whether two names mean the same field.
pub fn are_aliases(first: &str, second: &str) -> bool {
    let fields = [
        &field::LENGTH,
        &field::CAPACITY,
        &field::FIBERS,
        &field::LABEL,
        &field::LONGITUDE,
        &field::LATITUDE,
    ];
    fields
        .iter()
        .any(|field| field.is_named_by(first) && field.is_named_by(second))
}

/// Takes the units that the whole graph states as the default for its links.
pub fn read_graph(attributes: &Attributes, taken: &[&str], draft: &mut GraphDraft) -> Result<()> {
    let mut lookup = Lookup::new(attributes, taken);
    draft.default_units = lookup.units(&draft.default_units, &draft.file)?;
    draft.unused.add(Owner::File, lookup.unused());
    Ok(())
}

pub fn node(
    id: &str,
    attributes: &Attributes,
    taken: &[&str],
    place: Place,
    draft: &mut GraphDraft,
) -> Node {
    let mut lookup = Lookup::new(attributes, taken);
    let mut node = Node::new(names::tidy(id), place);
    let longitude = lookup.coordinate(&field::LONGITUDE);
    let latitude = lookup.coordinate(&field::LATITUDE);
    node.position = Position::if_known(longitude, latitude);
    draft.says_geographic |= node.position.is_some();
    if let Some(label) = lookup.find(&field::LABEL) {
        node.label = Some(names::tidy(label.value).into_owned());
    }
    draft.unused.add(Owner::Node, lookup.unused());
    node
}

/// Gives a new edge its length or weight, its fibres and its capacity.
pub fn fill_edge(
    edge: &mut Edge,
    attributes: &Attributes,
    taken: &[&str],
    draft: &mut GraphDraft,
) -> Result<()> {
    let place = &edge.place;
    let mut lookup = Lookup::new(attributes, taken);
    let units = lookup.units(&draft.default_units, place)?;

    // A unit in an attribute's name comes before one in a separate field.
    if let Some(length) = lookup.quantity(&field::LENGTH, place)? {
        let km = match units.km {
            Some(km) if !length.title.has_length_unit => km,
            _ => length.title.scale,
        };
        edge.length = Some(length.value * km);
    } else if let Ok(Some(weight)) = lookup.quantity(&field::WEIGHT, place) {
        // A weight may mean anything, so one that cannot be a length is no error.
        edge.weight = Some(weight.value);
    }
    if let Some(count) = lookup.quantity(&field::FIBERS, place)? {
        edge.fibers = Some(values::fibers(count.value, place)?);
    }
    if let Some(capacity) = lookup.quantity(&field::CAPACITY, place)? {
        let unit = capacity.title.unit.or(units.capacity);
        edge.capacity = draft.capacity_in_first_unit(capacity.value, unit, place)?;
    } else if let Some(bits) = lookup.find_exact(ZOO_SPEED) {
        let mbit = values::non_negative(bits, ZOO_SPEED, place)? / BITS_PER_MBIT;
        edge.capacity = draft.capacity_in_first_unit(mbit, Unit::named("Mbit/s"), place)?;
    }
    draft.unused.add(Owner::Link, lookup.unused());
    Ok(())
}
