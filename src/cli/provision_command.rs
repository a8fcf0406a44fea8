//! `provision`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arguments::ProvisionArguments;
use super::output_file::OutputFile;
use super::{note, print};
use crate::error::{Place, Result, choose_from};
use crate::formats::{Source, built_in, demands, edge_list};
use crate::plan::Effort;
use crate::routed::files::state_text;
use crate::routed::{Fabric, FabricFault, checker};
use crate::spectrum::{self, MAX_DEMANDS};

pub fn provision(arguments: &ProvisionArguments) -> Result<()> {
    let fabric = Arc::new(fabric(arguments)?);
    let demands = demands::read_lightpaths(&Source::File(arguments.demands.clone()), &fabric.network, MAX_DEMANDS)?;
    let inputs = [arguments.topology.as_path(), &arguments.demands];
    // Whether a state in the file is this one shows only after the work; anything else is refused now.
    OutputFile::claim(&arguments.out, &inputs, arguments.force, |text| text.contains("\"model\": \"wavelength\""))?;

    let result =
        spectrum::provision(&fabric, &demands, Effort { level: arguments.effort, time_limit: arguments.time_limit });
    if let Some(fault) = checker::overload(&result.state) {
        return Err(crate::Error::Failed(format!("the provisioning is invalid: {fault}")));
    }
    let text = state_text(&result.state);
    OutputFile::claim(&arguments.out, &inputs, arguments.force, |old| old == text)?.write(&text)?;

    let (granted, bandwidth) = (result.state.connections.len(), result.state.bandwidth());
    let mut report = format!("granted    {granted} of {} (upper bound {})\n", demands.len(), result.most_granted);
    report += &format!("bandwidth  {bandwidth} (lower bound {})\n", result.least_bandwidth);
    let mut refused = BTreeMap::<_, usize>::new();
    result.refused.iter().for_each(|&ends| *refused.entry(ends).or_default() += 1);
    for ((source, target), count) in refused {
        report +=
            &format!("refused    {count} from {} to {}\n", fabric.network.name(source), fabric.network.name(target));
    }
    if !result.refused.is_empty() {
        note(&format!("warning: {} of {} lightpaths were not granted", result.refused.len(), demands.len()));
    }
    if arguments.quiet { Ok(()) } else { print(&report) }
}

fn fabric(arguments: &ProvisionArguments) -> Result<Fabric> {
    let typed = arguments.topology.to_string_lossy();
    let (source, directed) = match built_in::TOPOLOGIES.iter().find(|(name, _)| *name == typed) {
        Some(&(name, text)) => (Source::BuiltIn { name, text }, false),
        None if arguments.topology.exists() => (Source::File(arguments.topology.clone()), arguments.directed),
        None => {
            let names: Vec<&str> = built_in::TOPOLOGIES.iter().map(|(name, _)| *name).collect();
            let remedy = format!("check the path; for a built-in, {}", choose_from(&typed, &names));
            return Err(Place::new(&typed).error("there is no such file or built-in network", remedy));
        }
    };
    let mut warnings = Vec::new();
    let network = Arc::new(edge_list::read(&source, directed, &mut warnings)?);
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    let fibers = vec![arguments.fibers.into(); network.links().len()];
    Fabric::optical(network.clone(), arguments.wavelengths.into(), &fibers, arguments.duplex).map_err(|fault| {
        match fault {
            FabricFault::NoReverse(link) => source
                .place()
                .error(format!("{} has no reverse", network.link_text(link)), "add it, or leave out --duplex"),
            FabricFault::TooMuchCapacity => {
                source.place().error(FabricFault::TOO_MUCH, "use fewer wavelengths or fibres")
            }
        }
    })
}
