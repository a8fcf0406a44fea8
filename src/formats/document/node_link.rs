//! Node-link JSON, as NetworkX, TopoHub and Flex Net Sim write it.

use serde_json::Value;

use super::draft::GraphDraft;
use super::items::{Direction, Edge, StatedDemand};
use super::json_values::{attributes_of, field_text, shallow_attributes_of, text_of};
use super::{attributes, values};
use crate::error::{Place, Result};
use crate::formats::field::{self, Field, SOURCE, TARGET};
use crate::formats::format::Format;
use crate::formats::names;
use crate::network::Position;

pub fn read(root: &Value, file: &Place) -> Result<GraphDraft> {
    let links_key = if root["links"].is_array() {
        "links"
    } else {
        "edges"
    };
    let (Value::Array(nodes), Value::Array(links)) = (&root["nodes"], &root[links_key]) else {
        return Err(file.error(
            "the JSON has no lists `nodes` and `links` (or `edges`)",
            "export the graph in node-link form",
        ));
    };
    let mut draft = GraphDraft::new(Format::NodeLink, file);
    let taken = [
        "nodes",
        links_key,
        "directed",
        "multigraph",
        "graph",
        "slots",
    ];
    attributes::read_graph(&shallow_attributes_of(root), &taken, &mut draft)?;
    let graph = &root["graph"];
    attributes::read_graph(&shallow_attributes_of(graph), &["demands"], &mut draft)?;
    for (position, entry) in nodes.iter().enumerate() {
        add_node(entry, position, &mut draft)?;
    }

    draft.slots.extend(root["slots"].as_u64());
    let direction = direction(root, links, file)?;
    if let Some(text) = field_text(root, "multigraph") {
        draft.allows_parallel_links = values::flag(&text, "multigraph", file)?;
    }
    let reference = NodeReference::used_by(links, &draft);
    for (position, link) in links.iter().enumerate() {
        let place = Place::new(format_args!("{file}, {links_key}[{position}]"));
        let source = reference.node_id(link, &SOURCE, &draft, &place)?;
        let target = reference.node_id(link, &TARGET, &draft, &place)?;
        let edge = Edge::new([source, target], direction, place);
        add_edge(edge, link, &mut draft)?;
    }
    add_demands(&graph["demands"], &mut draft)?;
    Ok(draft)
}

/// An entry is an object, or only an id. An object without an id or a name is known by `position`.
fn add_node(entry: &Value, position: usize, draft: &mut GraphDraft) -> Result<()> {
    let stated_id = if entry.is_object() {
        entry.get("id").or(entry.get("name"))
    } else {
        Some(entry)
    };
    let id = stated_id.map_or_else(|| position.to_string(), text_of);
    let place = Place::new(format_args!("{}, nodes[{position}]", draft.file));
    let mut node = attributes::node(&id, &attributes_of(entry), &["id", "pos"], place, draft);
    if node.position.is_none() {
        node.position = Position::if_known(entry["pos"][0].as_f64(), entry["pos"][1].as_f64());
    }
    draft.add_node(node)
}

/// The direction of all links, if the file says or shows it.
fn direction(root: &Value, links: &[Value], file: &Place) -> Result<Option<Direction>> {
    if let Some(text) = field_text(root, "directed") {
        return values::direction(&text, file).map(Some);
    }
    let is_flex_net_sim = links
        .iter()
        .all(|link| link.get("src").is_some() && link.get("slots").is_some());
    let is_saved_state = root["connections"].is_array();
    Ok((is_flex_net_sim || is_saved_state).then_some(Direction::OneWay))
}

/// How the links of a file refer to its nodes.
#[derive(Clone, Copy, PartialEq)]
enum NodeReference {
    ById,
    /// As in older files.
    ByPosition,
}

impl NodeReference {
    fn used_by(links: &[Value], draft: &GraphDraft) -> Self {
        let mut ends = links
            .iter()
            .flat_map(|link| [end_of(link, &SOURCE), end_of(link, &TARGET)])
            .flatten();
        if ends.any(|end| draft.has_node(&end)) {
            Self::ById
        } else {
            Self::ByPosition
        }
    }

    /// The id of the node at one `end` of a link.
    fn node_id(
        self,
        link: &Value,
        end: &Field,
        draft: &GraphDraft,
        place: &Place,
    ) -> Result<String> {
        let Some(stated) = end_of(link, end) else {
            return Err(place.error(format!("the link has no `{}`", end.name), "add it"));
        };
        if self == Self::ByPosition
            && let Ok(position) = stated.parse::<usize>()
            && let Some(node) = draft.nodes.get(position)
        {
            return Ok(node.id.clone());
        }
        Ok(stated)
    }
}

/// A field that may state an end of a link. The fields are compared in order, and the least wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct EndCandidate {
    rank_of_name: usize,
    text: String,
}

/// What a link states as its source or its target.
fn end_of(link: &Value, end: &Field) -> Option<String> {
    let candidates = link.as_object()?.iter().filter_map(|(name, value)| {
        Some(EndCandidate {
            rank_of_name: end.matches(name)?.rank,
            text: text_of(value),
        })
    });
    Some(candidates.min()?.text)
}

/// Adds `edge` with the values that its `link` states.
fn add_edge(mut edge: Edge, link: &Value, draft: &mut GraphDraft) -> Result<()> {
    let stated = attributes_of(link);
    let names = stated.iter().map(|(name, _)| name.as_str());
    let taken: Vec<&str> = names
        .filter(|&name| name == "slots" || field::is_end(name))
        .collect();
    attributes::fill_edge(&mut edge, &stated, &taken, draft)?;
    draft.slots.extend(link["slots"].as_u64());
    draft.add_edge(edge)
}

/// TopoHub's demands, by source and target. They come from SNDlib, and follow its rules.
fn add_demands(by_source: &Value, draft: &mut GraphDraft) -> Result<()> {
    draft.triangular_is_undirected = true;
    let Value::Object(by_source) = by_source else {
        return Ok(());
    };
    for (source, by_target) in by_source {
        let place = Place::new(format_args!("{}, demands of `{source}`", draft.file));
        let Value::Object(by_target) = by_target else {
            return Err(place.error("this is no object", "give a demand for each target"));
        };
        for (target, value) in by_target {
            draft.demands.push(StatedDemand {
                ends: [source, target].map(|id| names::tidy(id).into_owned()),
                value: values::non_negative(&text_of(value), "demand", &place)?,
                place: place.clone(),
            });
        }
    }
    Ok(())
}
