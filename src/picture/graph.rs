//! Draws a network, with each link in the colour of its load.
//!
//! A link runs on the right-hand side of the way from its source to its target, as a car would. So
//! the two directions lie side by side, and parallel links further out.

use std::collections::HashMap;

use super::arrangement::bounding_box;
use super::canvas::{Anchor, Canvas, Font, Frame, Point, Stroke, shorten};
use super::palette::{self, FAINT_INK, LOAD_COLOURS};
use crate::network::{LinkId, Network, NodeId};
use crate::rerouting::narration::route_in_words;

/// Around the nodes, for their names.
const MARGIN: Point = Point::new(34.0, 20.0);
const MOST_NAME_CHARACTERS: usize = 16;
/// Between the two directions of a link.
const LANE_GAP: f64 = 0.6;
/// How many times as wide as a link the band is that marks it.
const BAND_WIDTH: f64 = 3.2;

/// Sizes shrink as the nodes get more, between these limits.
const NODE_RADII: (f64, f64) = (1.5, 5.5);
const LINK_WIDTHS: (f64, f64) = (0.7, 3.0);
const FONT_SIZES: (f64, f64) = (8.0, 12.0);
/// At this distance between neighbouring nodes, all has its largest size.
const AMPLE_SPACING: f64 = 75.0;
/// Links get thinner if a node has more of them on average.
const USUAL_DEGREE: f64 = 3.5;

/// Where a name can stand, as seen from its node.
const SIDES: [Point; 8] = [
    Point::new(0.0, -1.0),
    Point::new(0.0, 1.0),
    Point::new(1.0, 0.0),
    Point::new(-1.0, 0.0),
    Point::new(0.9, -0.9),
    Point::new(-0.9, -0.9),
    Point::new(0.9, 0.9),
    Point::new(-0.9, 0.9),
];

const LEGEND_FONT: Font = Font {
    colour: FAINT_INK,
    ..Font::of_size(12.0)
};
const SWATCH: Point = Point::new(30.0, 9.0);

struct Band {
    link: LinkId,
    colour: &'static str,
}

/// The geometry of a network in a frame.
pub struct Graph<'a> {
    network: &'a Network,
    frame: Frame,
    /// By node.
    centres: Vec<Point>,
    /// By link: where it starts and ends.
    lines: Vec<[Point; 2]>,
    bands: Vec<Band>,
    node_radius: f64,
    link_width: f64,
    font: Font,
}

impl<'a> Graph<'a> {
    /// The height at which the `spots` of the nodes fill a frame of this width.
    pub fn natural_height(spots: &[Point], width: f64) -> f64 {
        let (_, size) = bounding_box(spots);
        (width - 2.0 * MARGIN.x) * size.y / size.x.max(f64::MIN_POSITIVE) + 2.0 * MARGIN.y
    }

    pub fn new(network: &'a Network, spots: &[Point], frame: Frame) -> Self {
        let (_, size) = bounding_box(spots);
        let room = Point::new(frame.width, frame.height) - MARGIN * 2.0;
        let longest_scale = room.x.max(room.y);
        let scale = (room.x / size.x).min(room.y / size.y).min(longest_scale);
        let centre_of = |&spot: &Point| frame.centre() + (spot - size * 0.5) * scale;
        let centres: Vec<Point> = spots.iter().map(centre_of).collect();

        let spacing = (room.x * room.y / centres.len().max(1) as f64).sqrt();
        let sized = |(least, most): (f64, f64)| (most * spacing / AMPLE_SPACING).clamp(least, most);
        let density = network.links().len() as f64 / centres.len().max(1) as f64;
        let thinning = (USUAL_DEGREE / density).min(1.0).sqrt();
        let link_width = thinning * sized(LINK_WIDTHS);
        let mut lanes_taken = HashMap::new();
        let mut lines = Vec::new();
        for link in network.links() {
            let lane: &mut f64 = lanes_taken.entry(link.ends()).or_default();
            let way = centres[link.target] - centres[link.source];
            let rightwards = Point::new(-way.y, way.x) * (1.0 / way.length().max(1.0));
            let shift = rightwards * ((*lane + 0.5) * (link_width + LANE_GAP));
            lines.push([centres[link.source] + shift, centres[link.target] + shift]);
            *lane += 1.0;
        }
        Self {
            network,
            frame,
            centres,
            lines,
            bands: Vec::new(),
            node_radius: sized(NODE_RADII),
            link_width,
            font: Font::of_size(sized(FONT_SIZES)).anchored(Anchor::Middle),
        }
    }

    /// Marks some links by a band around them, when the graph is drawn.
    pub fn mark(&mut self, links: &[LinkId], colour: &'static str) {
        self.bands
            .extend(links.iter().map(|&link| Band { link, colour }));
    }

    /// `shares` has the load of each link, or `None` if it is out of service.
    pub fn draw(&self, canvas: &mut Canvas, shares: &[Option<f64>]) {
        // Marked links come last, as parallel ones would hide their bands.
        let is_marked = |link: &LinkId| self.bands.iter().any(|band| band.link == *link);
        let links = LinkId::enumerate(&self.lines).map(|(link, _)| link);
        let (marked, plain): (Vec<LinkId>, Vec<LinkId>) = links.partition(is_marked);
        self.draw_links(canvas, &plain, shares);
        for band in &self.bands {
            let [from, to] = self.lines[band.link];
            canvas.line(
                from,
                to,
                Stroke::solid(band.colour, BAND_WIDTH * self.link_width),
            );
        }
        self.draw_links(canvas, &marked, shares);
        for node in self.network.node_ids() {
            canvas.node(
                self.centres[node],
                self.node_radius,
                self.network.name(node),
            );
        }
        self.draw_names(canvas);
    }

