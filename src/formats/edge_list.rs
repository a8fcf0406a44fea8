//! Topologies as CSV edge lists.

use std::collections::HashMap;

use super::Source;
use super::table::{Column, Table};
use crate::error::Result;
use crate::network::{Link, Network, NodeId, Nodes};

/// Unless `directed`, each row becomes two consecutive links, there and back.
pub fn read(source: &Source, directed: bool, warnings: &mut Vec<String>) -> Result<Network> {
    let mut table = Table::open(source)?;
    let [from, to] = table.required(["source", "target"])?;
    let length = table.optional(&["length_km", "length"])?;
    let capacity = table.optional(&["capacity"])?;
    let ignored = table.other_columns(&[Some(from), Some(to), length, capacity]);
    if !ignored.is_empty() {
        let (file, ignored) = (source.place(), ignored.join("`, `"));
        warnings
            .push(format!("{file}: ignoring `{ignored}`; the known columns are source, target, length_km, capacity"));
    }

    let (mut nodes, mut rows) = (Nodes::default(), Vec::new());
    while table.advance()? {
        let filled = |column: Option<Column>| column.filter(|&column| !table.is_empty(column));
        let link = Link {
            source: node(&table, from, &mut nodes)?,
            target: node(&table, to, &mut nodes)?,
            length: filled(length).map(|column| table.non_negative(column)).transpose()?,
            capacity: filled(capacity).map(|column| table.amount(column)).transpose()?,
        };
        if link.source == link.target {
            warnings.push(format!("{}: dropping the link from `{}` to itself", table.place(), table.text(from)?));
        } else {
            rows.push(link);
        }
    }
    if rows.is_empty() {
        return Err(source.place().error("the topology has no links", "add a row for each link"));
    }

    warnings.extend(look_alikes(&nodes).map(|(first, second)| {
        format!("{}: `{first}` and `{second}` are different nodes; spell them alike if they are one", source.place())
    }));

    let as_written = Network::new(nodes.clone(), rows.clone());
    if directed {
        return Ok(as_written);
    }
    if (0..rows.len()).all(|link| as_written.reverse(link).is_some()) {
        warnings.push(format!(
            "{}: every link is listed in both directions, so each becomes two parallel links; \
             set network.directed = true if a row is one direction",
            source.place()
        ));
    }
    let both_ways = |link: Link| [link.clone(), Link { source: link.target, target: link.source, ..link }];
    Ok(Network::new(nodes, rows.into_iter().flat_map(both_ways).collect()))
}

fn node(table: &Table, column: Column, nodes: &mut Nodes) -> Result<NodeId> {
    let name = table.text(column)?;
    if name.contains('>') {
        return Err(table.error(
            format!("the node name `{name}` contains `>`, which separates the nodes of a route"),
            "rename the node",
        ));
    }
    if name.contains(char::is_control) {
        let cause = format!("the node name {name:?} contains a control character");
        return Err(table.error(cause, "rename the node, or close the open quote"));
    }
    Ok(nodes.intern(name))
}

/// Two names that differ only in case, spaces or a closing full stop.
fn look_alikes(nodes: &Nodes) -> Option<(&String, &String)> {
    let mut by_spelling = HashMap::new();
    nodes.names().iter().find_map(|name| {
        let spelling: String = name.trim_end_matches('.').to_lowercase().split_whitespace().collect();
        by_spelling.insert(spelling, name).map(|first| (first, name))
    })
}
