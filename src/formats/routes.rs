//! Candidate routes listed by the user, as a table or as Flex Net Sim's JSON.

use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;

use super::field::{ROUTE, SOURCE, TARGET};
use super::json::{self, Extra, Name};
use super::table::Table;
use super::{Columns, Notes, Source, limits, names};
use crate::error::{Place, Result};
use crate::network::{Candidates, Ends, Network, NodeId, Route, route_names};

/// Node names do not tell parallel links apart, so a row stands for every choice among them.
const MAX_ROUTES_PER_ROW: usize = 4096;

/// The first `paths_per_pair` paths of each node pair, in file order.
pub fn read(
    source: &Source,
    network: &Network,
    paths_per_pair: usize,
    columns: &Columns,
    notes: &mut Notes,
) -> Result<Candidates> {
    let text = source.table_text(notes)?;
    let file = source.place();
    let mut routes = ListedRoutes::new(network, paths_per_pair);
    if names::trim(&text).starts_with('{') {
        from_json(&text, &file, &mut routes, notes)?;
    } else {
        from_table(&text, &file, columns, &mut routes, notes)?;
    }
    Ok(Candidates::Listed(routes.by_ends))
}

fn from_table(
    text: &str,
    file: &Place,
    columns: &Columns,
    routes: &mut ListedRoutes<'_>,
    notes: &mut Notes,
) -> Result<()> {
    let network = routes.network;
    let fields = [&SOURCE, &TARGET, &ROUTE];
    let mut table = Table::of_text(text, file, &fields, columns)?;
    let [source, target, route] = table.required(fields)?;
    table.note_other_columns(&[&source, &target, &route].map(Some), notes);
    while table.advance()? {
        let ends = table.ends([&source, &target], network)?;
        let mut nodes = Vec::new();
        for name in route_names(&table.text(&route)?) {
            nodes.push(node_on_route(&name, &table, network)?);
        }
        routes.add(ends, &nodes, &table.place())?;
    }
    table.close(notes);
    Ok(())
}

/// In a route such as `a -> b`, a name keeps the shaft of the arrow that follows it.
fn node_on_route(name: &str, table: &Table<'_>, network: &Network) -> Result<NodeId> {
    let before_arrow = || {
        let bare = names::trim(name.strip_suffix('-')?);
        names::find(bare, network.nodes())
    };
    table
        .node_named(names::trim(name), network)
        .or_else(|error| before_arrow().ok_or(error))
}

#[derive(Deserialize)]
struct FlexNetSimFile {
    routes: Vec<FlexNetSimPair>,
    #[serde(flatten)]
    unused: Extra,
}

#[derive(Deserialize)]
struct FlexNetSimPair {
    src: Name,
    dst: Name,
    /// Each is a list of nodes.
    paths: Vec<Vec<Name>>,
    #[serde(flatten)]
    unused: Extra,
}

impl FlexNetSimFile {
    fn note_unused_fields(&self, file: &Place, notes: &mut Notes) {
        let of_pairs = self.routes.iter().flat_map(|pair| pair.unused.keys());
        let unused: BTreeSet<&str> = self
            .unused
            .keys()
            .chain(of_pairs)
            .map(String::as_str)
            .collect();
        if !unused.is_empty() {
            let fields = Vec::from_iter(unused).join("`, `");
            notes.assume(file, format!("the fields `{fields}` are not used"));
        }
    }
}

