//! Candidate routes listed by the user.

use std::collections::HashMap;

use super::field::{ROUTE, SOURCE, TARGET};
use super::table::Table;
use super::{Columns, Notes, Source, limits, names};
use crate::error::Result;
use crate::network::{Candidates, Network, NodeId, Route, route_names};

/// Node names do not tell parallel links apart, so a row stands for every choice among them.
const MAX_ROUTES_PER_ROW: usize = 4096;

/// The first `k` rows of each node pair, in file order.
pub fn read(source: &Source, network: &Network, k: usize, columns: &Columns, notes: &mut Notes) -> Result<Candidates> {
    let (text, file, fields) = (source.text(notes)?, source.place(), [&SOURCE, &TARGET, &ROUTE]);
    let mut table = Table::of_text(&text, &file, &fields, columns)?;
    let [from, to, route] = table.required(fields)?;
    table.note_other_columns(&[&from, &to, &route].map(Some), notes);
    let mut rows_seen: HashMap<_, usize> = HashMap::new();
    let (mut listed, mut count): (Vec<Vec<Vec<Route>>>, _) = (vec![Vec::new(); network.node_count()], 0);
    while table.advance()? {
        let ends = table.ends([&from, &to], network)?;
        let routes = expand(&table, &table.text(&route)?, ends, network)?;
        count += routes.len();
        limits::ROUTES.check(count, &file)?;
        let seen = rows_seen.entry(ends).or_default();
        *seen += 1;
        if *seen <= k {
            let by_target = &mut listed[ends.0];
            by_target.resize(by_target.len().max(ends.1 + 1), Vec::new());
            by_target[ends.1].extend(routes);
        }
    }
    table.close(notes);
    Ok(Candidates::Listed(listed))
}

fn expand(table: &Table<'_>, text: &str, (source, target): (NodeId, NodeId), network: &Network) -> Result<Vec<Route>> {
    let node = |name: &String| {
        let before_arrow = || names::find(names::trim(name.strip_suffix('-')?), network.nodes());
        table.node_named(names::trim(name), network).or_else(|error| before_arrow().ok_or(error))
    };
    let nodes = route_names(text).iter().map(node).collect::<Result<Vec<_>>>()?;
    let wrong = |fault: String| {
        let remedy = "list each node from source to target once, joined by `>`";
        table.error(format!("the route `{text}` is wrong: {fault}"), remedy)
    };
    if nodes.len() > network.node_count() {
        return Err(wrong("it visits a node twice".to_owned()));
    }
    let mut routes = vec![Route::new()];
    for hop in nodes.windows(2) {
        let parallel = || network.outgoing(hop[0]).iter().filter(|&&(_, next)| next == hop[1]);
        routes = routes.iter().flat_map(|route| parallel().map(|&(link, _)| [&route[..], &[link]].concat())).collect();
        if routes.is_empty() {
            return Err(wrong(format!("no link leads from `{}` to `{}`", network.name(hop[0]), network.name(hop[1]))));
        }
        if routes.len() > MAX_ROUTES_PER_ROW {
            return Err(table.error(
                format!("parallel links turn `{text}` into more than {MAX_ROUTES_PER_ROW} routes"),
                "merge parallel links, or let the routes be computed",
            ));
        }
    }
    network.route_fault(source, target, &routes[0]).map_or(Ok(routes), |fault| Err(wrong(fault)))
}
