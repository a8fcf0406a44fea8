//! The legend of a chart. It stands below the plot, so that it hides nothing.
//!
//! Its title has the first row. The entries fill the next rows, in as many columns as fit.
//! The footnotes come last.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::Chart;
use super::labels::{break_line, longest, shorten_apart};
use super::pen::{
    CANVAS_WIDTH, CHARACTER_WIDTH, Canvas, Drawn, FONT, MARKER_RADIUS, PLOT_HEIGHT, Pen,
};
use crate::picture::shorten;

const LEFT_MARGIN: i32 = 60;
/// From the plot to the middle of the title.
const TITLE_OFFSET: i32 = 48;
const ROW_HEIGHT: i32 = 58;
/// The height that the rows leave free.
const PADDING: i32 = 36;
const HEIGHT_WITHOUT_ENTRIES: i32 = 12;

/// An entry starts with a sample of the line and the marker.
const SAMPLE_LENGTH: i32 = 72;
const SAMPLE_LINE_WIDTH: u32 = 5;
const NAME_OFFSET: i32 = 90;
const COLUMN_GAP: i32 = 50;
/// The letters of names are narrower on average than the digits of an axis.
const LETTER_WIDTH: i32 = CHARACTER_WIDTH - 2;

const MOST_TITLE_CHARACTERS: usize = 64;
const LINE_CHARACTERS: usize = 62;
const MOST_NAME_CHARACTERS: usize = 110;
const TITLE_COLOUR: RGBColor = RGBColor(90, 90, 90);

/// A name or a footnote, broken into lines.
type Lines = Vec<String>;

pub struct Legend<'a> {
    chart: &'a Chart,
    /// One for each series, or none if the chart needs no legend.
    names: Vec<Lines>,
    footnotes: Lines,
    column_count: usize,
    column_width: i32,
}

impl<'a> Legend<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        let mut names = Vec::new();
        if !chart.legend_title.is_empty() {
            names.extend(chart.series.iter().map(|series| series.name.clone()));
        }
        let names = in_lines(&names);
        let name_width = LETTER_WIDTH * longest(names.iter().flatten()) as i32;
        let column_width = NAME_OFFSET + name_width + COLUMN_GAP;
        let fitting_columns = (CANVAS_WIDTH as i32 - LEFT_MARGIN) / column_width;
        let is_any_broken = names.iter().any(|lines| lines.len() > 1);
        Self {
            chart,
            names,
            footnotes: in_lines(&chart.footnotes).concat(),
            column_count: if is_any_broken {
                1
            } else {
                fitting_columns.max(1) as usize
            },
            column_width,
        }
    }

    pub fn height(&self) -> i32 {
        match self.rows_above_footnotes() + self.footnotes.len() {
            0 => HEIGHT_WITHOUT_ENTRIES,
            row_count => ROW_HEIGHT * row_count as i32 + PADDING,
        }
    }

    pub fn draw(&self, canvas: &Canvas<'_>) -> Drawn {
        let font = TextStyle::from(FONT.into_font()).pos(Pos::new(HPos::Left, VPos::Center));
        let faint_font = font.color(&TITLE_COLOUR);
        if !self.names.is_empty() {
            let title = shorten(&self.chart.legend_title, MOST_TITLE_CHARACTERS);
            canvas.draw_text(
                &format!("{title}:"),
                &faint_font,
                (LEFT_MARGIN, middle_of_row(0)),
            )?;
        }

        let mut lines_above = 0;
        for (series, lines) in self.chart.series.iter().zip(&self.names) {
            let x = LEFT_MARGIN + self.column_width * (lines_above % self.column_count) as i32;
            let first_row = 1 + lines_above / self.column_count;
            let y = middle_of_row(first_row);
            let pen = Pen::new(canvas, series);
            if series.style.has_line() {
                pen.line([(x, y), (x + SAMPLE_LENGTH, y)], SAMPLE_LINE_WIDTH)?;
            }
            if series.style.has_markers() {
                pen.marker((x + SAMPLE_LENGTH / 2, y), MARKER_RADIUS)?;
            }
            for (row, line) in (first_row..).zip(lines) {
                canvas.draw_text(line, &font, (x + NAME_OFFSET, middle_of_row(row)))?;
            }
            lines_above += lines.len();
        }

        for (row, line) in (self.rows_above_footnotes()..).zip(&self.footnotes) {
            canvas.draw_text(line, &faint_font, (LEFT_MARGIN, middle_of_row(row)))?;
        }
        Ok(())
    }

    fn rows_above_footnotes(&self) -> usize {
        let line_count: usize = self.names.iter().map(Vec::len).sum();
        let title_rows = usize::from(line_count > 0);
        title_rows + line_count.div_ceil(self.column_count)
    }
}

/// A text that is too long for one line gets two, and is shortened if those are not enough.
fn in_lines(texts: &[String]) -> Vec<Lines> {
    let texts = shorten_apart(texts, MOST_NAME_CHARACTERS);
    texts
        .iter()
        .map(|text| break_line(text, LINE_CHARACTERS))
        .collect()
}

fn middle_of_row(row: usize) -> i32 {
    PLOT_HEIGHT as i32 + TITLE_OFFSET + ROW_HEIGHT * row as i32
}
