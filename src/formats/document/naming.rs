//! Gives each node of a file a name that no other has.

use std::collections::HashMap;

use super::items::Node;
use crate::error::Place;
use crate::formats::Notes;
use crate::network::{NodeId, Nodes};

/// A node is named by its label, by its id if it has none, and by both if the label is repeated.
pub fn name_nodes(listed: &[Node], file: &Place, notes: &mut Notes) -> Nodes {
    let mut nodes = with_unique_names(listed, file, notes);
    add_ids_as_aliases(listed, &mut nodes, file, notes);
    // Where nodes exist by being named, a typing slip makes a new one.
    if listed.iter().all(|node| node.label.is_none()) {
        warn_of_look_alikes(&nodes, file, notes);
    }
    nodes
}

fn preferred_name(node: &Node) -> &str {
    let label = node.label.as_deref().filter(|label| !label.is_empty());
    label.unwrap_or(&node.id)
}

fn with_unique_names(listed: &[Node], file: &Place, notes: &mut Notes) -> Nodes {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for node in listed {
        *uses.entry(preferred_name(node)).or_default() += 1;
    }
    let mut nodes = Nodes::default();
    let mut renamed = Vec::new();
    for node in listed {
        let mut name = preferred_name(node).to_owned();
        if uses[name.as_str()] > 1 {
            // The longer name may be taken too.
            while uses.contains_key(name.as_str()) || nodes.id(&name).is_some() {
                name = format!("{name} ({})", node.id);
            }
            renamed.push(name.clone());
        }
        let id = nodes.intern(&name);
        if let Some(position) = node.position {
            nodes.place(id, position);
        }
    }
    if let Some(first) = renamed.first() {
        let count = renamed.len();
        let text = format!("{count} nodes share a label, so their id is added, as in `{first}`");
        notes.assume(file, text);
    }
    nodes
}

/// Lets other files use the ids, unless one node's id is another's name. A file that uses ids would
/// then be misread in part.
fn add_ids_as_aliases(listed: &[Node], nodes: &mut Nodes, file: &Place, notes: &mut Notes) {
    let id_names_another =
        |(node, stated): (NodeId, &Node)| nodes.id(&stated.id).is_some_and(|named| named != node);
    if NodeId::enumerate(listed).any(id_names_another) {
        let text = "some labels are the ids of other nodes, so other files must use the labels";
        notes.assume(file, text);
        return;
    }
    for (node, stated) in NodeId::enumerate(listed) {
        nodes.add_alias(&stated.id, node);
    }
}

/// Warns of the first two names that differ only in case, spaces, leading zeros or a closing full
/// stop.
fn warn_of_look_alikes(nodes: &Nodes, file: &Place, notes: &mut Notes) {
    let mut by_spelling = HashMap::new();
    for name in nodes.names() {
        let core = name.trim_end_matches('.').trim_start_matches('0');
        let spelling: String = core.to_lowercase().split_whitespace().collect();
        if let Some(first) = by_spelling.insert(spelling, name) {
            let text = format!(
                "`{first}` and `{name}` are different nodes; spell them alike if they are one"
            );
            notes.warn(file, text);
            return;
        }
    }
}
