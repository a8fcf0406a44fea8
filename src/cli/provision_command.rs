//! `provision` routes a set of lightpaths on an empty network, and saves the state.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arguments::ProvisionArguments;
use super::console::{print, tell, warn};
use super::context::Context;
use super::network_file::locate;
use super::output_file::OutputFile;
use crate::connections::{Fabric, FabricFault};
use crate::error::{Error, Result};
use crate::formats::{Notes, demands, document};
use crate::network::{Ends, Network};
use crate::rerouting::checker;
use crate::rerouting::files::state_text;
use crate::solver::Effort;
use crate::wavelength::{self, MAX_DEMANDS};

pub fn provision(arguments: &ProvisionArguments) -> Result<()> {
    let mut notes = Notes::default();
    let fabric = Arc::new(read_fabric(arguments, &mut notes)?);
    let demands = read_lightpaths(arguments, &fabric.network, &mut notes)?;
    if arguments.quiet {
        notes.assumptions.clear();
    }
    tell(&notes.warnings, &notes.assumptions);

    // Whether a state in the file is this one shows only after the work. Anything else is refused
    // before it.
    let is_wavelength_state = |text: &str| text.contains("\"model\": \"wavelength\"");
    claim_output(arguments, is_wavelength_state)?;

    let effort = Effort {
        level: arguments.effort,
        time_limit: arguments.time_limit,
    };
    let provisioning = wavelength::provision(&fabric, &demands, effort);
    if let Some(fault) = checker::overload(&provisioning.state) {
        return Err(Error::Failed(format!(
            "the provisioning is invalid: {fault}"
        )));
    }
    let text = state_text(&provisioning.state);
    let file = claim_output(arguments, |old_text| old_text == text)?;
    file.write(&text)?;

    let asked = demands.len();
    let refused = provisioning.refused.len();
    if refused > 0 {
        warn(&format!("{refused} of {asked} lightpaths were not granted"));
    }
    if !arguments.quiet {
        let granted = provisioning.state.connections.len();
        let bandwidth = provisioning.state.bandwidth();
        let most_granted = provisioning.most_granted;
        let least_bandwidth = provisioning.least_bandwidth;
        let mut report = format!("granted    {granted} of {asked} (upper bound {most_granted})\n");
        report += &format!("bandwidth  {bandwidth} (lower bound {least_bandwidth})\n");
        report += &list_refusals(&provisioning.refused, &fabric.network);
        print(&report)?;
    }
    Ok(())
}

fn claim_output(
    arguments: &ProvisionArguments,
    is_the_same: impl Fn(&str) -> bool,
) -> Result<OutputFile<'_>> {
    let inputs = [arguments.topology.as_path(), &arguments.demands];
    OutputFile::claim(&arguments.out, &inputs, arguments.force, is_the_same)
}

fn read_fabric(arguments: &ProvisionArguments, notes: &mut Notes) -> Result<Fabric> {
    let (source, options) = locate(
        &arguments.topology,
        &arguments.reading,
        &Context::of_terminal(),
    )?;
    let topology = document::read_topology(&source, &options, notes)?.topology;
    let network = topology.network;
    let file = source.place();

    let stated_fibers = arguments.fibers.map(usize::from);
    let mut fibers_in_file = network.links().iter().filter_map(|link| link.fibers);
    if let Some(stated) = stated_fibers
        && fibers_in_file.any(|in_file| in_file != stated)
    {
        notes.warn(
            &file,
            "--fibers replaces the fibres that this file gives; leave it out to use those",
        );
    }
    let fibers = Fabric::fibers_of(&network, stated_fibers);
    let wavelengths = usize::from(arguments.wavelengths);
    let fabric = Fabric::optical(network.clone(), wavelengths, &fibers, arguments.duplex);
    fabric.map_err(|fault| match fault {
        FabricFault::NoReverse(link) => file.error(
            format!("{} has no reverse", network.link_text(link)),
            "add it, or leave out --duplex",
        ),
        FabricFault::TooMuchCapacity => {
            file.error(FabricFault::TOO_MUCH, "use fewer wavelengths or fibres")
        }
    })
}

/// The ends of each lightpath that is asked for.
fn read_lightpaths(
    arguments: &ProvisionArguments,
    network: &Arc<Network>,
    notes: &mut Notes,
) -> Result<Vec<Ends>> {
    let (source, options) = locate(
        &arguments.demands,
        &arguments.reading,
        &Context::of_terminal(),
    )?;
    let list = document::read_demands(&source, &options, network, notes)?;
    if let Some(unit) = &list.unit {
        let text = format!("its demands are in {unit}, and are taken as numbers of lightpaths");
        notes.warn(&source.place(), text);
    }
    // A duplex lightpath serves both directions of an undirected demand.
    let both_ways = if arguments.duplex { Some(false) } else { None };
    let entries = list.on(network, both_ways, notes)?;
    let lightpaths = demands::lightpaths(&entries, MAX_DEMANDS)?;
    if lightpaths.is_empty() {
        return Err(demands::none_positive(&source.place()));
    }
    Ok(lightpaths)
}

/// One line for each node pair, with the number of its `refused` lightpaths.
fn list_refusals(refused: &[Ends], network: &Network) -> String {
    let mut refused_by_pair = BTreeMap::<Ends, usize>::new();
    for &ends in refused {
        *refused_by_pair.entry(ends).or_default() += 1;
    }
    let mut text = String::new();
    for (ends, count) in refused_by_pair {
        let source = network.name(ends.source);
        let target = network.name(ends.target);
        text += &format!("refused    {count} from {source} to {target}\n");
    }
    text
}
