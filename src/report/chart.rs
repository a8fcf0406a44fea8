//! What a report shows, apart from how it is drawn.

use super::labels::longest;
use crate::stats::Estimate;

/// The factors by which a value of the tables is shown.
pub const AS_IS: f64 = 1.0;
pub const PERCENT: f64 = 100.0;
/// The characters that fit along the horizontal axis, in all names at its ticks.
pub const X_NAMES_CHARACTERS: usize = 58;

/// All that the page shows of the results, in order.
#[derive(Default)]
pub struct Content {
    pub charts: Vec<Chart>,
    pub pictures: Vec<Picture>,
    pub tables: Vec<PageTable>,
    /// Sentences on what is left out.
    pub omissions: Vec<String>,
}

impl Content {
    /// Leaves out what is not defined, and a chart that then shows nothing.
    pub fn add(&mut self, mut chart: Chart) {
        for series in &mut chart.series {
            series.marks.retain(Mark::is_defined);
        }
        chart.series.retain(|series| !series.marks.is_empty());
        if !chart.series.is_empty() {
            chart.number_long_names();
            self.charts.push(chart);
        }
    }
}

/// A chart or a network, as it is drawn.
#[derive(Clone)]
pub struct Picture {
    /// The stem of its file.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub svg: String,
    /// Whether it takes the whole width of the page.
    pub is_wide: bool,
}

impl Picture {
    pub fn file_name(&self) -> String {
        format!("{}.svg", self.name)
    }
}

pub struct PageTable {
    pub heading: String,
    pub titles: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// A figure before it has any data.
#[derive(Clone)]
pub struct Figure<'a> {
    /// The stem of its file.
    pub name: &'a str,
    pub title: &'a str,
    pub caption: &'a str,
    pub y: Scale,
}

pub struct Chart {
    /// The stem of its file.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub x: Scale,
    pub y: Scale,
    /// Empty for a chart that needs no legend.
    pub legend_title: String,
    /// Sentences that stand in the figure itself, as it would mislead without them.
    pub footnotes: Vec<String>,
    pub series: Vec<ChartSeries>,
}

impl Chart {
    /// If the names along the horizontal axis do not fit, numbers take their place, and footnotes
    /// explain those.
    fn number_long_names(&mut self) {
        let ScaleKind::Names(names) = &mut self.x.kind else {
            return;
        };
        if longest(&*names) * names.len() <= X_NAMES_CHARACTERS {
            return;
        }
        for (number, name) in (1..).zip(names) {
            self.footnotes.push(format!("{number}: {name}"));
            *name = number.to_string();
        }
    }
}

/// What an axis measures.
#[derive(Clone)]
pub struct Scale {
    /// With the unit.
    pub label: String,
    pub kind: ScaleKind,
}

#[derive(Clone, PartialEq)]
pub enum ScaleKind {
    Linear,
    FromZero,
    /// Linear, and with no tick above 100.
    Percent,
    /// From 0, with ticks at whole numbers only.
    Counted,
    Log,
    /// The values are positions among these names.
    Names(Vec<String>),
}

impl Scale {
    pub fn new(label: impl Into<String>, kind: ScaleKind) -> Self {
        Self {
            label: label.into(),
            kind,
        }
    }

    pub fn is_log(&self) -> bool {
        self.kind == ScaleKind::Log
    }

    pub fn has_names(&self) -> bool {
        matches!(self.kind, ScaleKind::Names(_))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum SeriesStyle {
    Line,
    Markers,
    Both,
    /// Lines for what is computed and not measured.
    Dashed,
    Dotted,
}

impl SeriesStyle {
    pub fn is_broken_line(self) -> bool {
        matches!(self, Self::Dashed | Self::Dotted)
    }

    pub fn has_line(self) -> bool {
        self != Self::Markers
    }

    pub fn has_markers(self) -> bool {
        matches!(self, Self::Markers | Self::Both)
    }
}

/// The marks that have one entry in the legend.
pub struct ChartSeries {
    pub name: String,
    /// Picks the colour and the marker, so that a curve looks alike in all figures.
    pub look: usize,
    pub style: SeriesStyle,
    pub marks: Vec<Mark>,
}

impl ChartSeries {
    /// Grey, for a series that belongs to all curves.
    pub const NEUTRAL_LOOK: usize = usize::MAX;
}

#[derive(Clone, Copy, PartialEq)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    /// The lower and the upper end of its bar.
    pub interval: Option<(f64, f64)>,
}

impl Mark {
    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y,
            interval: None,
        }
    }

    pub fn of(x: f64, estimate: Estimate) -> Self {
        Self {
            x,
            y: estimate.mean,
            interval: estimate.interval,
        }
    }

    fn is_defined(&self) -> bool {
        (self.x + self.y).is_finite()
    }
}
