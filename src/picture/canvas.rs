//! Writes the few kinds of SVG element that the pictures need. All text is escaped here.
//!
//! The charts of a report use plotters. These pictures need what it cannot write: tooltips, marks
//! by which a script finds a link, and thousands of rectangles in one path.

use std::ops::{Add, Mul, Sub};

use html_escape::encode_safe;

use super::palette::{INK, PAPER};

const FONT_FAMILY: &str = "Helvetica, Arial, sans-serif";
/// About the width of a character, as a share of the font's size.
const CHARACTER_WIDTH: f64 = 0.56;

/// On a canvas, y runs downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub fn centre(self) -> Point {
        Point::new(self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    pub fn overlaps(self, other: Self) -> bool {
        let overlaps_in_x = self.left < other.right() && other.left < self.right();
        overlaps_in_x && self.top < other.bottom() && other.top < self.bottom()
    }
}

/// Which part of a text stands at its point.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Font {
    pub size: f64,
    pub colour: &'static str,
    pub anchor: Anchor,
    pub is_bold: bool,
}

impl Font {
    pub const fn of_size(size: f64) -> Self {
        Self {
            size,
            colour: INK,
            anchor: Anchor::Start,
            is_bold: false,
        }
    }

    pub const fn anchored(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub fn width_of(self, text: &str) -> f64 {
        text.chars().count() as f64 * self.size * CHARACTER_WIDTH
    }
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub colour: &'static str,
    pub width: f64,
    pub is_dashed: bool,
}

impl Stroke {
    pub const fn solid(colour: &'static str, width: f64) -> Self {
        Self {
            colour,
            width,
            is_dashed: false,
        }
    }

    fn attributes(self) -> String {
        let Self { colour, width, .. } = self;
        let dashes = if self.is_dashed {
            " stroke-dasharray=\"4 3\""
        } else {
            ""
        };
        format!(
            "stroke=\"{colour}\" stroke-width=\"{}\"{dashes}",
            short(width)
        )
    }
}

/// The elements of a picture, in the order in which they are painted.
#[derive(Default)]
pub struct Canvas {
    elements: String,
}

impl Canvas {
    pub fn line(&mut self, from: Point, to: Point, stroke: Stroke) {
        self.elements += &format!("<line {} {}/>\n", ends(from, to), stroke.attributes());
    }

    /// A line that a script can find by the number of its link.
    pub fn link(&mut self, number: usize, from: Point, to: Point, stroke: Stroke, tooltip: &str) {
        self.elements += &format!(
            "<line data-link=\"{number}\" {} {}><title>{}</title></line>\n",
            ends(from, to),
            stroke.attributes(),
            escape(tooltip)
        );
    }

    /// An empty group for a script to draw in.
    pub fn layer(&mut self, name: &'static str) {
        self.elements += &format!("<g data-layer=\"{name}\"></g>\n");
    }

    pub fn node(&mut self, centre: Point, radius: f64, tooltip: &str) {
        self.elements += &format!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"{PAPER}\" stroke=\"{INK}\">\
             <title>{}</title></circle>\n",
            short(centre.x),
            short(centre.y),
            short(radius),
            escape(tooltip)
        );
    }

    pub fn rectangles(&mut self, frames: &[Frame], colour: &'static str) {
        if frames.is_empty() {
            return;
        }
        let outline = |frame: &Frame| {
            let [left, top, width, height] =
                [frame.left, frame.top, frame.width, frame.height].map(short);
            format!("M{left} {top}h{width}v{height}h-{width}z")
        };
        let outlines: String = frames.iter().map(outline).collect();
        self.elements += &format!("<path fill=\"{colour}\" d=\"{outlines}\"/>\n");
    }

    /// `at` is on the baseline.
    pub fn text(&mut self, at: Point, text: &str, font: Font) {
        self.write_text(at, text, font, &format!("fill=\"{}\"", font.colour));
    }

    /// Text with a rim of paper, so that it can be read on top of lines. Not all programs know the
    /// attribute `paint-order`, so the rim is a copy of its own.
    pub fn label(&mut self, at: Point, text: &str, font: Font) {
        let rim = format!(
            "fill=\"{PAPER}\" stroke=\"{PAPER}\" stroke-width=\"2.5\" \
             stroke-linejoin=\"round\" aria-hidden=\"true\""
        );
        self.write_text(at, text, font, &rim);
        self.text(at, text, font);
    }

    pub fn into_svg(self, width: f64, height: f64, description: &str) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"{FONT_FAMILY}\" role=\"img\" \
             aria-label=\"{}\">\n<rect width=\"100%\" height=\"100%\" fill=\"{PAPER}\"/>\n\
             {}</svg>\n",
            escape(description),
            self.elements
        )
    }

    fn write_text(&mut self, at: Point, text: &str, font: Font, paint: &str) {
        let anchor = match font.anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        let weight = if font.is_bold {
            " font-weight=\"bold\""
        } else {
            ""
        };
        self.elements += &format!(
            "<text x=\"{}\" y=\"{}\" font-size=\"{}\"{anchor}{weight} {paint}>{}</text>\n",
            short(at.x),
            short(at.y),
            short(font.size),
            escape(text)
        );
    }
}

fn ends(from: Point, to: Point) -> String {
    let [x1, y1, x2, y2] = [from.x, from.y, to.x, to.y].map(short);
    format!("x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\"")
}

/// Rounded to hundredths of a pixel.
fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

/// XML has no way to write control characters, or the two code points that end its first plane.
fn escape(text: &str) -> String {
    let is_forbidden = |letter: char| letter.is_control() || "\u{fffe}\u{ffff}".contains(letter);
    encode_safe(&text.replace(is_forbidden, " ")).into_owned()
}

/// Cuts to `most` characters. It keeps both ends, where names of files differ.
pub fn shorten(text: &str, most: usize) -> String {
    let printable = text.replace(char::is_control, " ");
    let characters: Vec<char> = printable.chars().collect();
    if characters.len() <= most {
        return printable;
    }
    let end_length = (most - 1) / 2;
    let start_length = most - 1 - end_length;
    let start = String::from_iter(&characters[..start_length]);
    let end = String::from_iter(&characters[characters.len() - end_length..]);
    format!("{start}…{end}")
}
