//! Draws a chart as SVG. All lengths are in pixels of the canvas.

use plotters::prelude::*;

use super::axis::Axis;
use super::chart::{Chart, ChartSeries, Mark, X_NAMES_CHARACTERS};
use super::legend::Legend;
use super::pen::{
    CANVAS_WIDTH, CHARACTER_WIDTH, Canvas, Drawn, FONT, MARKER_RADIUS, PLOT_HEIGHT, Pen, Pixel,
};
use crate::error::{Error, Result};
use crate::picture::shorten;

/// plotters draws on whole pixels. So the canvas is this many times as fine as it is shown.
const FINENESS: u32 = 3;

const TOP_MARGIN: i32 = 36;
const RIGHT_MARGIN: i32 = 70;
const LEFT_MARGIN: i32 = 12;
/// The room for the labels of the axes. That of the vertical one grows with its numbers.
const X_LABELS_HEIGHT: i32 = 150;
const Y_TITLE_WIDTH: i32 = 100;
/// The characters that fit along the horizontal axis, in its title.
const X_TITLE_CHARACTERS: usize = 60;
const TICK_LENGTH: i32 = 12;
const AXIS_WIDTH: u32 = 3;
const GRID_WIDTH: u32 = 2;
const GRID_COLOUR: RGBColor = RGBColor(225, 225, 225);

const CURVE_WIDTH: u32 = 4;
/// A series with more marks gets small markers.
const MOST_LARGE_MARKERS: usize = 60;
const SMALL_MARKER_RADIUS: f64 = 7.0;
const BAR_WIDTH: u32 = 3;
/// How far the ends of a bar reach to each side.
const CAP_REACH: i32 = 10;
/// How far a broken line of one mark reaches to each side.
const LEVEL_REACH: i32 = 54;
const ARROW_LENGTH: i32 = 56;
const ARROW_HEAD_LENGTH: i32 = 16;

/// The marks at one name take at most this share of the way to the next name, and are at most the
/// second share apart.
const NAME_SPREAD: f64 = 0.7;
const MOST_SERIES_SPACING: f64 = 0.1;
/// A logarithmic axis reaches down to a mark divided by this at most, however long its bar is.
const DEEPEST_LOG_BAR: f64 = 10.0;
/// It reaches down to an upper limit divided by this, to make room for the arrow.
const ARROW_ROOM: f64 = 2.0;

pub fn draw(chart: &Chart) -> Result<String> {
    let legend = Legend::of(chart);
    let height = PLOT_HEIGHT + legend.height() as u32;
    let mut svg = String::new();
    let backend = SVGBackend::with_string(&mut svg, (CANVAS_WIDTH, height));
    paint(chart, &legend, backend).map_err(|error| {
        Error::Failed(format!("cannot draw the figure {}: {error}", chart.name))
    })?;
    let size = |width: u32, height: u32| format!("width=\"{width}\" height=\"{height}\"");
    let drawn_size = size(CANVAS_WIDTH, height);
    let shown_size = size(CANVAS_WIDTH / FINENESS, height / FINENESS);
    Ok(svg.replacen(&drawn_size, &shown_size, 1))
}

fn paint(chart: &Chart, legend: &Legend<'_>, backend: SVGBackend<'_>) -> Drawn {
    let canvas = backend.into_drawing_area();
    canvas.fill(&WHITE)?;
    let (above_legend, _) = canvas.split_vertically(PLOT_HEIGHT);
    plot(chart, &above_legend)?;
    legend.draw(&canvas)?;
    canvas.present()
}

