//! Arranges the sweep points as curves over one swept key.
//!
//! That key is on the horizontal axis. The points that agree in all other keys make one curve.

use std::collections::HashMap;

use super::chart::{Chart, ChartSeries, Content, Figure, Mark, Scale, ScaleKind, SeriesStyle};
use super::focus::{Focus, FocusedPoint};
use super::results::{Results, is_number, number};
use super::wording::{capitalised, title};

/// More curves than this cannot be told apart in one figure.
const MAX_CURVES: usize = 12;
/// A sweep with more curves gets up to this many figures of each kind, and a note.
const MAX_PARTS: usize = 4;
/// Longer curves are thinned.
const MAX_MARKS: usize = 200;
/// Words stand side by side only so far.
const MAX_NAMES: usize = 24;
const MAX_POINTS_IN_FOCUS: usize = 6;

/// Keys that make a good horizontal axis, best first, with their labels.
const PREFERRED_AXES: [(&str, &str); 5] = [
    ("traffic.load_factor", "Load factor (× the base load)"),
    ("traffic.erlangs", "Offered load (Erlang)"),
    ("demands.scale", "Demand scale (× the base demands)"),
    ("plan.max_delay_us", "Delay limit (µs)"),
    ("defrag.max_reroutings", "Move limit (moves per event)"),
];

pub struct Curves<'a> {
    results: &'a Results,
    /// The position among the swept keys of the one along which the curves run.
    axis_key: Option<usize>,
    x: Scale,
    curves: Vec<Curve>,
}

struct Curve {
    /// The values of the other keys.
    name: String,
    /// From left to right.
    points: Vec<CurvePoint>,
}

struct CurvePoint {
    /// NaN if its name found no room on the axis.
    x: f64,
    point: usize,
}

impl<'a> Curves<'a> {
    /// Over a preferred key such as the load, else a key with numbers, else the first key. A key
    /// with a single value comes last.
    pub fn of(results: &'a Results) -> Self {
        let varies = |&key: &usize| {
            let mut neighbours = results.points.windows(2);
            neighbours.any(|pair| pair[0].values[key] != pair[1].values[key])
        };
        let mut keys: Vec<usize> = (0..results.keys.len()).filter(varies).collect();
        if keys.is_empty() {
            keys.extend(0..results.keys.len());
        }
        let preferred = PREFERRED_AXES
            .iter()
            .filter_map(|(key, _)| results.key_position(key))
            .find(|key| keys.contains(key));
        let is_quantity = |&key: &usize| {
            let mut values = results.points.iter().map(|point| &point.values[key]);
            results.keys[key] != "seed" && values.all(|value| is_number(value))
        };
        let numeric = keys.iter().copied().find(is_quantity);
        Self::along(results, preferred.or(numeric).or(keys.first().copied()))
    }

    /// `None` unless `key` is swept.
    pub fn over(results: &'a Results, key: &str) -> Option<Self> {
        let axis_key = results.key_position(key)?;
        Some(Self::along(results, Some(axis_key)))
    }

    /// The curves over the load factor, with each point at the load that was really offered. `None`
    /// unless the load factor is swept, and all points have such a load.
    pub fn over_erlangs(results: &'a Results) -> Option<Self> {
        let mut over_load = Self::over(results, "traffic.load_factor")?;
        over_load.x = Scale::new("Offered load (Erlang)", ScaleKind::Linear);
        for curve in &mut over_load.curves {
            for CurvePoint { x, point } in &mut curve.points {
                *x = results.estimate(*point, "offered_erlangs")?.mean;
            }
            curve.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        }
        Some(over_load)
    }

    /// For marks that bring their own horizontal position on `x`. They are joined along the first
    /// swept key that `joins` them, if there is one.
    pub fn joined(results: &'a Results, x: Scale, joins: impl Fn(&str) -> bool) -> Self {
        let axis_key = results.keys.iter().position(|key| joins(key));
        Self {
            x,
            ..Self::along(results, axis_key)
        }
    }

