//! GML, as the Topology Zoo, NetworkX, TopoHub and yEd write it.
//!
//! A file is a list of keys, each followed by a word, a quoted text, or another list in brackets.

use super::draft::GraphDraft;
use super::items::Edge;
use super::tree::{Element, LineCounter, TreeBuilder};
use super::unused::Owner;
use super::{attributes, values};
use crate::error::{Place, Result};
use crate::formats::format::Format;
use crate::formats::number;
use crate::network::Position;

/// The graph opens within this many tokens, after keys such as `Creator`.
const TOKENS_SAMPLED: usize = 40;

#[derive(PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
    /// A quote that is never closed.
    Unclosed,
}

/// Gives each token with its offset in the text.
struct Tokens<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    fn skip_spaces_and_comments(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            let (_comment, after) = self.rest.split_once('\n').unwrap_or_default();
            self.rest = after.trim_start();
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, Token<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_spaces_and_comments();
        let rest = self.rest;
        let (token, after) = match rest.chars().next()? {
            '[' => (Token::Open, &rest[1..]),
            ']' => (Token::Close, &rest[1..]),
            '"' => match rest[1..].split_once('"') {
                Some((inner, after)) => (Token::Quoted(inner), after),
                None => (Token::Unclosed, ""),
            },
            _ => {
                let ends_word =
                    |letter: char| letter.is_whitespace() || matches!(letter, '[' | ']' | '"');
                let (word, after) = rest.split_at(rest.find(ends_word).unwrap_or(rest.len()));
                (Token::Word(word), after)
            }
        };
        self.rest = after;
        Some((self.text.len() - rest.len(), token))
    }
}

pub fn is_gml(text: &str) -> bool {
    let sample: Vec<Token<'_>> = Tokens::new(text)
        .take(TOKENS_SAMPLED)
        .map(|(_, token)| token)
        .collect();
    sample
        .windows(2)
        .any(|pair| pair == [Token::Word("graph"), Token::Open])
}

fn is_key(word: &str) -> bool {
    word.starts_with(|letter: char| letter.is_alphabetic() || letter == '_')
}

/// A list becomes an element, and any other value an attribute.
fn parse(text: &str, file: &Place) -> Result<Element> {
    let mut tree = TreeBuilder::new(file);
    let mut lines = LineCounter::new(text, file);
    let mut tokens = Tokens::new(text);
    while let Some((offset, token)) = tokens.next() {
        let place = lines.place(offset);
        let malformed = |cause: &str| {
            place.error(
                format!("this is not valid GML: {cause}"),
                "correct the file, or export it again",
            )
        };
        let key = match token {
            Token::Close if tree.has_open_element() => {
                tree.close();
                continue;
            }
            Token::Word(word) if is_key(word) => word,
            _ => return Err(malformed("a key should stand here")),
        };
        let value = match tokens.next().map(|(_, token)| token) {
            Some(Token::Open) => {
                tree.open(Element::new(key, place))?;
                continue;
            }
            Some(Token::Word(value)) => value.to_owned(),
            Some(Token::Quoted(value)) => html_escape::decode_html_entities(value).into_owned(),
            Some(Token::Unclosed) => return Err(malformed("a quote is never closed")),
            Some(Token::Close) | None => return Err(malformed(&format!("`{key}` has no value"))),
        };
        tree.current().attributes.push((key.to_owned(), value));
    }
    tree.finish()
}

pub fn read(text: &str, file: &Place) -> Result<GraphDraft> {
    let root = parse(text, file)?;
    let Some(graph) = root.only_child("graph") else {
        return Err(file.error(
            "the file does not have exactly one `graph`",
            "keep one graph in each file",
        ));
    };
    let mut draft = GraphDraft::new(Format::Gml, file);
    let default_direction = graph.direction()?;
    if let Some(text) = graph.get("multigraph") {
        draft.allows_parallel_links = values::flag(text, "multigraph", &graph.place)?;
    }
    attributes::read_graph(&graph.attributes, &["directed", "multigraph"], &mut draft)?;
    note_unused_lists(graph, &mut draft);
    for entry in graph.all("node") {
        let id = entry.require("id")?;
        let place = entry.place.clone();
        let mut node = attributes::node(id, &entry.attributes, &["id", "pos"], place, &mut draft);
        node.position = node.position.or_else(|| networkx_position(entry));
        draft.add_node(node)?;
    }
    for entry in graph.all("edge") {
        let direction = entry.direction()?.or(default_direction);
        let mut edge = Edge::new(
            entry.ends("source", "target")?,
            direction,
            entry.place.clone(),
        );
        let taken = ["source", "target", "directed"];
        attributes::fill_edge(&mut edge, &entry.attributes, &taken, &mut draft)?;
        draft.add_edge(edge)?;
    }
    Ok(draft)
}

/// No list is used but the nodes and the edges themselves.
fn note_unused_lists(graph: &Element, draft: &mut GraphDraft) {
    for child in &graph.children {
        let inner_lists = child.children.iter().map(|list| list.name.as_str());
        match child.name.as_str() {
            "node" => draft.unused.add(Owner::Node, inner_lists),
            "edge" => draft.unused.add(Owner::Link, inner_lists),
            other => draft.unused.add(Owner::File, [other]),
        }
    }
}

/// NetworkX writes a pair as the same key twice.
fn networkx_position(node: &Element) -> Option<Position> {
    let stated = node.attributes.iter().filter(|(key, _)| key == "pos");
    let mut coordinates = stated.map(|(_, text)| number::plain(text));
    let longitude = coordinates.next()?;
    let latitude = coordinates.next()?;
    Position::if_known(longitude, latitude)
}
