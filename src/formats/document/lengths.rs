//! Link lengths: the file's, else great-circle distances, else weights.

use super::draft::GraphDraft;
use super::items::ResolvedEdge;
use crate::formats::Notes;
use crate::network::Position;

const EARTH_RADIUS_KM: f64 = 6371.0;
const METRES_PER_KM: f64 = 1e3;
pub const NOT_GEOGRAPHIC: &str = "the coordinates are not geographic, so they give no lengths";

/// The length of each edge in km, where one can be had.
pub fn of(draft: &GraphDraft, edges: &[ResolvedEdge<'_>], notes: &mut Notes) -> Vec<Option<f64>> {
    let mut lengths: Vec<Option<f64>> = edges.iter().map(|edge| edge.stated.length).collect();
    let unstated = count_missing(&lengths);
    if unstated > 0 && are_geographic(draft, notes) {
        for (length, edge) in lengths.iter_mut().zip(edges) {
            if length.is_none()
                && let Some(from) = draft.nodes[edge.ends.source].position
                && let Some(to) = draft.nodes[edge.ends.target].position
            {
                *length = Some(great_circle(from, to));
            }
        }
    }
    let all = edges.len();
    let missing = count_missing(&lengths);
    let has_only_weights = unstated == all && edges.iter().all(|edge| edge.stated.weight.is_some());
    if missing > 0 && has_only_weights {
        let text = "the links have weights but no lengths, so a weight is taken as a length in km";
        notes.assume(&draft.file, text);
        return edges.iter().map(|edge| edge.stated.weight).collect();
    }
    let computed = unstated - missing;
    if computed > 0 {
        let text = format!("{computed} of {all} lengths are great-circle distances");
        notes.assume(&draft.file, text);
    }
    if missing > 0 && missing < all {
        let text = format!("{missing} of {all} links have no length, so only hops are counted");
        notes.assume(&draft.file, text);
    }
    lengths
}

fn count_missing(lengths: &[Option<f64>]) -> usize {
    lengths.iter().filter(|length| length.is_none()).count()
}

/// Whether the positions of the nodes are longitudes and latitudes. Where that is a guess, or
/// contradicts the file, a note says so.
fn are_geographic(draft: &GraphDraft, notes: &mut Notes) -> bool {
    let positions = || draft.nodes.iter().filter_map(|node| node.position);
    if positions().next().is_none() {
        return false;
    }
    if draft.says_geographic {
        for node in &draft.nodes {
            if let Some(position) = node.position
                && position.is_off_earth()
            {
                let Position {
                    longitude,
                    latitude,
                } = position;
                let text = format!(
                    "longitude {longitude} and latitude {latitude} are not on Earth, \
                     so no coordinates are used; are they swapped?"
                );
                notes.warn(&node.place, text);
                return false;
            }
        }
        return true;
    }
    let is_plausible = Position::seem_geographic(positions());
    let text = if is_plausible {
        "the coordinates are taken as longitude and latitude, in whose range they are"
    } else {
        NOT_GEOGRAPHIC
    };
    notes.assume(&draft.file, text);
    is_plausible
}

/// The distance in km, by the haversine formula.
fn great_circle(from: Position, to: Position) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let cosines = from.latitude.to_radians().cos() * to.latitude.to_radians().cos();
    let east_west = cosines * haversine(to.longitude - from.longitude);
    let north_south = haversine(to.latitude - from.latitude);
    let half_angle = (north_south + east_west).sqrt().min(1.0).asin();
    let km = 2.0 * EARTH_RADIUS_KM * half_angle;
    // Whole metres, so that the last bits of a platform's sine break no ties between routes.
    (km * METRES_PER_KM).round() / METRES_PER_KM
}
