//! The page that plays a plan. It needs no other file.
//!
//! The network is drawn here, and `player.js` recolours it. That script draws the map itself, as a
//! browser is slow with tens of thousands of SVG elements. Every sentence and every bandwidth comes
//! from here.

use serde::Serialize;
use serde_json::json;

use super::canvas::{Canvas, Frame, Point};
use super::figure::graph_height;
use super::graph::{Graph, draw_legend};
use super::loads::LinkLoads;
use super::story::Story;
use super::{palette, spectrum};
use crate::connections::{Connection, Fabric, Placement};
use crate::network::LinkId;
use crate::rerouting::narration::{self, route_in_words};

const TEMPLATE: &str = include_str!("page.html");
const SCRIPT: &str = include_str!("player.js");
const GRAPH_WIDTH: f64 = 680.0;
const LEGEND_HEIGHT: f64 = 36.0;

/// What a connection takes in one placement.
#[derive(Serialize)]
struct Claim<'a> {
    route: &'a [LinkId],
    channel: usize,
    /// In channels.
    width: usize,
    /// Of each channel.
    amount: f64,
}

impl<'a> Claim<'a> {
    fn of(fabric: &Fabric, connection: &Connection, placement: &'a Placement) -> Self {
        let span = fabric
            .span(connection.bandwidth, &placement.route)
            .unwrap_or_default();
        Self {
            route: &placement.route,
            channel: placement.channel,
            width: span.width,
            amount: span.share.to_f64(),
        }
    }
}

pub fn page(story: &Story, spots: &[Point]) -> String {
    // The template is cut up first, so that no name can pass for one of its marks.
    let parts: Vec<&str> = TEMPLATE.split("@@").collect();
    let [start, after_graph, after_data, end] = parts[..] else {
        unreachable!("the template has three marks")
    };
    let graph = graph_svg(story, spots);
    // Only a `<` could end the element that holds the data.
    let data = data(story).replace('<', "\\u003c");
    [start, &graph, after_graph, &data, after_data, SCRIPT, end].concat()
}

fn graph_svg(story: &Story, spots: &[Point]) -> String {
    let frame = Frame {
        left: 0.0,
        top: 0.0,
        width: GRAPH_WIDTH,
        height: graph_height(spots, GRAPH_WIDTH),
    };
    let mut graph = Graph::new(story.state.network(), spots, frame);
    let mut canvas = Canvas::default();
    graph.mark(&story.drained, palette::MARKED_LINK);
    canvas.layer("routes");
    graph.draw(&mut canvas, &LinkLoads::of(&story.state).shares);
    let legend_start = Point::new(0.0, frame.bottom() + LEGEND_HEIGHT / 2.0);
    draw_legend(&mut canvas, legend_start, "Load of a link (%)");
    canvas.into_svg(
        frame.width,
        frame.bottom() + LEGEND_HEIGHT,
        "The load of each link",
    )
}

fn data(story: &Story) -> String {
    let state = &story.state;
    let fabric = &*state.fabric;
    let network = state.network();
    let links = network.link_ids().map(|link| {
        json!({
            "name": route_in_words(network, &[link]),
            "rowName": spectrum::row_name(fabric, link),
            "pool": fabric.pool(link),
            "capacity": fabric.capacities[link].to_f64(),
            "usable": fabric.usable_capacity(link).to_f64(),
        })
    });
    let connections = state.connections.iter().map(|connection| {
        json!({
            "name": connection.name(),
            "source": network.name(connection.ends.source),
            "target": network.name(connection.ends.target),
            "claim": Claim::of(fabric, connection, &connection.placement),
        })
    });
    let told_moves = narration::tell(state, story.steps());
    let moves = story.steps().iter().zip(told_moves).map(|(step, told)| {
        let connection = &state.connections[step.connection];
        json!({
            "index": step.connection,
            "claim": Claim::of(fabric, connection, &step.placement),
            "told": told,
        })
    });
    let data = json!({
        "model": fabric.model.name(),
        "isOptical": fabric.model.is_optical(),
        "channels": fabric.channels(),
        "unit": fabric.model.bandwidth_unit(),
        "bandwidth": state.bandwidth().to_f64(),
        "nodeCount": network.node_count(),
        "hasPlan": story.steps.is_some(),
        "drainsLinks": !story.drained.is_empty(),
        "rows": spectrum::rows(fabric),
        "axisTitle": spectrum::axis_title(&fabric.model),
        "ticks": spectrum::ticks(fabric),
        "colours": {
            "loads": palette::LOAD_COLOURS,
            "staying": palette::STAYING,
            "old": palette::OLD_PLACE,
            "new": palette::NEW_PLACE,
            "drained": palette::MARKED_LINK,
            "free": palette::FREE,
            "down": palette::OUT_OF_SERVICE,
            "ink": palette::INK,
        },
        "links": links.collect::<Vec<_>>(),
        "connections": connections.collect::<Vec<_>>(),
        "moves": moves.collect::<Vec<_>>(),
    });
    data.to_string()
}