    fn draw_links(&self, canvas: &mut Canvas, links: &[LinkId], shares: &[Option<f64>]) {
        for &link in links {
            let [from, to] = self.lines[link];
            let name = route_in_words(self.network, &[link]);
            let tooltip = match shares[link] {
                Some(share) => format!("{name}: {:.0}% full", 100.0 * share),
                None => format!("{name}: out of service"),
            };
            let stroke = Stroke {
                colour: palette::of_load(shares[link]),
                width: self.link_width,
                is_dashed: shares[link].is_none(),
            };
            canvas.link(link.index(), from, to, stroke, &tooltip);
        }
    }

    /// A name goes to the side of its node that is farthest from its links, of those where it
    /// covers no node and no other name. If there is none, only the tooltip has it.
    fn draw_names(&self, canvas: &mut Canvas) {
        let around = |centre: Point, size: Point| Frame {
            left: centre.x - size.x / 2.0,
            top: centre.y - size.y / 2.0,
            width: size.x,
            height: size.y,
        };
        let node_size = Point::new(2.0, 2.0) * self.node_radius;
        let mut taken: Vec<Frame> = self
            .centres
            .iter()
            .map(|&centre| around(centre, node_size))
            .collect();
        for node in self.network.node_ids() {
            let name = shorten(self.network.name(node), MOST_NAME_CHARACTERS);
            let size = Point::new(self.font.width_of(&name), self.font.size);
            let reach = (size + node_size) * 0.5 + Point::new(2.0, 1.0);
            let places = self.sides_of(node).map(|side| {
                let offset = Point::new(side.x * reach.x, side.y * reach.y);
                self.within_frame(around(self.centres[node] + offset, size))
            });
            let is_free = |place: &Frame| !taken.iter().any(|other| other.overlaps(*place));
            if let Some(place) = places.into_iter().find(is_free) {
                // Letters reach about a fifth of their size below the baseline.
                let baseline = place.bottom() - 0.2 * self.font.size;
                canvas.label(Point::new(place.centre().x, baseline), &name, self.font);
                taken.push(place);
            }
        }
    }

    /// The most open side first.
    fn sides_of(&self, node: NodeId) -> [Point; SIDES.len()] {
        let exits = self.network.outgoing(node).iter();
        let ways: Vec<Point> = exits
            .map(|&(_, next)| self.centres[next] - self.centres[node])
            .collect();
        let nearness_to_a_link = |side: &Point| {
            let cosine =
                |way: &Point| (side.x * way.x + side.y * way.y) / (side.length() * way.length());
            ways.iter().map(cosine).fold(-1.0, f64::max)
        };
        let mut sides = SIDES;
        sides.sort_by(|a, b| nearness_to_a_link(a).total_cmp(&nearness_to_a_link(b)));
        sides
    }

    fn within_frame(&self, place: Frame) -> Frame {
        let left = place.left.min(self.frame.right() - place.width);
        Frame {
            left: left.max(self.frame.left),
            ..place
        }
    }
}

/// The colours of the loads, from `start` on the baseline to the right. Returns where it ends.
pub fn draw_legend(canvas: &mut Canvas, start: Point, title: &str) -> f64 {
    canvas.text(start, title, LEGEND_FONT);
    let first_left = start.x + LEGEND_FONT.width_of(title) + SWATCH.x / 3.0;
    let step_count = LOAD_COLOURS.len();
    let left_of = |step: usize| first_left + SWATCH.x * step as f64;
    for (step, colour) in LOAD_COLOURS.into_iter().enumerate() {
        let swatch = Frame {
            left: left_of(step),
            top: start.y - SWATCH.y,
            width: SWATCH.x,
            height: SWATCH.y,
        };
        canvas.rectangles(&[swatch], colour);
    }
    let tick_font = Font {
        size: 10.0,
        ..LEGEND_FONT.anchored(Anchor::Middle)
    };
    for step in 0..=step_count {
        let at = Point::new(left_of(step), start.y + tick_font.size + 1.0);
        canvas.text(at, &(100 * step / step_count).to_string(), tick_font);
    }
    left_of(step_count + 1)
}

/// One entry of a legend, from `start` on the baseline to the right. Returns where it ends.
pub fn draw_key(canvas: &mut Canvas, start: Point, colour: &'static str, meaning: &str) -> f64 {
    let swatch = Frame {
        left: start.x,
        top: start.y - SWATCH.y,
        width: SWATCH.x / 2.0,
        height: SWATCH.y,
    };
    canvas.rectangles(&[swatch], colour);
    let text_left = swatch.right() + SWATCH.y / 2.0;
    canvas.text(Point::new(text_left, start.y), meaning, LEGEND_FONT);
    text_left + LEGEND_FONT.width_of(meaning) + SWATCH.y
}
