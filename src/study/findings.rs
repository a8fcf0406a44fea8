//! What a study says in words about its tightest cuts, in the terminal and in the report.

use std::cmp::Reverse;

use super::outline::{Outline, PointOutline};
use super::samples::PointSamples;
use super::saved_floor::NamedCut;
use crate::engine::RunMetric;
use crate::stats::round_to_digits;

/// A cut explains the blocking of a point if it alone would block more than this share of it.
const MOST_OF_THE_BLOCKING: f64 = 0.5;
/// `floor.csv` has all cuts, and all their nodes and links.
const MOST_CUTS: usize = 3;
const MOST_NAMES: usize = 20;
const PERCENT_DIGITS: usize = 3;

/// The points that have one tightest cut.
struct CutPoints<'a> {
    cut: NamedCut,
    first: &'a PointOutline,
    count: usize,
    /// Those whose blocking it explains.
    explained: Vec<ExplainedPoint<'a>>,
}

struct ExplainedPoint<'a> {
    point: &'a PointOutline,
    blocking: f64,
    cut_blocking: f64,
    floor: f64,
}

#[derive(Default)]
pub(super) struct CutFindings<'a> {
    cuts: Vec<CutPoints<'a>>,
}

impl<'a> CutFindings<'a> {
    pub fn examine(&mut self, point: &'a PointOutline, samples: &PointSamples<'_>) {
        let Some(cut) = &samples.tightest_cut else {
            return;
        };
        let known = self
            .cuts
            .iter()
            .position(|known| known.cut.has_links_of(cut));
        let position = known.unwrap_or(self.cuts.len());
        if known.is_none() {
            self.cuts.push(CutPoints {
                cut: cut.clone(),
                first: point,
                count: 0,
                explained: Vec::new(),
            });
        }
        let points = &mut self.cuts[position];
        points.count += 1;
        points.explained.extend(ExplainedPoint::of(point, samples));
    }

    /// A paragraph for each cut, first for those that explain the blocking of most points.
    pub fn into_paragraphs(mut self, outline: &Outline) -> Vec<String> {
        self.cuts.sort_by_key(|cut| Reverse(cut.explained.len()));
        let named = self.cuts.iter().take(MOST_CUTS);
        let mut paragraphs: Vec<String> = named.map(|cut| cut.paragraph(outline)).collect();
        if self.cuts.len() > MOST_CUTS {
            paragraphs.push("floor.csv has the tightest cuts of the other points.".to_owned());
        }
        paragraphs
    }
}

impl<'a> ExplainedPoint<'a> {
    /// `None` unless the cut explains the point's blocking.
    fn of(point: &'a PointOutline, samples: &PointSamples<'_>) -> Option<Self> {
        let blocking = samples.estimate(RunMetric::Blocking.name())?.mean;
        let cut_blocking = samples.cut_blocking()?;
        let is_explained = blocking > 0.0 && cut_blocking > MOST_OF_THE_BLOCKING * blocking;
        is_explained.then_some(Self {
            point,
            blocking,
            cut_blocking,
            floor: samples.blocking_floor()?,
        })
    }
}

impl CutPoints<'_> {
    fn paragraph(&self, outline: &Outline) -> String {
        let is_everywhere = self.count == outline.points.len();
        let place = if is_everywhere {
            String::new()
        } else {
            place(outline, self.first, self.count)
        };
        let nodes = listed(&self.cut.nodes);
        let links = links_text(&self.cut);
        let verdict = self.verdict(outline).unwrap_or_default();
        format!(
            "The tightest cut found{place} separates {nodes} from the rest, with {links}.{verdict}"
        )
    }

    /// It quotes the point that blocks most, whose figures are the surest.
    fn verdict(&self, outline: &Outline) -> Option<String> {
        let explained = self.explained.iter();
        let quoted = explained.max_by(|a, b| a.blocking.total_cmp(&b.blocking))?;
        let place = place(outline, quoted.point, self.explained.len());
        let at_which = if self.explained.len() > 1 {
            "At the point named, the"
        } else {
            "The"
        };
        let [blocking, cut_blocking] = [quoted.blocking, quoted.cut_blocking].map(percent);
        let floor = percent_rounded_down(quoted.floor);
        Some(format!(
            " It explains most of the blocking{place}. Routing and defragmentation cannot lower \
             the cut's part of the blocking, which takes more capacity or the refusing of large \
             requests. {at_which} runs block {blocking}%, the cut alone would block about \
             {cut_blocking}%, and no policy can block less than {floor}%."
        ))
    }
}

/// Names one of `count` points, after a space. It is empty in a study without a sweep.
fn place(outline: &Outline, point: &PointOutline, count: usize) -> String {
    if outline.keys.is_empty() {
        return String::new();
    }
    format!(" at {}", outline.label_among(point, count))
}

fn links_text(cut: &NamedCut) -> String {
    let (links, direction) = if cut.is_two_way {
        (cut.links_out.clone(), " each way")
    } else {
        ([&cut.links_out[..], &cut.links_in].concat(), "")
    };
    let noun = if links.len() == 1 { "link" } else { "links" };
    format!("{} {noun}{direction}: {}", links.len(), listed(&links))
}

fn listed(names: &[String]) -> String {
    if names.len() <= MOST_NAMES {
        return names.join(", ");
    }
    let left_out = names.len() - MOST_NAMES;
    format!("{} and {left_out} more", names[..MOST_NAMES].join(", "))
}

fn percent(share: f64) -> f64 {
    round_to_digits(100.0 * share, PERCENT_DIGITS)
}

/// A floor that was rounded up would not be proved.
fn percent_rounded_down(share: f64) -> f64 {
    let last_digit = 10_f64.powf(share.log10().floor() + 1.0 - PERCENT_DIGITS as f64);
    if last_digit.is_normal() {
        percent((share / last_digit).floor() * last_digit)
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floor_is_never_rounded_up() {
        let shares = [0.13989, 0.0099999, 0.0];
        assert_eq!(shares.map(percent_rounded_down), [13.9, 0.999, 0.0]);
    }
}
