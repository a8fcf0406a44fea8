//! The few sweep points whose details are shown, such as their course over time.

use super::chart::{Chart, ChartSeries, Content, Figure, Mark, Scale, SeriesStyle};

/// A `position` in the focus is an index into its `points`, and into any data that is kept for
/// each of them.
pub struct Focus {
    pub points: Vec<FocusedPoint>,
    pub legend_title: String,
    /// What each caption adds about the choice of points.
    pub note: String,
    /// What each figure itself says about it.
    pub footnotes: Vec<String>,
}

pub struct FocusedPoint {
    pub point: usize,
    /// In the legend.
    pub name: String,
}

impl Focus {
    pub fn position_of(&self, point: usize) -> Option<usize> {
        self.points
            .iter()
            .position(|focused| focused.point == point)
    }

    /// An empty value for each position, to collect its data in.
    pub fn empty_data<T: Default>(&self) -> Vec<T> {
        self.points.iter().map(|_| T::default()).collect()
    }

    /// Adds a chart with one series for each position.
    pub fn plot(
        &self,
        content: &mut Content,
        figure: Figure<'_>,
        x: Scale,
        style: SeriesStyle,
        marks_at: impl Fn(usize) -> Vec<Mark>,
    ) {
        let series = |(position, focused): (usize, &FocusedPoint)| ChartSeries {
            name: focused.name.clone(),
            look: position,
            style,
            marks: marks_at(position),
        };
        content.add(Chart {
            name: figure.name.to_owned(),
            title: figure.title.to_owned(),
            caption: format!("{}{}", figure.caption, self.note),
            x,
            y: figure.y,
            legend_title: self.legend_title.clone(),
            footnotes: self.footnotes.clone(),
            series: self.points.iter().enumerate().map(series).collect(),
        });
    }
}
