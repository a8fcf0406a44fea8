//! The canvas, and the colour and marker with which a series is drawn on it.
//!
//! All lengths are in pixels of the canvas, whose y runs downwards.

use std::f64::consts::TAU;
use std::io;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::chart::{ChartSeries, SeriesStyle};

pub const CANVAS_WIDTH: u32 = 1680;
/// The legend comes below this.
pub const PLOT_HEIGHT: u32 = 1080;
/// Its family and size.
pub const FONT: (&str, i32) = ("Helvetica, Arial, sans-serif", 52);
/// About the width of a character.
pub const CHARACTER_WIDTH: i32 = 23;
pub const MARKER_RADIUS: f64 = 12.0;

/// The palette of Okabe and Ito without its yellow, which readers with any colour blindness tell
/// apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

const NEUTRAL_COLOUR: RGBColor = RGBColor(100, 100, 100);

/// The lengths of the strokes of broken lines, and of the gaps between them.
const DASH_LENGTH: u32 = 28;
const DOT_LENGTH: u32 = 6;
const GAP_LENGTH: u32 = 12;

/// A regular polygon.
#[derive(Clone, Copy)]
struct MarkerShape {
    corners: i32,
    /// The share of a full turn by which its first corner is away from the top.
    turn: f64,
}

impl MarkerShape {
    const fn upright(corners: i32) -> Self {
        Self { corners, turn: 0.0 }
    }
}

const CIRCLE: MarkerShape = MarkerShape::upright(12);
const SQUARE: MarkerShape = MarkerShape {
    corners: 4,
    turn: 0.125,
};
const TRIANGLE: MarkerShape = MarkerShape::upright(3);
const DIAMOND: MarkerShape = MarkerShape::upright(4);
const PENTAGON: MarkerShape = MarkerShape::upright(5);
/// Five shapes and seven colours give no pair twice in a figure.
const SHAPES: [MarkerShape; 5] = [CIRCLE, SQUARE, TRIANGLE, DIAMOND, PENTAGON];

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;
/// Its x and y, as plotters takes them.
pub type Pixel = (i32, i32);

/// Draws in the look of one series.
pub struct Pen<'a, 'c> {
    canvas: &'a Canvas<'c>,
    colour: RGBColor,
    shape: MarkerShape,
    style: SeriesStyle,
}

impl<'a, 'c> Pen<'a, 'c> {
    pub fn new(canvas: &'a Canvas<'c>, series: &ChartSeries) -> Self {
        let colour = match series.look {
            ChartSeries::NEUTRAL_LOOK => NEUTRAL_COLOUR,
            look => COLOURS[look % COLOURS.len()],
        };
        Self {
            canvas,
            colour,
            style: series.style,
            shape: SHAPES[series.look % SHAPES.len()],
        }
    }

    pub fn line(&self, points: impl Into<Vec<Pixel>>, width: u32) -> Drawn {
        let style = self.colour.stroke_width(width);
        let points: Vec<Pixel> = points.into();
        let stroke = match self.style {
            SeriesStyle::Dashed => DASH_LENGTH,
            SeriesStyle::Dotted => DOT_LENGTH,
            _ => return self.canvas.draw(&PathElement::new(points, style)),
        };
        self.canvas
            .draw(&DashedPathElement::new(points, stroke, GAP_LENGTH, style))
    }

    pub fn marker(&self, (x, y): Pixel, radius: f64) -> Drawn {
        let MarkerShape { corners, turn } = self.shape;
        // A shape with few corners reaches further, so that all look equally large.
        let reach = radius * (1.0 + 1.0 / f64::from(corners));
        let corner = |index: i32| {
            let angle = TAU * (turn + f64::from(index) / f64::from(corners));
            let right = (reach * angle.sin()).round() as i32;
            let up = (reach * angle.cos()).round() as i32;
            (x + right, y - up)
        };
        let outline: Vec<Pixel> = (0..corners).map(corner).collect();
        self.canvas
            .draw(&Polygon::new(outline, self.colour.filled()))
    }
}
