//! `inspect`: says what a topology, a demand file, a state or a plan holds, and what was assumed in
//! reading it. It converts links and demands to plain CSV.

use std::path::Path;
use std::sync::Arc;

use serde_json::Value;

use super::arguments::InspectArguments;
use super::console::print;
use super::context::Context;
use super::description::Description;
use super::fitness;
use super::network_file::locate;
use super::output_file::OutputFile;
use super::state_description::{OwnFile, PlanFigures, StateFigures};
use crate::error::{Place, Result};
use crate::formats::document::{self, Content, Document, Format, Options};
use crate::formats::{Notes, Source, plain, series};
use crate::network::Network;
use crate::rerouting::files::read_state;

pub fn inspect(arguments: &InspectArguments) -> Result<()> {
    print(&describe(arguments, &Context::of_terminal())?)
}

/// As text or as JSON. It also writes the files that the arguments ask for.
pub fn describe(arguments: &InspectArguments, context: &Context<'_>) -> Result<String> {
    let (source, options) = locate(&arguments.file, &arguments.reading, context)?;
    let place = source.place();
    let own_file = OwnFile::recognise(&source);
    if let Some(OwnFile::Plan(fields)) = own_file {
        return describe_plan(arguments, &source, fields);
    }
    let mut notes = Notes::default();
    let network = named_topology(arguments, context, &mut notes)?;
    let sources = files_of(source)?;
    let is_series = sources.len() > 1;
    let content = match &network {
        Some(network) => Content::Demands(Some(network.node_count())),
        None if arguments.demands || is_series => Content::Demands(None),
        None if arguments.links => Content::Topology,
        None => Content::Unknown,
    };
    let inspector = Inspector {
        options,
        network: network.as_deref(),
        content,
        exports_demands: arguments.demands_csv.is_some(),
    };

    let mut description: Option<Description> = None;
    for (position, source) in sources.iter().enumerate() {
        let document = notes.for_series(position, |notes| inspector.read(source, notes))?;
        match &mut description {
            Some(description) => description.add_period(&document),
            None => description = Some(Description::of(&document)),
        }
        if arguments.csv.is_some() || arguments.demands_csv.is_some() {
            if is_series {
                return Err(place.error("a series has no single CSV form", "name one of its files"));
            }
            write_plain_forms(arguments, &document, inspector.network, &place)?;
        }
    }
    let mut description =
        description.ok_or_else(|| place.error("the folder has no files", "name a file"))?;
    if matches!(own_file, Some(OwnFile::State)) {
        description.state = state_figures(&sources[0], &mut notes);
    }
    description.warn_if_disconnected(&place, &mut notes);
    context.warn_of_all(&notes.warnings);
    if arguments.json {
        Ok(description.json(&notes))
    } else {
        Ok(description.text(&notes))
    }
}

fn describe_plan(arguments: &InspectArguments, source: &Source, fields: Value) -> Result<String> {
    if arguments.csv.is_some() || arguments.demands_csv.is_some() {
        return Err(source
            .place()
            .error("a plan has no links or demands to write", "name its state"));
    }
    let plan = PlanFigures::of(source, fields)?;
    Ok(if arguments.json {
        plan.json()
    } else {
        plan.text()
    })
}

/// A state with a fault still has a network to describe. For a sound one, the `notes` on reading it
/// as a bare network make way for those on reading it as a state.
fn state_figures(source: &Source, notes: &mut Notes) -> Option<StateFigures> {
    let mut of_state = Notes::default();
    match read_state(source, &mut of_state) {
        Ok(state) => {
            *notes = of_state;
            Some(StateFigures::of(&state))
        }
        Err(error) => {
            notes.warnings.push(format!(
                "this is no valid state, so only its network is described: {error}"
            ));
            None
        }
    }
}

/// The network that `--topology` names.
fn named_topology(
    arguments: &InspectArguments,
    context: &Context<'_>,
    notes: &mut Notes,
) -> Result<Option<Arc<Network>>> {
    let Some(path) = &arguments.topology else {
        return Ok(None);
    };
    let (source, options) = locate(path, &arguments.reading, context)?;
    let topology = document::read_topology(&source, &options, notes)?.topology;
    Ok(Some(topology.network))
}

