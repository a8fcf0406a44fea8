//! Draws the map of what lies where: a row for each link, and along it the spectrum.
//!
//! In the capacity model a row is a bar of the link's load. With several fibres, a row has a lane
//! for each, and the lightpaths of a wavelength fill them from the top.

use std::collections::HashMap;

use super::canvas::{Anchor, Canvas, Font, Frame, Point, shorten};
use super::palette::{FAINT_INK, FREE, OUT_OF_SERVICE, STAYING};
use crate::connections::{Connection, Fabric, Model, State};
use crate::network::LinkId;

const AXIS_FONT: Font = Font {
    colour: FAINT_INK,
    ..Font::of_size(12.0).anchored(Anchor::Middle)
};
/// Under the rows, for the ticks and the title of the axis.
pub const AXIS_HEIGHT: f64 = 36.0;
const MOST_TICKS: usize = 6;
/// Rows that are lower than this have no names.
const LEAST_NAMED_HEIGHT: f64 = 7.0;
const LARGEST_NAME_SIZE: f64 = 11.0;
const MOST_NAME_CHARACTERS: usize = 14;
/// Left of the rows, if they have no names.
const TITLE_WIDTH: f64 = 34.0;
/// Between rows and between blocks, as a share of a row's height or of a channel's width.
const GAP_SHARE: f64 = 0.14;
const WIDEST_GAP: f64 = 1.0;

/// The links that have a row. Under `duplex`, one row stands for both directions.
pub fn rows(fabric: &Fabric) -> Vec<LinkId> {
    fabric.pools().collect()
}

pub fn axis_title(model: &Model) -> &'static str {
    match model {
        Model::Capacity => "Load (% of the link's capacity)",
        Model::Wavelength { .. } => "Wavelength",
        Model::Flexgrid(_) => "Slot",
    }
}

/// Each label of the axis, with its place as a share of a row.
pub fn ticks(fabric: &Fabric) -> Vec<(usize, f64)> {
    if !fabric.model.is_optical() {
        return (0..=100)
            .step_by(25)
            .map(|percent| (percent, percent as f64 / 100.0))
            .collect();
    }
    let count = fabric.channels();
    let round_steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
    let mut coarse_enough = round_steps.filter(|step| count.div_ceil(*step) <= MOST_TICKS);
    let channels = (0..count).step_by(coarse_enough.next().unwrap_or(count));
    channels
        .map(|channel| (channel, (channel as f64 + 0.5) / count as f64))
        .collect()
}

/// `is_moved` says for each connection whether it gets the colour of the `movers`.
pub fn draw(
    canvas: &mut Canvas,
    state: &State,
    is_moved: &[bool],
    movers: &'static str,
    frame: Frame,
) {
    let fabric = &*state.fabric;
    let mut map = Map::new(fabric, frame);
    map.draw_rows(canvas);
    map.draw_axis(canvas);

    // Those that stay come first, so that they lie alike before and after.
    let mut staying = [Vec::new(), Vec::new()];
    for (index, connection) in state.connections.iter().enumerate() {
        if !is_moved[index] {
            let shade = if fabric.model.is_optical() {
                index % STAYING.len()
            } else {
                0
            };
            staying[shade].extend(map.add(connection));
        }
    }
    for (blocks, colour) in staying.iter().zip(STAYING) {
        canvas.rectangles(blocks, colour);
    }
    let connections = state.connections.iter().zip(is_moved);
    let moved = connections.filter(|(_, is_moved)| **is_moved);
    let blocks: Vec<Frame> = moved
        .flat_map(|(connection, _)| map.add(connection))
        .collect();
    canvas.rectangles(&blocks, movers);
}

struct Map<'a> {
    fabric: &'a Fabric,
    /// Of the rows alone.
    frame: Frame,
    links: Vec<LinkId>,
    row_of: HashMap<LinkId, usize>,
    row_height: f64,
    /// Empty if the rows are too low for names.
    names: Vec<String>,
    name_font: Font,
    /// By link and channel: how much of it the connections so far take, from 0 to 1.
    filled: HashMap<(LinkId, usize), f64>,
}

