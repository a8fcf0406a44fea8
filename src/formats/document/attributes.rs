//! What the named attributes of nodes and edges mean, in GML, GraphML and JSON alike.

use super::draft::{Draft, Edge, Node};
use crate::error::{Place, Result};
use crate::formats::field::{self, Field, Match};
use crate::formats::{Unit, names};
use crate::network::{Amount, MAX_FIBERS};

/// Names and values.
pub type Attributes = [(String, String)];

fn find<'a>(attributes: &'a Attributes, field: &Field) -> Option<(&'a str, Match)> {
    let filled = attributes.iter().filter(|(_, value)| !value.trim().is_empty());
    filled.filter_map(|(name, value)| Some((&value[..], field.matches(name)?))).min_by_key(|(_, found)| found.rank)
}

pub fn are_aliases(first: &str, second: &str) -> bool {
    let fields = [&field::LENGTH, &field::CAPACITY, &field::FIBERS, &field::LABEL, &field::LONGITUDE, &field::LATITUDE];
    fields.iter().any(|field| field.matches(first).is_some() && field.matches(second).is_some())
}

pub fn number(text: &str, what: &str, place: &Place) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| {
        place.error(format!("`{what}` cannot be `{}`", text.trim()), "write a plain number, with a decimal point")
    })
}

pub fn non_negative(text: &str, what: &str, place: &Place) -> Result<f64> {
    match number(text, what, place)? {
        number if number >= 0.0 => Ok(number.abs()),
        number => Err(place.error(format!("`{what}` cannot be `{number}`"), "write a number of 0 or more")),
    }
}

pub fn flag(text: &str, what: &str, place: &Place) -> Result<bool> {
    match &text.trim().to_lowercase()[..] {
        "true" | "1" | "yes" => Ok(true),
        "false" | "0" | "no" => Ok(false),
        _ => Err(place.error(format!("`{what}` cannot be `{text}`"), "write true or false")),
    }
}

/// Planning tools write 0 for a link that is yet to be dimensioned.
pub fn capacity(value: f64, place: &Place) -> Result<Option<Amount>> {
    let invalid =
        || place.error(format!("`capacity` cannot be `{value}`"), format!("write a number {}", Amount::RANGE));
    (value != 0.0).then(|| Amount::new(value).ok_or_else(invalid)).transpose()
}

pub fn fibers(count: f64, place: &Place) -> Result<usize> {
    let invalid =
        || place.error(format!("`fibers` cannot be `{count}`"), format!("write a whole number up to {MAX_FIBERS}"));
    (count.fract() == 0.0 && count <= MAX_FIBERS as f64).then_some(count as usize).ok_or_else(invalid)
}

pub fn node(id: &str, attributes: &Attributes, place: Place, draft: &mut Draft) -> Node {
    // Published collections write "None" or the like where they know no position.
    let coordinate = |field| find(attributes, field)?.0.trim().parse().ok().filter(|degrees: &f64| degrees.is_finite());
    let position = coordinate(&field::LONGITUDE).zip(coordinate(&field::LATITUDE));
    draft.says_geographic |= position.is_some();
    let label = find(attributes, &field::LABEL).map(|(label, _)| names::tidy(label).into_owned());
    Node { id: names::tidy(id).into_owned(), label, position, place }
}

pub fn fill_edge(edge: &mut Edge, attributes: &Attributes, draft: &mut Draft) -> Result<()> {
    let read = |field: &Field| {
        let value =
            |(text, found): (&str, Match)| Ok((non_negative(text, field.name, &edge.place)? * found.scale, found.unit));
        find(attributes, field).map(value).transpose()
    };
    let (length, weight) = (read(&field::LENGTH)?, read(&field::WEIGHT).unwrap_or(None));
    let fiber_count = read(&field::FIBERS)?.map(|(count, _)| fibers(count, &edge.place)).transpose()?;
    let speed = attributes.iter().find(|(name, _)| name == "LinkSpeedRaw");
    let stated = match (read(&field::CAPACITY)?, speed) {
        // The Topology Zoo's speeds are in bit/s, whose sum would overflow.
        (None, Some((name, bits))) => Some((non_negative(bits, name, &edge.place)? / 1e6, Unit::named("Mbit/s"))),
        (stated, _) => stated,
    };
    (edge.length, edge.weight) = (length.map(|(km, _)| km), weight.map(|(weight, _)| weight));
    edge.fibers = fiber_count;
    if let Some((value, unit)) = stated {
        let first = unit.as_ref().map(|unit| &*draft.capacity_unit.get_or_insert_with(|| unit.clone()));
        let factor = unit.as_ref().zip(first).and_then(|(unit, first)| unit.factor_to(first));
        edge.capacity = capacity(crate::formats::unit::converted(value, factor.unwrap_or(1.0)), &edge.place)?;
    }
    Ok(())
}
