//! REPETITA's graphs and demands: sections with a count, a header and a row for each entry.
//!
//! Links and demands are directed, and refer to nodes by position. The files state no unit, but
//! Abilene's OC-192 links have 9,953,280, so it is kbit/s.

use super::draft::GraphDraft;
use super::items::{Direction, Edge, Node, StatedDemand};
use super::unused::Owner;
use super::values;
use crate::error::{Place, Result};
use crate::formats::format::Format;
use crate::formats::{Unit, names};
use crate::network::Position;

#[derive(Clone, Copy, PartialEq)]
enum SectionKind {
    Nodes,
    Edges,
    Demands,
}

impl SectionKind {
    fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Nodes => &["label", "x", "y"],
            Self::Edges => &["label", "src", "dest", "weight", "bw", "delay"],
            Self::Demands => &["label", "src", "dest", "bw"],
        }
    }
}

/// A line that opens a section, such as `NODES 11`.
struct Heading {
    kind: SectionKind,
    promised_rows: Option<usize>,
}

impl Heading {
    fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let kind = match words.next()? {
            "NODES" => SectionKind::Nodes,
            "EDGES" => SectionKind::Edges,
            "DEMANDS" => SectionKind::Demands,
            _ => return None,
        };
        let promised_rows = words.next().map(str::parse).transpose().ok()?;
        let has_more_words = words.next().is_some();
        (!has_more_words).then_some(Self {
            kind,
            promised_rows,
        })
    }
}

/// A row with one word for each column of its section.
struct Record<'a> {
    columns: &'static [&'static str],
    words: Vec<&'a str>,
    place: Place,
}

impl Record<'_> {
    /// The word in a column of the section.
    fn get(&self, column: &str) -> &str {
        let position = self.columns.iter().position(|&title| title == column);
        position.map_or("", |position| self.words[position])
    }

    fn ends(&self) -> [String; 2] {
        ["src", "dest"].map(|column| self.get(column).to_owned())
    }
}

struct CountedSection<'a> {
    heading: Heading,
    place: Place,
    records: Vec<Record<'a>>,
}

impl<'a> CountedSection<'a> {
    /// Adds a row, unless it is the header.
    fn add(&mut self, line: &'a str, place: Place) -> Result<()> {
        let columns = self.heading.kind.columns();
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_header = self.records.is_empty() && words[0] == "label";
        let fits = if is_header {
            words == columns
        } else {
            words.len() == columns.len()
        };
        if !fits {
            let count = columns.len();
            let cause = format!("this row does not have the {count} columns of its section");
            return Err(place.error(cause, format!("write: {}", columns.join(" "))));
        }
        if !is_header {
            self.records.push(Record {
                columns,
                words,
                place,
            });
        }
        Ok(())
    }

    fn check_count(&self) -> Result<()> {
        let found = self.records.len();
        match self.heading.promised_rows {
            Some(count) if count != found => Err(self.place.error(
                format!("the section promises {count} rows, but {found} follow"),
                "complete the file, or correct the count",
            )),
            _ => Ok(()),
        }
    }
}

fn is_content(line: &str) -> bool {
    !names::trim(line).is_empty() && !line.trim_start().starts_with('#')
}

pub fn is_repetita(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| is_content(line));
    let starts_with_heading = lines.next().and_then(Heading::parse).is_some();
    starts_with_heading && lines.next().is_some_and(|line| line.contains("label"))
}

pub fn read(text: &str, file: &Place) -> Result<GraphDraft> {
    let mut draft = GraphDraft::new(Format::Repetita, file);
    draft.set_common_unit(Unit::named("kbit/s"));
    let sections = sections(text, file)?;
    let lists_nodes = sections
        .iter()
        .any(|section| section.heading.kind == SectionKind::Nodes);
    for section in &sections {
        for record in &section.records {
            match section.heading.kind {
                SectionKind::Nodes => add_node(record, &mut draft)?,
                SectionKind::Edges => add_edge(record, &mut draft)?,
                SectionKind::Demands => {
                    if !lists_nodes {
                        draft.mention_both(&record.ends(), &record.place)?;
                    }
                    add_demand(record, &mut draft)?;
                }
            }
        }
    }
    drop_misleading_labels(&mut draft);
    Ok(draft)
}

fn sections<'a>(text: &'a str, file: &Place) -> Result<Vec<CountedSection<'a>>> {
    let mut sections: Vec<CountedSection<'a>> = Vec::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| is_content(line)) {
        let line = names::trim(line);
        let place = file.at_line(number);
        if let Some(heading) = Heading::parse(line) {
            sections.push(CountedSection {
                heading,
                place,
                records: Vec::new(),
            });
        } else if let Some(section) = sections.last_mut() {
            section.add(line, place)?;
        }
    }
    for section in &sections {
        section.check_count()?;
    }
    Ok(sections)
}

fn add_node(record: &Record<'_>, draft: &mut GraphDraft) -> Result<()> {
    let longitude = values::number(record.get("x"), "x", &record.place)?;
    let latitude = values::number(record.get("y"), "y", &record.place)?;
    // Files without coordinates have 0 for them.
    let is_placed = longitude != 0.0 || latitude != 0.0;
    draft.add_node(Node {
        id: draft.nodes.len().to_string(),
        label: Some(names::tidy(record.get("label")).into_owned()),
        position: is_placed.then_some(Position {
            longitude,
            latitude,
        }),
        place: record.place.clone(),
    })
}

/// The weight is a routing metric, often the inverse of the capacity, so it must not become a
/// length.
fn add_edge(record: &Record<'_>, draft: &mut GraphDraft) -> Result<()> {
    draft.unused.add(Owner::Link, ["label", "weight", "delay"]);
    let mut edge = Edge::new(record.ends(), Some(Direction::OneWay), record.place.clone());
    edge.capacity = values::parse_capacity(record.get("bw"), "bw", &record.place)?;
    draft.add_edge(edge)
}

fn add_demand(record: &Record<'_>, draft: &mut GraphDraft) -> Result<()> {
    draft.unused.add(Owner::File, ["label"]);
    draft.demands.push(StatedDemand {
        ends: record.ends(),
        value: values::non_negative(record.get("bw"), "bw", &record.place)?,
        place: record.place.clone(),
    });
    Ok(())
}

/// Demand files number the nodes by position, so a label must not pass for another node's number.
fn drop_misleading_labels(draft: &mut GraphDraft) {
    let is_misleading = |node: &Node| match &node.label {
        Some(label) => *label != node.id && draft.has_node(label),
        None => false,
    };
    if !draft.nodes.iter().any(is_misleading) {
        return;
    }
    for node in &mut draft.nodes {
        node.label = None;
    }
    let text = "some labels are the positions of other nodes, so nodes are named by position";
    draft.notes.assume(&draft.file, text);
}
