//! Whole pictures, as SVG that is fit for a paper.

use super::canvas::{Anchor, Canvas, Font, Frame, Point};
use super::graph::{Graph, draw_key, draw_legend};
use super::loads::LinkLoads;
use super::palette::{FAINT_INK, MARKED_LINK, NEW_PLACE, OLD_PLACE, STAYING};
use super::spectrum::{self, AXIS_HEIGHT};
use super::story::Story;
use crate::connections::State;
use crate::network::{LinkId, Network};
use crate::stats::round_to_digits;

const COLUMN_WIDTH: f64 = 440.0;
const LONE_COLUMN_WIDTH: f64 = 560.0;
const MARGIN: f64 = 16.0;
const HEADING_HEIGHT: f64 = 42.0;
const LEGEND_HEIGHT: f64 = 36.0;
const TITLE_FONT: Font = Font {
    is_bold: true,
    ..Font::of_size(16.0).anchored(Anchor::Middle)
};
const SUBTITLE_FONT: Font = Font {
    colour: FAINT_INK,
    ..Font::of_size(13.0).anchored(Anchor::Middle)
};

/// The network's height as a share of its width is kept between these.
const GRAPH_SHAPES: (f64, f64) = (0.3, 0.9);
/// A network of so many nodes or fewer is kept flatter, as it needs less room.
const FEW_NODES: usize = 20;
const FLAT_GRAPH_SHAPE: f64 = 0.52;
const TALLEST_ROW: f64 = 16.0;
/// Rows are made lower until all fit this.
const TALLEST_MAP: f64 = 330.0;
/// A plan with more moves would cover the network with their routes.
const MOST_ROUTES_MARKED: usize = 3;
const BANDWIDTH_DIGITS: usize = 6;

/// One state of a picture.
struct Column<'a> {
    state: &'a State,
    title: String,
    /// What the subtitle adds to the bandwidth.
    change: String,
    movers: &'static str,
}

/// The state before and after its plan, or the state alone.
pub fn before_and_after(story: &Story, spots: &[Point]) -> String {
    let before = &story.state;
    let after = before.after(story.steps());
    let columns = columns(story, &after);
    let width = if columns.len() == 1 {
        LONE_COLUMN_WIDTH
    } else {
        COLUMN_WIDTH
    };
    let graph_height = graph_height(spots, width);
    let row_count = spectrum::rows(&before.fabric).len();
    let map_height = (TALLEST_ROW * row_count as f64).min(TALLEST_MAP) + AXIS_HEIGHT;
    let is_moved = story.movers();

    let mut canvas = Canvas::default();
    for (index, column) in columns.iter().enumerate() {
        let graph_frame = Frame {
            left: MARGIN + index as f64 * (width + MARGIN),
            top: HEADING_HEIGHT,
            width,
            height: graph_height,
        };
        column.draw_heading(&mut canvas, graph_frame.centre().x);
        let mut graph = Graph::new(before.network(), spots, graph_frame);
        graph.mark(&story.drained, MARKED_LINK);
        if story.steps().len() <= MOST_ROUTES_MARKED {
            for step in story.steps() {
                let route = &column.state.connections[step.connection].placement.route;
                graph.mark(route, column.movers);
            }
        }
        graph.draw(&mut canvas, &LinkLoads::of(column.state).shares);
        let map_frame = Frame {
            top: graph_frame.bottom(),
            height: map_height,
            ..graph_frame
        };
        spectrum::draw(
            &mut canvas,
            column.state,
            &is_moved,
            column.movers,
            map_frame,
        );
    }

    let legend_top = HEADING_HEIGHT + graph_height + map_height;
    draw_keys(&mut canvas, story, legend_top + LEGEND_HEIGHT / 2.0);
    let whole_width = MARGIN + columns.len() as f64 * (width + MARGIN);
    let description = "The load of each link, and what lies where on the links";
    canvas.into_svg(whole_width, legend_top + LEGEND_HEIGHT, description)
}

