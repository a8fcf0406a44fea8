//! Checks a value against the key that it is given for, and words the refusal.

use toml::Value;

use super::kind::ValueKind;
use super::table::{covers, find, is_table, names};
use crate::error::{Error, Place, Result, nearest};

/// Checks the value of a key, or of a table of keys.
pub fn check(key: &str, value: &Value, place: &Place) -> Result<()> {
    match find(key) {
        Some((_, kind)) => check_value(key, kind, value, place),
        None if is_table(key) => check_table(key, value, place),
        None => Err(unknown_key(key, place)),
    }
}

fn check_value(key: &str, kind: ValueKind, value: &Value, place: &Place) -> Result<()> {
    if kind.admits(value) {
        return Ok(());
    }
    if value.is_array() && !kind.takes_list() {
        return Err(place.error(
            format!("{key} takes one value, not the list {value}"),
            format!("to compare values, write \"{key}\" = {value} under [sweep]"),
        ));
    }
    Err(place.error(format!("{key} cannot be {value}"), kind.remedy(value)))
}

fn check_table(key: &str, value: &Value, place: &Place) -> Result<()> {
    let Value::Table(table) = value else {
        let inner_keys: Vec<&str> = names().filter(|name| covers(key, name)).collect();
        return Err(place.error(
            format!("{key} is a table, not {value}"),
            format!("set its keys: {}", inner_keys.join(", ")),
        ));
    };
    for (name, inner_value) in table {
        check(&format!("{key}.{name}"), inner_value, place)?;
    }
    Ok(())
}

fn unknown_key(key: &str, place: &Place) -> Error {
    let remedy = match likely_meant(key) {
        Some(name) => format!("did you mean `{name}`?"),
        None => "remove it; docs/reference/scenario.md lists the keys".to_owned(),
    };
    place.error(format!("unknown key `{key}`"), remedy)
}

/// A key is more often put in the wrong table than misspelt, so a key with the same last part is
/// preferred to one that only looks similar.
fn likely_meant(key: &str) -> Option<&'static str> {
    let namesakes = names().filter(|name| last_part(name) == last_part(key));
    if let Some(first) = namesakes.clone().next() {
        return Some(nearest(key, namesakes).unwrap_or(first));
    }
    let tables = names()
        .filter_map(|name| name.rsplit_once('.'))
        .map(|(table, _)| table);
    nearest(key, names().chain(tables).chain(["sweep"]))
}

fn last_part(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or_default()
}