    fn along(results: &'a Results, axis_key: Option<usize>) -> Self {
        let axis_values: Vec<&str> = results
            .points
            .iter()
            .map(|point| axis_key.map_or("this scenario", |key| &point.values[key]))
            .collect();
        let x = horizontal_scale(results, axis_key, &axis_values);

        let mut curves: Vec<Curve> = Vec::new();
        let mut index_by_phrases = HashMap::new();
        for (point, axis_value) in axis_values.into_iter().enumerate() {
            let phrases = all_but(&results.points[point].phrases, axis_key);
            let index = *index_by_phrases
                .entry(phrases.clone())
                .or_insert(curves.len());
            if index == curves.len() {
                curves.push(Curve {
                    name: phrases.join(", "),
                    points: Vec::new(),
                });
            }
            curves[index].points.push(CurvePoint {
                x: position_on(&x, axis_value),
                point,
            });
        }
        for curve in &mut curves {
            curve.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        }
        Self {
            results,
            axis_key,
            x,
            curves,
        }
    }

    /// Adds the charts of a column of `summary.csv`, times `factor`.
    pub fn plot_metric(
        &self,
        content: &mut Content,
        figure: Figure<'_>,
        metric: &str,
        factor: f64,
    ) {
        self.plot(content, figure, |x, point| {
            let estimate = self.results.estimate(point, metric)?;
            Some(Mark::of(x, estimate.scaled(factor)))
        });
    }

    /// Adds the charts of a value that each point may have. `mark` takes a point's horizontal
    /// position, and the point.
    pub fn plot(
        &self,
        content: &mut Content,
        figure: Figure<'_>,
        mark: impl Fn(f64, usize) -> Option<Mark>,
    ) {
        let style = if self.x.has_names() {
            SeriesStyle::Markers
        } else {
            SeriesStyle::Both
        };
        let stride = self.stride();
        let series = |(look, curve): (usize, &Curve)| {
            let shown = curve.points.iter().step_by(stride);
            let marks = shown.filter_map(|&CurvePoint { x, point }| mark(x, point));
            ChartSeries {
                name: curve.name.clone(),
                look,
                style,
                marks: marks.collect(),
            }
        };
        for (part, curves) in self.curves.chunks(MAX_CURVES).take(MAX_PARTS).enumerate() {
            content.add(Chart {
                name: match part {
                    0 => figure.name.to_owned(),
                    _ => format!("{}-{}", figure.name, part + 1),
                },
                title: figure.title.to_owned(),
                caption: format!("{}{}", figure.caption, self.omissions(part)),
                x: self.x.clone(),
                y: figure.y.clone(),
                legend_title: legend_title(self.results, self.axis_key),
                footnotes: Vec::new(),
                series: curves.iter().enumerate().map(series).collect(),
            });
        }
    }

    /// One point in this many is shown.
    fn stride(&self) -> usize {
        let lengths = self.curves.iter().map(|curve| curve.points.len());
        lengths.max().unwrap_or(1).div_ceil(MAX_MARKS)
    }

    /// The sentences with which a caption says what one part of a figure leaves out.
    fn omissions(&self, part: usize) -> String {
        let mut text = String::new();
        let stride = self.stride();
        if stride > 1 {
            text += &format!(" One point in {stride} is shown.");
        }
        let curve_count = self.curves.len();
        if curve_count > MAX_CURVES {
            let first = part * MAX_CURVES + 1;
            let last = curve_count.min((part + 1) * MAX_CURVES);
            text += &format!(" Curves {first} to {last} of {curve_count}.");
        }
        if matches!(&self.x.kind, ScaleKind::Names(names) if names.len() == MAX_NAMES) {
            text += &format!(" At most {MAX_NAMES} values of the swept key are shown.");
        }
        text
    }

