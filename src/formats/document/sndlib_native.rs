//! SNDlib's native format: sections in parentheses, with one entry on each line.

use super::draft::GraphDraft;
use super::items::{Edge, Node, StatedDemand};
use super::unused::Owner;
use super::{sndlib_xml, values};
use crate::error::{Place, Result};
use crate::formats::format::Format;
use crate::formats::{Unit, names};
use crate::network::Position;

pub fn is_native(text: &str) -> bool {
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with('#');
    let Some(first) = text.lines().map(str::trim).find(is_content) else {
        return false;
    };
    let opens = |name: &str| {
        first
            .strip_prefix(name)
            .is_some_and(|rest| rest.trim() == "(")
    };
    first.starts_with("?SNDlib") || opens("NODES") || opens("META")
}

pub fn read(text: &str, file: &Place) -> Result<GraphDraft> {
    let mut draft = sndlib_xml::draft(Format::SndlibNative, file);
    let mut open: Option<OpenSection> = None;
    for (number, line) in (1..).zip(text.lines()) {
        let place = file.at_line(number);
        let line = names::tidy(line);
        let spaced = line.replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = spaced
            .split_whitespace()
            .take_while(|word| !word.starts_with('#'))
            .collect();
        if words.is_empty() {
            continue;
        }
        match &mut open {
            None => open = OpenSection::opened_by(&line, &words, place)?,
            Some(section) if section.is_closed_by(&words) => open = None,
            Some(section) => section.add_entry(&words, place, &mut draft)?,
        }
    }
    match open {
        Some(section) => Err(section.place.error(
            format!("the section {} is never closed", section.name),
            "the file may be cut short; copy or export it again",
        )),
        None => Ok(draft),
    }
}

struct OpenSection {
    name: String,
    place: Place,
    /// The parentheses that are open within it. Entries of skipped sections may span lines.
    depth: usize,
}

impl OpenSection {
    /// Reads a line outside any section. `None` for the format line, and for an empty section.
    fn opened_by(line: &str, words: &[&str], place: Place) -> Result<Option<Self>> {
        match *words {
            [first, ..] if first.starts_with('?') => {
                if line.contains("type:") && !line.contains("network") {
                    let cause = "this SNDlib file holds a model or a solution";
                    return Err(place.error(cause, "use the network file"));
                }
                Ok(None)
            }
            [_, "(", ")"] => Ok(None),
            [name, "("] => Ok(Some(Self {
                name: name.to_owned(),
                place,
                depth: 0,
            })),
            _ => Err(place.error(
                "this line is outside any section",
                "start it with #, or remove it",
            )),
        }
    }

    fn is_closed_by(&self, words: &[&str]) -> bool {
        self.depth == 0 && words == [")"]
    }

    fn add_entry(&mut self, words: &[&str], place: Place, draft: &mut GraphDraft) -> Result<()> {
        match (self.name.as_str(), words) {
            ("META", ["unit", "=", unit @ ..]) => {
                draft.set_common_unit(Unit::named(&unit.join(" ")))
            }
            ("META", [name, ..]) => draft.unused.add(Owner::File, [*name]),
            ("NODES", _) => draft.add_node(node(words, place)?)?,
            ("LINKS", _) => {
                draft.unused.add(Owner::Link, ["costs", "modules"]);
                draft.add_edge(link(words, place)?)?;
            }
            ("DEMANDS", _) => {
                draft
                    .unused
                    .add(Owner::File, ["routing_unit", "max_path_length"]);
                draft.demands.push(demand(words, place)?);
            }
            (other, _) => {
                draft.unused.add(Owner::File, [other]);
                let count = |bracket| words.iter().filter(|&&word| word == bracket).count();
                self.depth = (self.depth + count("(")).saturating_sub(count(")"));
            }
        }
        Ok(())
    }
}

fn node(words: &[&str], place: Place) -> Result<Node> {
    match *words {
        [id] | [id, "(", ")", ..] => Ok(Node::new(id, place)),
        [id, "(", longitude, latitude, ")", ..] => {
            let mut node = Node::new(id, place);
            node.position = Some(Position {
                longitude: values::number(longitude, "longitude", &node.place)?,
                latitude: values::number(latitude, "latitude", &node.place)?,
            });
            Ok(node)
        }
        _ => Err(place.error("this is not a node", "write NAME ( LONGITUDE LATITUDE )")),
    }
}

fn link(words: &[&str], place: Place) -> Result<Edge> {
    let [_id, "(", source, target, ")", ref rest @ ..] = *words else {
        let remedy = "write ID ( SOURCE TARGET ) CAPACITY, then the costs";
        return Err(place.error("this is not a link", remedy));
    };
    let mut edge = Edge::new([source, target].map(str::to_owned), None, place);
    if let Some(installed) = rest.first() {
        edge.capacity = values::parse_capacity(installed, "capacity", &edge.place)?;
    }
    Ok(edge)
}

fn demand(words: &[&str], place: Place) -> Result<StatedDemand> {
    let [_id, "(", source, target, ")", _unit, value, _max_hops] = *words else {
        let remedy = "write ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_PATH_LENGTH";
        return Err(place.error("this is not a demand", remedy));
    };
    Ok(StatedDemand {
        ends: [source, target].map(str::to_owned),
        value: values::non_negative(value, "demand", &place)?,
        place,
    })
}