impl<'a> Map<'a> {
    fn new(fabric: &'a Fabric, whole: Frame) -> Self {
        let links = rows(fabric);
        let height = whole.height - AXIS_HEIGHT;
        let row_height = height / links.len().max(1) as f64;
        let name_font = Font {
            size: row_height.min(LARGEST_NAME_SIZE),
            ..AXIS_FONT.anchored(Anchor::End)
        };
        let mut names = Vec::new();
        if row_height >= LEAST_NAMED_HEIGHT {
            names.extend(links.iter().map(|&link| row_name(fabric, link)));
        }
        let name_widths = names
            .iter()
            .map(|name| name_font.width_of(name) + name_font.size);
        let margin = name_widths.fold(TITLE_WIDTH, f64::max);
        Self {
            fabric,
            frame: Frame {
                left: whole.left + margin,
                top: whole.top,
                width: whole.width - margin,
                height,
            },
            row_of: links.iter().copied().zip(0..).collect(),
            links,
            row_height,
            names,
            name_font,
            filled: HashMap::new(),
        }
    }

    fn row(&self, link: LinkId) -> Frame {
        let gap = (GAP_SHARE * self.row_height).min(WIDEST_GAP);
        Frame {
            top: self.frame.top + self.row_height * self.row_of[&link] as f64,
            height: self.row_height - gap,
            ..self.frame
        }
    }

    fn draw_rows(&self, canvas: &mut Canvas) {
        for (is_in_service, colour) in [(true, FREE), (false, OUT_OF_SERVICE)] {
            let links = self
                .links
                .iter()
                .filter(|&&link| self.fabric.is_in_service(link) == is_in_service);
            let rows: Vec<Frame> = links.map(|&link| self.row(link)).collect();
            canvas.rectangles(&rows, colour);
        }
        let names_end = self.frame.left - self.name_font.size / 2.0;
        for (&link, name) in self.links.iter().zip(&self.names) {
            let baseline = self.row(link).centre().y + self.name_font.size / 3.0;
            canvas.text(Point::new(names_end, baseline), name, self.name_font);
        }
        if self.names.is_empty() {
            let font = AXIS_FONT.anchored(Anchor::End);
            let at = Point::new(self.frame.left - font.size / 4.0, self.frame.centre().y);
            canvas.text(at, &self.links.len().to_string(), font);
            canvas.text(at + Point::new(0.0, font.size), "links", font);
        }
    }

    fn draw_axis(&self, canvas: &mut Canvas) {
        let baseline = self.frame.bottom() + AXIS_FONT.size + 2.0;
        for (label, share) in ticks(self.fabric) {
            let at = Point::new(self.frame.left + share * self.frame.width, baseline);
            canvas.text(at, &label.to_string(), AXIS_FONT);
        }
        let at = Point::new(self.frame.centre().x, baseline + AXIS_FONT.size + 4.0);
        canvas.text(at, axis_title(&self.fabric.model), AXIS_FONT);
    }

    /// Books a connection, and returns its block on each of its links.
    fn add(&mut self, connection: &Connection) -> Vec<Frame> {
        let fabric = self.fabric;
        let placement = &connection.placement;
        let span = fabric
            .span(connection.bandwidth, &placement.route)
            .unwrap_or_default();
        let channel_width = self.frame.width / fabric.channels() as f64;
        let mut blocks = Vec::new();
        for link in fabric.pools_of(&placement.route) {
            let capacity = fabric.usable_capacity(link).divided_by(fabric.channels());
            let share = span.share.to_f64() / capacity.to_f64();
            let row = self.row(link);
            let filled = self.filled.entry((link, placement.channel)).or_default();
            blocks.push(if fabric.model.is_optical() {
                let gap = (GAP_SHARE * channel_width).min(WIDEST_GAP);
                Frame {
                    left: row.left + channel_width * placement.channel as f64,
                    top: row.top + row.height * *filled,
                    width: channel_width * span.width as f64 - gap,
                    height: row.height * share,
                }
            } else {
                Frame {
                    left: row.left + row.width * *filled,
                    width: row.width * share,
                    ..row
                }
            });
            *filled += share;
        }
        blocks
    }
}

pub fn row_name(fabric: &Fabric, link: LinkId) -> String {
    let network = &fabric.network;
    let ends = network.links()[link].ends();
    let [source, target] =
        [ends.source, ends.target].map(|node| shorten(network.name(node), MOST_NAME_CHARACTERS));
    let arrow = if fabric.duplex { '↔' } else { '→' };
    format!("{source} {arrow} {target}")
}