    /// A few points to show in detail: all of a small sweep, some along the only curve, or else
    /// the end of each curve.
    pub fn focus(&self) -> Focus {
        let points = &self.results.points;
        if points.len() > MAX_POINTS_IN_FOCUS && self.curves.len() > 1 {
            return self.focus_on_ends();
        }
        let focused = pick_evenly(points.len()).map(|point| FocusedPoint {
            point,
            name: points[point].name(),
        });
        Focus {
            points: focused.collect(),
            legend_title: legend_title(self.results, None),
            note: String::new(),
            footnotes: Vec::new(),
        }
    }

    fn focus_on_ends(&self) -> Focus {
        let end_of = |index: usize| {
            let curve = &self.curves[index];
            Some(FocusedPoint {
                point: curve.points.last()?.point,
                name: curve.name.clone(),
            })
        };
        let curve_count = self.curves.len();
        let mut ends: Vec<FocusedPoint> = pick_evenly(curve_count).filter_map(end_of).collect();
        let mut note = String::new();
        let mut footnotes = Vec::new();
        if let Some(key) = self.axis_key {
            let value_at = |end: &FocusedPoint| &self.results.points[end.point].values[key];
            let value = value_at(&ends[0]);
            // The curves of a stopped study may end apart.
            ends.retain(|end| value_at(end) == value);
            footnotes.push(format!("{}: {value}", self.x.label));
        }
        if ends.len() < curve_count {
            note += &format!(" Only {} of the {curve_count} curves.", ends.len());
        }
        Focus {
            points: ends,
            legend_title: legend_title(self.results, self.axis_key),
            note,
            footnotes,
        }
    }
}

/// For a load as the scenario states it, which is more than the offered one if long holding times
/// are drawn again.
pub fn stated_load_label(results: &Results) -> &'static str {
    let is_in_sweep = results.setting("sweep").to_string().contains("truncate");
    if is_in_sweep || results.setting("traffic.holding.truncate").is_number() {
        "Nominal load (Erlang, untruncated)"
    } else {
        "Offered load (Erlang)"
    }
}

/// A scale of numbers if all values are numbers, or else of the first few distinct values.
fn horizontal_scale(results: &Results, axis_key: Option<usize>, values: &[&str]) -> Scale {
    let key = axis_key.map_or("sweep point", |key| &results.keys[key]);
    let label = match PREFERRED_AXES.iter().find(|(known, _)| *known == key) {
        Some(("traffic.erlangs", _)) => stated_load_label(results).to_owned(),
        Some((_, label)) => (*label).to_owned(),
        None => capitalised(&title(key)),
    };
    if values.iter().all(|value| is_number(value)) {
        return Scale::new(label, ScaleKind::Linear);
    }
    let mut names: Vec<String> = Vec::new();
    for &value in values {
        if names.len() < MAX_NAMES && !names.iter().any(|name| name == value) {
            names.push(value.to_owned());
        }
    }
    Scale::new(label, ScaleKind::Names(names))
}

fn position_on(scale: &Scale, value: &str) -> f64 {
    let ScaleKind::Names(names) = &scale.kind else {
        return number(value);
    };
    let position = names.iter().position(|name| name == value);
    position.map_or(f64::NAN, |position| position as f64)
}

/// The swept keys, or a point's values, without the one at `left_out`.
fn all_but(texts: &[String], left_out: Option<usize>) -> Vec<&str> {
    let kept = (0..texts.len()).filter(|&index| Some(index) != left_out);
    kept.map(|index| texts[index].as_str()).collect()
}

/// Names the keys in which the series differ, which are all but the one that is `left_out`.
fn legend_title(results: &Results, left_out: Option<usize>) -> String {
    let keys = all_but(&results.keys, left_out).into_iter();
    capitalised(&keys.map(title).collect::<Vec<_>>().join(", "))
}

/// As many indices below `count` as the focus holds, from the first to the last in even steps.
fn pick_evenly(count: usize) -> impl Iterator<Item = usize> {
    let picks = count.min(MAX_POINTS_IN_FOCUS);
    let gaps = picks.saturating_sub(1).max(1);
    (0..picks).map(move |pick| pick * (count - 1) / gaps)
}
