//! What `links.csv` shows: the utilization of all links, and the busiest in a table and on a
//! picture of the network.

use std::collections::BTreeMap;

use super::chart::{
    Content, Figure, Mark, PERCENT, PageTable, Picture, Scale, ScaleKind, SeriesStyle,
};
use super::event::MOST_LINKS;
use super::focus::Focus;
use super::results::{Results, number};
use crate::error::Result;
use crate::network::{Link, LinkId, Network, Nodes, Position};
use crate::picture::{self, LinkLoads};

const BUSIEST_LISTED: usize = 10;
/// No more than this share of the links is marked as the busiest.
const MOST_MARKED_SHARE: f64 = 0.25;

/// A link over the runs of one sweep point.
struct LinkRecord {
    source: String,
    target: String,
    length_km: Option<f64>,
    /// Over the runs in which it is defined.
    utilization_sum: f64,
    run_count: f64,
}

/// The network of one sweep point, with the mean utilization of its links.
struct LoadedNetwork {
    network: Network,
    loads: LinkLoads,
}

impl LoadedNetwork {
    /// `nodes` has those with coordinates.
    fn of(records: BTreeMap<usize, LinkRecord>, mut nodes: Nodes) -> Self {
        let mut links = Vec::new();
        let mut shares = Vec::new();
        for record in records.into_values() {
            links.push(Link {
                source: nodes.intern(&record.source),
                target: nodes.intern(&record.target),
                length: record.length_km,
                ..Link::default()
            });
            shares
                .push((record.run_count > 0.0).then(|| record.utilization_sum / record.run_count));
        }
        Self {
            network: Network::new(nodes, links),
            loads: LinkLoads {
                shares,
                overall: None,
            },
        }
    }

    fn percent_of(&self, link: LinkId) -> f64 {
        PERCENT * self.loads.shares[link].unwrap_or_default()
    }
}

pub fn plot(results: &Results, focus: &Focus, content: &mut Content) -> Result<()> {
    let networks = read_networks(results, focus)?;
    let figure = Figure {
        name: "link-utilization",
        title: "Link utilization",
        caption: "The mean over time and replications.",
        y: Scale::new("Utilization (% of capacity)", ScaleKind::FromZero),
    };
    let x = Scale::new("Link (rank, busiest first)", ScaleKind::Counted);
    focus.plot(content, figure, x, SeriesStyle::Line, |position| {
        let loaded = &networks[position];
        (1..)
            .zip(loaded.loads.busiest())
            .map(|(rank, link)| Mark::at(f64::from(rank), loaded.percent_of(link)))
            .collect()
    });

    let Some((focused, loaded)) = focus.points.first().zip(networks.first()) else {
        return Ok(());
    };
    let mut heading = "The busiest links".to_owned();
    if !results.keys.is_empty() {
        heading += &format!(" ({})", results.points[focused.point].name());
    }
    draw_busiest(loaded, &heading, content);
    content.tables.push(table_of_busiest(loaded, heading));
    Ok(())
}

/// One for each point in focus.
fn read_networks(results: &Results, focus: &Focus) -> Result<Vec<LoadedNetwork>> {
    let mut links: Vec<BTreeMap<usize, LinkRecord>> = focus.empty_data();
    // The first release wrote no lengths.
    let has_lengths = results.has_column("links.csv", "length_km");
    let length_column = if has_lengths { "length_km" } else { "link" };
    let columns = ["link", "source", "target", "utilization", length_column];
    results.scan("links.csv", columns, |row| {
        let Some(position) = focus.position_of(row.point) else {
            return;
        };
        let [link, source, target, utilization, length_km] = row.cells;
        let entry = links[position].entry(number(link) as usize);
        let record = entry.or_insert_with(|| LinkRecord {
            source: source.to_owned(),
            target: target.to_owned(),
            length_km: Some(number(length_km)).filter(|&km| has_lengths && km >= 0.0),
            utilization_sum: 0.0,
            run_count: 0.0,
        });
        let utilization = number(utilization);
        if !utilization.is_nan() {
            record.utilization_sum += utilization;
            record.run_count += 1.0;
        }
    })?;

    let mut nodes: Vec<Nodes> = focus.empty_data();
    results.scan("nodes.csv", ["node", "x", "y"], |row| {
        if let Some(position) = focus.position_of(row.point) {
            let [name, x, y] = row.cells;
            let node = nodes[position].intern(name);
            nodes[position].place(
                node,
                Position {
                    longitude: number(x),
                    latitude: number(y),
                },
            );
        }
    })?;
    let networks = links.into_iter().zip(nodes);
    Ok(networks
        .map(|(links, nodes)| LoadedNetwork::of(links, nodes))
        .collect())
}

fn draw_busiest(loaded: &LoadedNetwork, title: &str, content: &mut Content) {
    let LoadedNetwork { network, loads } = loaded;
    let mut busiest = loads.busiest();
    if busiest.is_empty() || network.links().len() > MOST_LINKS {
        return;
    }
    let most_marked = (MOST_MARKED_SHARE * busiest.len() as f64).ceil() as usize;
    busiest.truncate(most_marked.min(BUSIEST_LISTED));
    let spots = picture::arrange(network, network.nodes());
    content.pictures.push(Picture {
        name: "busiest-links".to_owned(),
        title: title.to_owned(),
        caption: "The mean over time and replications. A link runs on the right-hand side of the \
                  way to its target."
            .to_owned(),
        svg: picture::busiest_links(network, &spots, &loads.shares, &busiest),
        is_wide: false,
    });
}

fn table_of_busiest(loaded: &LoadedNetwork, heading: String) -> PageTable {
    let network = &loaded.network;
    let row = |link: LinkId| {
        let Link { source, target, .. } = network.links()[link];
        let name = format!("{} → {}", network.name(source), network.name(target));
        vec![name, format!("{:.1}", loaded.percent_of(link))]
    };
    let busiest = loaded.loads.busiest().into_iter().take(BUSIEST_LISTED);
    PageTable {
        heading,
        titles: vec!["link".to_owned(), "utilization %".to_owned()],
        rows: busiest.map(row).collect(),
    }
}
