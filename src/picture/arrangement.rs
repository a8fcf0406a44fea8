//! Gives each node a spot: by its coordinates where most nodes have some, and else by a layout.

use std::f64::consts::TAU;

use super::canvas::Point;
use super::stress::{self, scatter};
use crate::network::{Network, NodeId, Nodes, Position};

/// The layout takes time and memory for every pair. More nodes than this stand in a circle.
const MOST_NODES_LAID_OUT: usize = 2000;
/// A node without coordinates stands about this far from the middle of its neighbours, as a share
/// of the picture's size.
const OFFSET_OF_UNPLACED: f64 = 0.08;

/// By node, with y running downwards. The longer side of their bounding box is 1. `nodes` are those
/// of the network, perhaps with other positions.
pub fn arrange(network: &Network, nodes: &Nodes) -> Vec<Point> {
    let positions: Vec<Option<Position>> = network
        .node_ids()
        .map(|node| nodes.position(node))
        .collect();
    let points = match projected(&positions) {
        Some(known) => with_unplaced_nodes(network, known),
        None if network.node_count() <= MOST_NODES_LAID_OUT => stress::lay_out(network),
        None => circle(network.node_count()),
    };
    normalised(points)
}

/// `None` unless most nodes have coordinates, and not all the same.
fn projected(positions: &[Option<Position>]) -> Option<Vec<Option<Point>>> {
    let known = || positions.iter().flatten().copied();
    let first = known().next()?;
    if 2 * known().count() <= positions.len() || known().all(|position| position == first) {
        return None;
    }
    let mean_latitude =
        known().map(|position| position.latitude).sum::<f64>() / known().count() as f64;
    // Meridians draw together towards the poles.
    let narrowing = if Position::seem_geographic(known()) {
        mean_latitude.to_radians().cos()
    } else {
        1.0
    };
    // Coordinates may be so large that their differences would overflow.
    let sizes = known().flat_map(|position| [position.longitude.abs(), position.latitude.abs()]);
    let largest = sizes.fold(0.0, f64::max);
    let project = |position: Position| {
        Point::new(
            narrowing * position.longitude / largest,
            -position.latitude / largest,
        )
    };
    Some(
        positions
            .iter()
            .map(|position| position.map(project))
            .collect(),
    )
}

/// Puts each node without a point near its neighbours, from the placed ones outwards.
fn with_unplaced_nodes(network: &Network, mut points: Vec<Option<Point>>) -> Vec<Point> {
    let known: Vec<Point> = points.iter().flatten().copied().collect();
    let (corner, size) = bounding_box(&known);
    let offset = |node: NodeId| {
        let direction = Point::new(
            scatter(node.index()),
            scatter(node.index() + network.node_count()),
        );
        direction * (OFFSET_OF_UNPLACED * size.x.max(size.y))
    };
    loop {
        let mut neighbours = vec![Vec::new(); points.len()];
        for link in network.links() {
            neighbours[link.source].extend(points[link.target]);
            neighbours[link.target].extend(points[link.source]);
        }
        let mut has_placed_any = false;
        for (node, neighbours) in NodeId::enumerate(&neighbours) {
            if points[node].is_none() && !neighbours.is_empty() {
                let sum = neighbours
                    .iter()
                    .fold(Point::default(), |sum, &point| sum + point);
                points[node] = Some(sum * (1.0 / neighbours.len() as f64) + offset(node));
                has_placed_any = true;
            }
        }
        if !has_placed_any {
            let or_corner =
                |(node, point): (NodeId, Option<Point>)| point.unwrap_or(corner + offset(node));
            return NodeId::enumerate(points).map(or_corner).collect();
        }
    }
}

fn circle(count: usize) -> Vec<Point> {
    let angles = (0..count).map(|index| TAU * index as f64 / count as f64);
    angles
        .map(|angle| Point::new(angle.cos(), angle.sin()))
        .collect()
}

/// Its upper left corner, and its size.
pub fn bounding_box(points: &[Point]) -> (Point, Point) {
    let corner = |pick: fn(f64, f64) -> f64| {
        let corners = points.iter().copied();
        corners
            .reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y)))
            .unwrap_or_default()
    };
    (corner(f64::min), corner(f64::max) - corner(f64::min))
}

fn normalised(points: Vec<Point>) -> Vec<Point> {
    let (corner, size) = bounding_box(&points);
    let scale = 1.0 / size.x.max(size.y).max(f64::MIN_POSITIVE);
    points
        .into_iter()
        .map(|point| (point - corner) * scale)
        .collect()
}