fn from_json(
    text: &str,
    file: &Place,
    routes: &mut ListedRoutes<'_>,
    notes: &mut Notes,
) -> Result<()> {
    let listed: FlexNetSimFile = serde_json::from_str(text).map_err(|error| {
        let remedy = "write a list `routes`, whose entries have `src`, `dst` and `paths`";
        json::malformed(&error, file, "a route file of Flex Net Sim", remedy)
    })?;
    let known = routes.network.nodes();
    let mut loops = Vec::new();
    for (position, pair) in listed.routes.iter().enumerate() {
        let place = Place::new(format_args!("{file}, routes[{position}]"));
        let node = |Name(name): &Name| {
            names::find(&names::tidy(name), known)
                .ok_or_else(|| names::unknown(name, known, &place))
        };
        let ends = Ends::new(node(&pair.src)?, node(&pair.dst)?);
        if ends.source == ends.target {
            loops.push(place);
            continue;
        }
        for path in &pair.paths {
            let nodes: Vec<NodeId> = path.iter().map(node).collect::<Result<_>>()?;
            routes.add(ends, &nodes, &place)?;
        }
    }
    notes.warn_of_all(&loops, "dropping the routes from a node to itself");
    listed.note_unused_fields(file, notes);
    Ok(())
}

/// The routes of a file so far. A path is a list of nodes, and gives one route or several.
struct ListedRoutes<'a> {
    network: &'a Network,
    paths_wanted: usize,
    paths_seen: HashMap<Ends, usize>,
    /// Also counts the routes of the paths that are not wanted.
    route_count: usize,
    /// By source and target.
    by_ends: Vec<Vec<Vec<Route>>>,
}

impl<'a> ListedRoutes<'a> {
    fn new(network: &'a Network, paths_wanted: usize) -> Self {
        Self {
            network,
            paths_wanted,
            paths_seen: HashMap::new(),
            route_count: 0,
            by_ends: vec![Vec::new(); network.node_count()],
        }
    }

    fn add(&mut self, ends: Ends, nodes: &[NodeId], place: &Place) -> Result<()> {
        let routes = routes_along(nodes, ends, self.network, place)?;
        self.route_count += routes.len();
        limits::ROUTES.check(self.route_count, &place.file())?;
        let seen = self.paths_seen.entry(ends).or_default();
        *seen += 1;
        if *seen <= self.paths_wanted {
            let by_target = &mut self.by_ends[ends.source];
            if by_target.len() <= ends.target.index() {
                by_target.resize(ends.target.index() + 1, Vec::new());
            }
            by_target[ends.target].extend(routes);
        }
        Ok(())
    }
}

/// Every route through `nodes`, in link order.
fn routes_along(
    nodes: &[NodeId],
    ends: Ends,
    network: &Network,
    place: &Place,
) -> Result<Vec<Route>> {
    let path_text = || {
        let names: Vec<&str> = nodes.iter().map(|&node| network.name(node)).collect();
        names.join(">")
    };
    let wrong = |fault: &str| {
        let cause = format!("the route `{}` is wrong: {fault}", path_text());
        let remedy = "list each node from source to target once; in a table, join them by `>`";
        place.error(cause, remedy)
    };
    if nodes.len() > network.node_count() {
        return Err(wrong("it visits a node twice"));
    }
    let mut routes = vec![Route::new()];
    for hop in nodes.windows(2) {
        routes = extended(&routes, Ends::new(hop[0], hop[1]), network);
        if routes.is_empty() {
            let from = network.name(hop[0]);
            let to = network.name(hop[1]);
            return Err(wrong(&format!("no link leads from `{from}` to `{to}`")));
        }
        if routes.len() > MAX_ROUTES_PER_ROW {
            let path = path_text();
            return Err(place.error(
                format!("parallel links turn `{path}` into more than {MAX_ROUTES_PER_ROW} routes"),
                "merge parallel links, or let the routes be computed",
            ));
        }
    }
    // The routes all visit the same nodes, so one stands for the others.
    match network.route_fault(ends, &routes[0]) {
        Some(fault) => Err(wrong(&fault)),
        None => Ok(routes),
    }
}

/// Each of `routes`, continued by each link that makes the `hop`.
fn extended(routes: &[Route], hop: Ends, network: &Network) -> Vec<Route> {
    let mut longer = Vec::new();
    for route in routes {
        for link in network.parallel_links(hop) {
            longer.push([route.as_slice(), &[link]].concat());
        }
    }
    longer
}