/// A network with the mean load of each link. The `busiest` links are marked.
pub fn busiest_links(
    network: &Network,
    spots: &[Point],
    shares: &[Option<f64>],
    busiest: &[LinkId],
) -> String {
    let frame = Frame {
        left: 0.0,
        top: 0.0,
        width: LONE_COLUMN_WIDTH,
        height: graph_height(spots, LONE_COLUMN_WIDTH),
    };
    let mut canvas = Canvas::default();
    let mut graph = Graph::new(network, spots, frame);
    graph.mark(busiest, MARKED_LINK);
    graph.draw(&mut canvas, shares);
    let baseline = frame.bottom() + LEGEND_HEIGHT / 2.0;
    let next = draw_legend(&mut canvas, Point::new(MARGIN, baseline), "Mean load (%)");
    let meaning = format!("The {} busiest one-way links", busiest.len());
    draw_key(
        &mut canvas,
        Point::new(next, baseline),
        MARKED_LINK,
        &meaning,
    );
    canvas.into_svg(
        frame.width,
        frame.bottom() + LEGEND_HEIGHT,
        "The mean load of each link",
    )
}

pub fn graph_height(spots: &[Point], width: f64) -> f64 {
    let (flattest, tallest) = GRAPH_SHAPES;
    let tallest = if spots.len() <= FEW_NODES {
        FLAT_GRAPH_SHAPE
    } else {
        tallest
    };
    Graph::natural_height(spots, width).clamp(flattest * width, tallest * width)
}

fn columns<'a>(story: &'a Story, after: &'a State) -> Vec<Column<'a>> {
    let mut first = Column {
        state: &story.state,
        title: "Before".to_owned(),
        change: String::new(),
        movers: OLD_PLACE,
    };
    let Some(steps) = &story.steps else {
        let count = story.state.connections.len();
        first.title = format!("{count} connection{}", if count == 1 { "" } else { "s" });
        return vec![first];
    };
    let growth = after.bandwidth().to_f64() / story.state.bandwidth().to_f64() - 1.0;
    let change = match 100.0 * growth {
        percent if percent > 0.0 => format!(", {}% more", round_to_digits(percent, 2)),
        percent if percent < 0.0 => format!(", {}% less", round_to_digits(-percent, 2)),
        _ => String::new(),
    };
    let second = Column {
        state: after,
        title: format!(
            "After {} move{}",
            steps.len(),
            if steps.len() == 1 { "" } else { "s" }
        ),
        change,
        movers: NEW_PLACE,
    };
    vec![first, second]
}

impl Column<'_> {
    fn draw_heading(&self, canvas: &mut Canvas, centre: f64) {
        let exact = self.state.bandwidth().to_f64();
        // A count of slot-links keeps all its digits.
        let bandwidth = if exact.fract() == 0.0 {
            exact
        } else {
            round_to_digits(exact, BANDWIDTH_DIGITS)
        };
        let unit = self.state.fabric.model.bandwidth_unit();
        let subtitle = format!("{bandwidth} {unit} in use{}", self.change);
        canvas.text(
            Point::new(centre, HEADING_HEIGHT / 2.0),
            &self.title,
            TITLE_FONT,
        );
        canvas.text(
            Point::new(centre, HEADING_HEIGHT - 4.0),
            &subtitle,
            SUBTITLE_FONT,
        );
    }
}

fn draw_keys(canvas: &mut Canvas, story: &Story, baseline: f64) {
    let mut keys = vec![(STAYING[0], "In use")];
    if !story.steps().is_empty() {
        keys = vec![
            (STAYING[0], "Stays"),
            (OLD_PLACE, "Will move"),
            (NEW_PLACE, "Has moved"),
        ];
    }
    if !story.drained.is_empty() {
        keys.push((MARKED_LINK, "Link to drain"));
    }
    let mut left = draw_legend(canvas, Point::new(MARGIN, baseline), "Load of a link (%)");
    for (colour, meaning) in keys {
        left = draw_key(canvas, Point::new(left, baseline), colour, meaning);
    }
}
