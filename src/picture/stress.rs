//! Lays out a network that has no coordinates, by stress majorization (Gansner, Koren and North).
//!
//! Each pair of nodes would like to be as far apart as the shortest path between them is long. A
//! round moves one node after the other to where its pairs want it on average, and near pairs count
//! most. The start comes from classical scaling, so nothing is random. With lengths in km, the
//! result resembles the map, but may be turned or mirrored.

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};

use super::canvas::Point;
use crate::network::Network;

/// More rounds settle the layout better. Large networks get fewer, as a round visits all pairs.
const MOST_ROUNDS: usize = 300;
const LEAST_ROUNDS: usize = 10;
const PAIR_VISITS: usize = 30_000_000;
const SCALING_ROUNDS: usize = 60;
/// Parts that no link joins are this many times as far apart as any other nodes.
const DISTANCE_BETWEEN_PARTS: f64 = 1.2;
/// As a share of the mean length, it is added to each link, so that no short one vanishes.
const ADDED_LENGTH: f64 = 0.5;
/// Moves a node off the line, or off another node, that scaling has put it on.
const NUDGE: f64 = 0.02;

pub fn lay_out(network: &Network) -> Vec<Point> {
    let distances = distances(network);
    let node_count = distances.len();
    let mut points = classical_scaling(&distances);
    for (index, point) in points.iter_mut().enumerate() {
        *point = *point + Point::new(scatter(index), scatter(index + node_count)) * NUDGE;
    }
    let rounds = (PAIR_VISITS / node_count.pow(2).max(1)).clamp(LEAST_ROUNDS, MOST_ROUNDS);
    for _ in 0..rounds {
        for node in 0..node_count {
            points[node] = wanted_point(node, &points, &distances[node]);
        }
    }
    points
}

/// Between all pairs, whatever the directions of the links. A link is about 1 long.
fn distances(network: &Network) -> Vec<Vec<f64>> {
    let total_length: f64 = network.link_ids().map(|link| network.length(link)).sum();
    let mean_length = total_length / network.links().len() as f64;
    let goes_by_length = network.has_lengths() && mean_length.is_normal();
    let mut graph = UnGraph::<(), f64>::default();
    let nodes: Vec<NodeIndex> = network.node_ids().map(|_| graph.add_node(())).collect();
    for (id, link) in network.links_with_ids() {
        let length = if goes_by_length {
            network.length(id) / mean_length + ADDED_LENGTH
        } else {
            1.0
        };
        graph.add_edge(nodes[link.source], nodes[link.target], length);
    }

    let mut distances = vec![vec![f64::NAN; nodes.len()]; nodes.len()];
    let mut longest: f64 = 1.0;
    for (&source, row) in nodes.iter().zip(&mut distances) {
        for (target, distance) in dijkstra(&graph, source, None, |edge| *edge.weight()) {
            row[target.index()] = distance;
            longest = longest.max(distance);
        }
    }
    for distance in distances
        .iter_mut()
        .flatten()
        .filter(|distance| distance.is_nan())
    {
        *distance = DISTANCE_BETWEEN_PARTS * longest;
    }
    distances
}

/// The two main axes of the doubly centred matrix of squared distances, by power iteration.
fn classical_scaling(distances: &[Vec<f64>]) -> Vec<Point> {
    let xs = main_axis(distances, 0, &[]);
    let ys = main_axis(distances, distances.len(), &xs);
    xs.iter().zip(ys).map(|(&x, y)| Point::new(x, y)).collect()
}

/// The coordinates along the main axis that is square to the `earlier` one.
fn main_axis(distances: &[Vec<f64>], first_scatter: usize, earlier: &[f64]) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let earlier_size = dot(earlier, earlier).max(f64::MIN_POSITIVE);
    let mut axis: Vec<f64> = (first_scatter..)
        .take(distances.len())
        .map(scatter)
        .collect();
    let mut spread = 0.0;
    for _ in 0..SCALING_ROUNDS {
        centre(&mut axis);
        let weigh = |row: &Vec<f64>| {
            let terms = row.iter().zip(&axis);
            terms
                .map(|(distance, x)| -0.5 * distance * distance * x)
                .sum()
        };
        axis = distances.iter().map(weigh).collect();
        centre(&mut axis);
        let along_earlier = dot(&axis, earlier) / earlier_size;
        for (x, of_earlier) in axis.iter_mut().zip(earlier) {
            *x -= along_earlier * of_earlier;
        }
        spread = dot(&axis, &axis).sqrt();
        for x in &mut axis {
            *x /= spread.max(f64::MIN_POSITIVE);
        }
    }
    axis.iter().map(|x| x * spread.sqrt()).collect()
}

fn centre(values: &mut [f64]) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    for value in values {
        *value -= mean;
    }
}

fn wanted_point(node: usize, points: &[Point], distances: &[f64]) -> Point {
    let mut sum = Point::default();
    let mut total_weight = 0.0;
    for (other, (&point, &distance)) in points.iter().zip(distances).enumerate() {
        let away = points[node] - point;
        if other == node || away.length() == 0.0 {
            continue;
        }
        let weight = 1.0 / (distance * distance);
        sum = sum + (point + away * (distance / away.length())) * weight;
        total_weight += weight;
    }
    if total_weight == 0.0 {
        return points[node];
    }
    sum * (1.0 / total_weight)
}

/// A number from -0.5 to 0.5 that follows no pattern of the indexes.
pub fn scatter(index: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    ((index + 1).pow(2) as f64 * GOLDEN_RATIO).fract() - 0.5
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::testing::directed;

    #[test]
    fn a_ring_becomes_a_regular_polygon() {
        let links: Vec<(usize, usize)> = (0..12).map(|node| (node, (node + 1) % 12)).collect();
        let points = lay_out(&directed(12, &links));
        let centre = points
            .iter()
            .fold(Point::default(), |sum, &point| sum + point)
            * (1.0 / 12.0);
        let radius = (points[0] - centre).length();
        for (from, to) in links {
            assert!(((points[from] - centre).length() / radius - 1.0).abs() < 0.01);
            // A side of a regular polygon with 12 corners.
            let side = 2.0 * radius * 15_f64.to_radians().sin();
            assert!(((points[from] - points[to]).length() / side - 1.0).abs() < 0.01);
        }
    }

    #[test]
    fn twins_and_lone_nodes_get_points_of_their_own() {
        let points = lay_out(&directed(6, &[(0, 1), (0, 2), (0, 3)]));
        for (index, &point) in points.iter().enumerate() {
            assert!(
                points[..index]
                    .iter()
                    .all(|&other| (other - point).length() > 0.5)
            );
        }
    }
}
