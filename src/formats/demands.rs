//! Traffic matrices as CSV lists of demands.

use std::collections::BTreeMap;

use super::Source;
use super::table::Table;
use crate::error::Result;
use crate::network::{Network, NodeId};

/// The positive demands by ordered node pair. Repeated pairs add up.
pub fn read(source: &Source, network: &Network) -> Result<BTreeMap<(NodeId, NodeId), f64>> {
    let mut table = Table::open(source)?;
    let [from, to, demand] = table.required(["source", "target", "demand"])?;
    let (mut demands, mut total) = (BTreeMap::new(), 0.0);
    while table.advance()? {
        let (ends, demand) = (table.ends([from, to], network)?, table.non_negative(demand)?);
        if demand > 0.0 {
            table.require_path(ends, network)?;
            *demands.entry(ends).or_default() += demand;
            total += demand;
        }
        if total == f64::INFINITY {
            return Err(table.error("the demands are too large to add up", "scale them down"));
        }
    }
    if demands.is_empty() {
        return Err(source.place().error("no demand is above 0", "give at least one node pair a positive demand"));
    }
    Ok(demands)
}

/// One node pair for each lightpath asked for, in file order.
pub fn read_lightpaths(source: &Source, network: &Network, limit: usize) -> Result<Vec<(NodeId, NodeId)>> {
    let mut table = Table::open(source)?;
    let [from, to, demand] = table.required(["source", "target", "demand"])?;
    let mut lightpaths = Vec::new();
    while table.advance()? {
        let (ends, count) = (table.ends([from, to], network)?, table.non_negative(demand)?);
        if count.fract() != 0.0 {
            return Err(table.error(format!("the demand {count} is not a whole number"), "state it in lightpaths"));
        }
        if count + lightpaths.len() as f64 > limit as f64 {
            return Err(table.error(
                format!("the demands exceed {limit} lightpaths"),
                "state them in lightpaths, not in bit rates",
            ));
        }
        if count > 0.0 {
            table.require_path(ends, network)?;
            lightpaths.resize(lightpaths.len() + count as usize, ends);
        }
    }
    if lightpaths.is_empty() {
        return Err(source.place().error("no demand is above 0", "give at least one node pair a positive demand"));
    }
    Ok(lightpaths)
}