/// The files in a folder, or else the one file.
fn files_of(source: Source) -> Result<Vec<Source>> {
    match &source {
        Source::File(folder) if folder.is_dir() => {
            let paths = series::files(Path::new(""), &folder.to_string_lossy(), &source.place())?;
            Ok(paths.into_iter().map(Source::File).collect())
        }
        _ => Ok(vec![source]),
    }
}

/// Reads each file, and gathers all that a run would say about it.
struct Inspector<'a> {
    options: Options,
    /// The topology that the demands must fit.
    network: Option<&'a Network>,
    content: Content,
    exports_demands: bool,
}

impl Inspector<'_> {
    fn read(&self, source: &Source, notes: &mut Notes) -> Result<Document> {
        let file = source.place();
        let document = self.read_or_guess(source, notes)?;
        notes.absorb(document.notes.clone());
        self.check_demands(&document, &file, notes)?;
        fitness::check(&document, &file, notes);
        Ok(document)
    }

    /// A matrix does not say whether it holds links or demands, so a note tells the guess.
    fn read_or_guess(&self, source: &Source, notes: &mut Notes) -> Result<Document> {
        let document = document::read(source, &self.options, self.content, notes)?;
        if self.content != Content::Unknown {
            return Ok(document);
        }
        let guess = match document.format {
            // Asking for its demands settles the question.
            Format::Adjacency if self.exports_demands => {
                return document::read(source, &self.options, Content::Demands(None), notes);
            }
            Format::Adjacency => "the matrix looks like a topology; --demands reads it as demands",
            Format::Matrix => "the matrix is read as demands; --links reads it as a topology",
            _ => return Ok(document),
        };
        notes.assume(&source.place(), guess);
        Ok(document)
    }

    /// Refuses a file without demands where they are wanted, and demands that do not fit the
    /// topology.
    fn check_demands(&self, document: &Document, file: &Place, notes: &mut Notes) -> Result<()> {
        let Some(list) = &document.demands else {
            if document.topology.is_none() {
                let cause = "the file has no links and no demands";
                return Err(file.error(cause, "add some, or name another file"));
            }
            if matches!(self.content, Content::Demands(_)) {
                return Err(document::no_demands(file));
            }
            return Ok(());
        };
        if let Some(network) = self.network {
            list.on(network, None, notes)?;
        } else {
            notes.absorb(list.notes.clone());
            notes.absorb(list.direction_notes.clone());
        }
        Ok(())
    }
}

/// A file to be written.
struct Export<'a> {
    path: &'a Path,
    /// `None` if it is to hold demands, and there are none.
    text: Option<String>,
}

/// The files that the arguments ask for. Demands get the names of `network`, if there is one.
fn exports<'a>(
    arguments: &'a InspectArguments,
    document: &Document,
    network: Option<&Network>,
) -> Result<Vec<Export<'a>>> {
    let demands = || match (&document.demands, network) {
        (Some(list), Some(network)) => plain::demands_on(list, network).map(Some),
        (Some(list), None) => Ok(Some(plain::demands(list))),
        (None, _) => Ok(None),
    };
    let mut exports = Vec::new();
    if let Some(path) = &arguments.csv {
        let text = match &document.topology {
            Some(topology) => Some(plain::topology(topology)),
            None => demands()?,
        };
        exports.push(Export { path, text });
    }
    if let Some(path) = &arguments.demands_csv {
        let text = demands()?;
        exports.push(Export { path, text });
    }
    Ok(exports)
}

/// All files are claimed before any is written, so that a refusal leaves nothing behind.
fn write_plain_forms(
    arguments: &InspectArguments,
    document: &Document,
    network: Option<&Network>,
    place: &Place,
) -> Result<()> {
    let exports = exports(arguments, document, network)?;
    if arguments.csv.is_some() && arguments.csv == arguments.demands_csv {
        let cause = "--csv and --demands-csv name the same file";
        return Err(place.error(cause, "choose two files"));
    }
    let mut inputs = vec![arguments.file.as_path()];
    inputs.extend(arguments.topology.as_deref());
    let mut claimed = Vec::new();
    for Export { path, text } in exports {
        let Some(text) = text else {
            return Err(place.error("the file has no demands", "leave out --demands-csv"));
        };
        let file = OutputFile::claim(path, &inputs, arguments.force, |old| old == text)?;
        claimed.push((file, text));
    }
    for (file, text) in claimed {
        file.write(&text)?;
    }
    Ok(())
}
