//! The legend of a chart. It stands below the plot, so that it hides nothing.
//!
//! Its title has the first row. The entries fill the next rows, in as many columns as fit.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::Chart;
use super::labels::{longest, shorten_apart};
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
const MOST_NAME_CHARACTERS: usize = 62;
const TITLE_COLOUR: RGBColor = RGBColor(90, 90, 90);

pub struct Legend<'a> {
    chart: &'a Chart,
    /// One for each series, or none if the chart needs no legend.
    names: Vec<String>,
    column_count: usize,
    column_width: i32,
}

impl<'a> Legend<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        let mut names = Vec::new();
        if !chart.legend_title.is_empty() {
            names.extend(chart.series.iter().map(|series| series.name.clone()));
        }
        let names = shorten_apart(&names, MOST_NAME_CHARACTERS);
        let column_width = NAME_OFFSET + LETTER_WIDTH * longest(&names) as i32 + COLUMN_GAP;
        let fitting_columns = (CANVAS_WIDTH as i32 - LEFT_MARGIN) / column_width;
        Self {
            chart,
            names,
            column_count: fitting_columns.max(1) as usize,
            column_width,
        }
    }

    pub fn height(&self) -> i32 {
        if self.names.is_empty() {
            return HEIGHT_WITHOUT_ENTRIES;
        }
        let row_count = 1 + self.names.len().div_ceil(self.column_count);
        ROW_HEIGHT * row_count as i32 + PADDING
    }

    pub fn draw(&self, canvas: &Canvas<'_>) -> Drawn {
        if self.names.is_empty() {
            return Ok(());
        }
        let font = TextStyle::from(FONT.into_font()).pos(Pos::new(HPos::Left, VPos::Center));
        let title = shorten(&self.chart.legend_title, MOST_TITLE_CHARACTERS);
        let title_start = (LEFT_MARGIN, middle_of_row(0));
        canvas.draw_text(
            &format!("{title}:"),
            &font.color(&TITLE_COLOUR),
            title_start,
        )?;

        for (index, (series, name)) in self.chart.series.iter().zip(&self.names).enumerate() {
            let x = LEFT_MARGIN + self.column_width * (index % self.column_count) as i32;
            let y = middle_of_row(1 + index / self.column_count);
            let pen = Pen::new(canvas, series);
            if series.style.has_line() {
                pen.line([(x, y), (x + SAMPLE_LENGTH, y)], SAMPLE_LINE_WIDTH)?;
            }
            if series.style.has_markers() {
                pen.marker((x + SAMPLE_LENGTH / 2, y), MARKER_RADIUS)?;
            }
            canvas.draw_text(name, &font, (x + NAME_OFFSET, y))?;
        }
        Ok(())
    }
}

fn middle_of_row(row: usize) -> i32 {
    PLOT_HEIGHT as i32 + TITLE_OFFSET + ROW_HEIGHT * row as i32
}
