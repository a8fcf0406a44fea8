//! `show`: draws a state and the moves of a plan, as a page or as one picture.

use std::path::{Path, PathBuf};

use super::arguments::{ReadingArguments, ShowArguments};
use super::console::print;
use super::context::Context;
use super::network_file::locate;
use super::output_file::OutputFile;
use crate::error::{Place, Result};
use crate::formats::{Notes, document};
use crate::network::Nodes;
use crate::picture::{self, Story};
use crate::report::EVENT_FILES;

#[derive(Clone, Copy)]
pub enum Medium {
    Page,
    Picture,
}

/// Prints the path of the file that it has written.
pub fn show(arguments: &ShowArguments) -> Result<()> {
    let path = arguments
        .out
        .clone()
        .unwrap_or_else(|| default_path(arguments));
    let text = draw(arguments, medium_of(&path)?, &Context::of_terminal())?;
    let mut inputs = vec![arguments.state.as_path()];
    inputs.extend(arguments.plan.as_deref());
    inputs.extend(arguments.topology.as_deref());
    OutputFile::claim(&path, &inputs, arguments.force, |old| old == text)?.write(&text)?;
    print(&format!("{}\n", path.display()))
}

pub fn draw(arguments: &ShowArguments, medium: Medium, context: &Context<'_>) -> Result<String> {
    if arguments.state.is_dir() {
        let files = EVENT_FILES.join(" and ");
        let remedy = format!("name a state and its plan, such as a study's {files}");
        return Err(Place::new(arguments.state.display()).error("this is a folder", remedy));
    }
    let state = context.inputs.or_file(&arguments.state);
    let plan = arguments
        .plan
        .as_ref()
        .map(|plan| context.inputs.or_file(plan));
    let mut notes = Notes::default();
    let story = Story::read(&state, plan.as_ref(), &mut notes)?;
    context.warn_of_all(&notes.warnings);
    let network = story.state.network();
    let nodes = match &arguments.topology {
        Some(topology) => placed_as_in(topology, network.nodes(), context)?,
        None => network.nodes().clone(),
    };
    let spots = picture::arrange(network, &nodes);
    Ok(match medium {
        Medium::Page => picture::page(&story, &spots),
        Medium::Picture => picture::before_and_after(&story, &spots),
    })
}

fn default_path(arguments: &ShowArguments) -> PathBuf {
    let input = arguments.plan.as_ref().unwrap_or(&arguments.state);
    Path::new(input.file_name().unwrap_or_default()).with_extension("html")
}

pub fn medium_of(path: &Path) -> Result<Medium> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("html" | "htm") => Ok(Medium::Page),
        Some("svg") => Ok(Medium::Picture),
        _ => Err(Place::new(path.display()).error(
            "the name does not say what to draw",
            "end it in .html for a page, or in .svg for one picture",
        )),
    }
}

/// The nodes, with the positions that a topology file gives their names.
fn placed_as_in(topology: &Path, nodes: &Nodes, context: &Context<'_>) -> Result<Nodes> {
    let (source, options) = locate(topology, &ReadingArguments::default(), context)?;
    // What the file says of its links has no effect here.
    let file = document::read_topology(&source, &options, &mut Notes::default())?;
    let known = file.topology.network.nodes();
    let mut placed = Nodes::default();
    for name in nodes.names() {
        let node = placed.intern(name);
        let namesake = known.id(name).or_else(|| known.by_alias(name));
        if let Some(position) = namesake.and_then(|namesake| known.position(namesake)) {
            placed.place(node, position);
        }
    }
    if !placed.has_positions() {
        let cause = "it has coordinates for no node of the state";
        return Err(source
            .place()
            .error(cause, "name a file with the same nodes, or leave it out"));
    }
    Ok(placed)
}
