//! The links that `--drain` names, and the check that a plan leaves them empty.

use crate::connections::{Fabric, State, Step};
use crate::error::{Place, Result, nearest};
use crate::network::{Ends, LinkId, Network, NodeId, route_names};

const FORM: &str = "write a link's position in the state's `links`, from 0, or 'a>b' with the \
    quotes, without which the shell takes `>b` for a file to write";

/// The links of all `texts`, as [`with_partners`] gives them.
pub fn named(texts: &[String], fabric: &Fabric) -> Result<Vec<LinkId>> {
    let mut links = Vec::new();
    for text in texts {
        links.extend(links_of(text, &fabric.network)?);
    }
    Ok(with_partners(&links, fabric))
}

/// In order and each once. Under `duplex` a link is only empty if its reverse is, so that is added.
pub fn with_partners(links: &[LinkId], fabric: &Fabric) -> Vec<LinkId> {
    let all = fabric.network.link_ids();
    all.filter(|&link| fabric.holds(links, link)).collect()
}

/// The names of the connections that use any of the links after the steps.
pub fn users_after(state: &State, steps: &[Step], links: &[LinkId]) -> Vec<String> {
    let placed = state.connections.iter().zip(state.placements_after(steps));
    placed
        .filter(|(_, placement)| placement.route.iter().any(|link| links.contains(link)))
        .map(|(connection, _)| connection.name().into_owned())
        .collect()
}

fn links_of(text: &str, network: &Network) -> Result<Vec<LinkId>> {
    let place = Place::new(format_args!("--drain {text}"));
    if let Ok(number) = text.parse() {
        let link = LinkId::new(number);
        return match network.link_fault(link) {
            Some(fault) => Err(place.error(fault, FORM)),
            None => Ok(vec![link]),
        };
    }
    let [source, target] = &route_names(text)[..] else {
        return Err(place.error("it is neither a link number nor two nodes, as in a>b", FORM));
    };
    let ends = Ends::new(
        node_named(source, network, &place)?,
        node_named(target, network, &place)?,
    );
    let links: Vec<LinkId> = network.parallel_links(ends).collect();
    if links.is_empty() {
        let cause = format!("no link leads from `{source}` to `{target}`");
        return Err(place.error(cause, links_from(ends.source, network)));
    }
    Ok(links)
}

fn node_named(name: &str, network: &Network, place: &Place) -> Result<NodeId> {
    network.nodes().id(name).ok_or_else(|| {
        let names = network.nodes().names().iter().map(String::as_str);
        let remedy = match nearest(name, names) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "use a name from the state's `nodes`".to_owned(),
        };
        place.error(format!("the state has no node `{name}`"), remedy)
    })
}

/// A remedy that lists the links out of a node.
fn links_from(node: NodeId, network: &Network) -> String {
    let outgoing = network.outgoing(node).iter();
    let texts: Vec<String> = outgoing.map(|&(link, _)| network.link_text(link)).collect();
    if texts.is_empty() {
        return "links are directed, and none leaves that node; name another".to_owned();
    }
    format!("choose among {}", texts.join(", "))
}
