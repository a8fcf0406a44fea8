//! Draws the floor and the blocking of the tightest cut under the curves of blocking.

use super::chart::{Chart, ChartSeries, Content, Figure, Mark, SeriesStyle};
use super::curves::Curves;
use super::results::Results;

/// A value that is this many times below the lowest blocking is left out. It would take the
/// logarithmic axis away from the curves.
const MOST_DEPTH: f64 = 100.0;

/// A column of the summary that is drawn for comparison.
struct Reference {
    metric: &'static str,
    name: &'static str,
    style: SeriesStyle,
    explanation: &'static str,
}

const REFERENCES: [Reference; 2] = [
    Reference {
        metric: "cut_blocking",
        name: "tightest cut",
        style: SeriesStyle::Dotted,
        explanation: " The dotted line estimates what the tightest cut alone blocks.",
    },
    Reference {
        metric: "blocking_floor",
        name: "floor",
        style: SeriesStyle::Dashed,
        explanation: " No policy can block less than the dashed floor in the long run.",
    },
];

/// Adds the charts of `blocking`, with the references that the summary has.
pub fn plot_blocking(
    results: &Results,
    curves: &Curves<'_>,
    figure: &Figure<'_>,
    content: &mut Content,
) {
    let charts_of = |metric: &str| {
        let mut plotted = Content::default();
        curves.plot(&mut plotted, figure.clone(), |x, point| {
            Some(Mark::of(x, results.estimate(point, metric)?))
        });
        plotted.charts
    };
    for mut chart in charts_of("blocking") {
        let lowest_shown = lowest_blocking(&chart) / MOST_DEPTH;
        for reference in &REFERENCES {
            let mut parts = charts_of(reference.metric).into_iter();
            if let Some(part) = parts.find(|part| part.name == chart.name) {
                reference.add_to(&mut chart, part.series, lowest_shown);
            }
        }
        content.add(chart);
    }
}

/// Where nothing was blocked, its upper limit counts.
fn lowest_blocking(chart: &Chart) -> f64 {
    let height = |mark: &Mark| match mark.interval {
        Some((_, high)) if mark.y == 0.0 => high,
        _ => mark.y,
    };
    let marks = chart.series.iter().flat_map(|series| &series.marks);
    marks.map(height).fold(f64::INFINITY, f64::min)
}

impl Reference {
    /// `lines` has one for each curve of the chart.
    fn add_to(&self, chart: &mut Chart, lines: Vec<ChartSeries>, lowest_shown: f64) {
        let mut distinct: Vec<ChartSeries> = Vec::new();
        for line in lines {
            if !distinct.iter().any(|known| known.marks == line.marks) {
                distinct.push(line);
            }
        }
        let is_shared = distinct.len() == 1;
        let mut is_any_shown = false;
        for mut line in distinct {
            line.marks.retain(|mark| mark.y > lowest_shown);
            is_any_shown |= !line.marks.is_empty();
            line.style = self.style;
            if is_shared {
                line.name = self.name.to_owned();
                line.look = ChartSeries::NEUTRAL_LOOK;
            } else {
                line.name = format!("{}: {}", self.name, line.name);
            }
            chart.series.push(line);
        }
        if !is_any_shown {
            chart.caption += &format!(" The {} lies too far below to be drawn.", self.name);
            return;
        }
        chart.caption += self.explanation;
        // A lone curve has had no need of a legend.
        if chart.legend_title.is_empty() {
            chart.legend_title = "Blocking".to_owned();
            chart.series[0].name = "simulated".to_owned();
        }
    }
}
