//! Writes topologies and demands in the plain CSV form.

use std::collections::HashSet;

use super::Unit;
use super::cell::guard;
use super::demands::DemandList;
use super::document::Topology;
use crate::network::Link;

/// One row for two opposite links, if all links are in such pairs; else a row for each, marked as directed.
pub fn topology(Topology { network, capacity_unit, .. }: &Topology) -> String {
    let links = network.links();
    let is_pair = |pair: &[Link]| matches!(pair, [a, b] if *b == Link { source: a.target, target: a.source, ..*a });
    let directed = !links.chunks(2).all(is_pair);
    // Without the column, rows that are each other's reverse could pass for the two directions of one link.
    let rows_of_pairs: HashSet<_> = links.iter().step_by(2).map(|link| (link.source, link.target)).collect();
    let has_reversed_rows = rows_of_pairs.iter().any(|&(source, target)| rows_of_pairs.contains(&(target, source)));
    let has = [
        true,
        true,
        links.iter().any(|link| link.length.is_some()),
        links.iter().any(|link| link.capacity.is_some()),
        links.iter().any(|link| link.fibers.is_some()),
        directed || has_reversed_rows,
    ];
    let name = |node| guard(network.name(node)).into_owned();
    let mut rows = vec![
        ["source", "target", "length_km", &title("capacity", capacity_unit), "fibers", "directed"].map(str::to_owned),
    ];
    let mut linked = vec![false; network.node_count()];
    for link in links.iter().step_by(if directed { 1 } else { 2 }) {
        let (length, capacity) = (link.length.map(|km| km.to_string()), link.capacity.map(|amount| amount.to_string()));
        rows.push([
            name(link.source),
            name(link.target),
            length.unwrap_or_default(),
            capacity.unwrap_or_default(),
            link.fibers.map(|count| count.to_string()).unwrap_or_default(),
            directed.to_string(),
        ]);
        (linked[link.source], linked[link.target]) = (true, true);
    }
    for node in (0..linked.len()).filter(|&node| !linked[node]) {
        rows.push(std::array::from_fn(|column| if column == 0 { name(node) } else { String::new() }));
    }
    text(&rows, has)
}

/// A row for each direction of each demand.
pub fn demands(list: &DemandList) -> String {
    let name = |node: usize| guard(&list.nodes.names()[node]).into_owned();
    let mut rows = vec![["source", "target", &title("demand", &list.unit), "class"].map(str::to_owned)];
    for entry in &list.entries {
        let ((source, target), class) = (entry.ends, guard(entry.class.as_deref().unwrap_or_default()));
        for (from, to) in [(source, target), (target, source)].into_iter().take(1 + usize::from(list.undirected)) {
            rows.push([name(from), name(to), entry.value.to_string(), class.to_string()]);
        }
    }
    text(&rows, [true, true, true, list.entries.iter().any(|entry| entry.class.is_some())])
}

fn title(name: &str, unit: &Option<Unit>) -> String {
    unit.as_ref().and_then(Unit::title_ending).map_or_else(|| name.to_owned(), |ending| format!("{name}_{ending}"))
}

/// The `wanted` columns of `rows`.
fn text<const N: usize>(rows: &[[String; N]], wanted: [bool; N]) -> String {
    let mut text = Vec::new();
    for row in rows {
        // Unquoted, such a name would start a comment.
        let style = if row[0].starts_with(['#', '/']) { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
        let mut writer = csv::WriterBuilder::new().quote_style(style).buffer_capacity(128).from_writer(&mut text);
        // Writing to memory cannot fail.
        let _ = writer.write_record(row.iter().zip(wanted).filter(|(_, wanted)| *wanted).map(|(cell, _)| cell));
    }
    String::from_utf8_lossy(&text).into_owned()
}