/// Draws the axes, the grid and the series.
fn plot(chart: &Chart, canvas: &Canvas<'_>) -> Drawn {
    let marks = || chart.series.iter().flat_map(|series| &series.marks);
    let positions = marks().map(|mark| mark.x);
    let heights = marks().flat_map(|mark| heights_to_show(chart, mark));
    let x_axis = Axis::new(&chart.x.kind, positions, X_NAMES_CHARACTERS);
    // The vertical axis never has names.
    let y_axis = Axis::new(&chart.y.kind, heights, 0);
    let mut frame = ChartBuilder::on(canvas)
        .margin_top(TOP_MARGIN)
        .margin_right(RIGHT_MARGIN)
        .margin_left(LEFT_MARGIN)
        .x_label_area_size(X_LABELS_HEIGHT)
        .y_label_area_size(Y_TITLE_WIDTH + CHARACTER_WIDTH * y_axis.longest_label() as i32)
        .build_cartesian_2d(x_axis.clone(), y_axis.clone())?;
    frame
        .configure_mesh()
        .x_desc(shorten(&chart.x.label, X_TITLE_CHARACTERS))
        .y_desc(&chart.y.label)
        .label_style(FONT)
        .set_all_tick_mark_size(TICK_LENGTH)
        .axis_style(BLACK.stroke_width(AXIS_WIDTH))
        .bold_line_style(GRID_COLOUR.stroke_width(GRID_WIDTH))
        .draw()?;

    for (index, series) in chart.series.iter().enumerate() {
        let shift = sideways_shift(chart, index);
        let pixel_at = |x: f64, y: f64| {
            frame.backend_coord(&(x_axis.coordinate(x + shift), y_axis.coordinate(y)))
        };
        draw_series(chart, series, &Pen::new(canvas, series), pixel_at)?;
    }
    Ok(())
}

/// A logarithmic axis has no 0, so a mark there is drawn as an arrow down from its upper limit.
fn is_upper_limit(chart: &Chart, mark: &Mark) -> bool {
    chart.y.is_log() && mark.y == 0.0 && mark.interval.is_some()
}

/// The lowest and the highest value that the vertical axis must hold for a mark.
fn heights_to_show(chart: &Chart, mark: &Mark) -> [f64; 2] {
    let (low, high) = mark.interval.unwrap_or((mark.y, mark.y));
    if is_upper_limit(chart, mark) {
        [high / ARROW_ROOM, high]
    } else if chart.y.is_log() {
        [low.max(mark.y / DEEPEST_LOG_BAR), high]
    } else {
        [low, high]
    }
}

/// How far a series is moved along an axis of names, so that marks at one name stand side by side.
fn sideways_shift(chart: &Chart, series_index: usize) -> f64 {
    if !chart.x.has_names() {
        return 0.0;
    }
    let series_count = chart.series.len() as f64;
    let from_middle = series_index as f64 - (series_count - 1.0) / 2.0;
    from_middle * (NAME_SPREAD / series_count).min(MOST_SERIES_SPACING)
}

fn draw_series(
    chart: &Chart,
    series: &ChartSeries,
    pen: &Pen<'_, '_>,
    pixel_at: impl Fn(f64, f64) -> Pixel,
) -> Drawn {
    let marks = &series.marks;
    if series.style.is_broken_line()
        && let [mark] = marks[..]
    {
        let (x, y) = pixel_at(mark.x, mark.y);
        return pen.line([(x - LEVEL_REACH, y), (x + LEVEL_REACH, y)], CURVE_WIDTH);
    }
    if series.style.has_line() {
        for joined in marks.split(|mark| is_upper_limit(chart, mark)) {
            if joined.len() > 1 {
                let points = joined.iter().map(|mark| pixel_at(mark.x, mark.y));
                pen.line(points.collect::<Vec<_>>(), CURVE_WIDTH)?;
            }
        }
    }
    // A single mark makes no line, and would not show without a marker.
    let has_markers = series.style.has_markers() || marks.len() == 1;
    let radius = if marks.len() > MOST_LARGE_MARKERS {
        SMALL_MARKER_RADIUS
    } else {
        MARKER_RADIUS
    };
    for mark in marks {
        if let Some((low, high)) = mark.interval {
            let (x, top) = pixel_at(mark.x, high);
            if is_upper_limit(chart, mark) {
                draw_bar(pen, (x, top), top + ARROW_LENGTH, ARROW_HEAD_LENGTH)?;
                continue;
            }
            let (_, bottom) = pixel_at(mark.x, low);
            draw_bar(pen, (x, top), bottom, 0)?;
        }
        if has_markers {
            pen.marker(pixel_at(mark.x, mark.y), radius)?;
        }
    }
    Ok(())
}

/// A vertical bar with a flat top. Its foot is an arrow's head, which is flat if it has no length.
fn draw_bar(pen: &Pen<'_, '_>, (x, top): Pixel, bottom: i32, head_length: i32) -> Drawn {
    let left = x - CAP_REACH;
    let right = x + CAP_REACH;
    let barbs = bottom - head_length;
    pen.line([(left, top), (right, top)], BAR_WIDTH)?;
    pen.line([(x, top), (x, bottom)], BAR_WIDTH)?;
    pen.line([(left, barbs), (x, bottom), (right, barbs)], BAR_WIDTH)
}
