//! The figures of blocking by request size and by distance, from `sizes.csv` and `distances.csv`.

use std::collections::BTreeMap;

use super::chart::{Content, Figure, Mark, PERCENT, Scale, ScaleKind, SeriesStyle};
use super::focus::Focus;
use super::results::{Results, number};
use crate::error::Result;

/// The blocking of a class with fewer requests is mostly chance.
const FEW_REQUESTS: f64 = 300.0;
/// Such a class is left out if it also has less than this share of all requests.
const RARE_SHARE: f64 = 0.001;

/// Summed over the replications.
#[derive(Default)]
struct RequestCounts {
    offered: f64,
    blocked: f64,
}

/// The keys are the bits of the sizes or the distances, which sort as positive floats do.
type CountsByClass = BTreeMap<u64, RequestCounts>;

pub fn plot_by_size(results: &Results, focus: &Focus, content: &mut Content) -> Result<()> {
    let sizes = read_counts(results, focus, "sizes.csv", "bandwidth")?;
    let is_capacity = results.setting("model").as_str() == Some("capacity");
    let has_one_size = sizes.iter().all(|counts| counts.len() <= 1);
    if is_capacity && has_one_size {
        return Ok(());
    }
    let unit = if is_capacity {
        "capacity units"
    } else {
        size_unit(results)
    };
    let figure = figure("blocking-by-size", "Blocking by request size");
    let x = Scale::new(format!("Request size ({unit})"), ScaleKind::FromZero);
    let marks_at = |position: usize| marks(&sizes[position]);
    focus.plot(content, figure, x, SeriesStyle::Both, marks_at);
    Ok(())
}

pub fn plot_by_distance(results: &Results, focus: &Focus, content: &mut Content) -> Result<()> {
    let distances = read_counts(results, focus, "distances.csv", "hops")?;
    let figure = figure("blocking-by-distance", "Blocking by distance");
    let x = Scale::new("Fewest hops between the ends", ScaleKind::Counted);
    let marks_at = |position: usize| marks(&distances[position]);
    focus.plot(content, figure, x, SeriesStyle::Both, marks_at);
    Ok(())
}

fn figure(name: &'static str, title: &'static str) -> Figure<'static> {
    Figure {
        name,
        title,
        caption: "Over all replications. Rare classes with only a few requests are left out.",
        y: Scale::new("Blocking (%)", ScaleKind::FromZero),
    }
}

/// For each position in the focus.
fn read_counts(
    results: &Results,
    focus: &Focus,
    file: &str,
    class_column: &str,
) -> Result<Vec<CountsByClass>> {
    let mut by_position: Vec<CountsByClass> = focus.empty_data();
    results.scan(file, [class_column, "offered", "blocked"], |row| {
        if let Some(position) = focus.position_of(row.point) {
            let [class, offered, blocked] = row.cells.map(number);
            let counts = by_position[position].entry(class.to_bits()).or_default();
            counts.offered += offered;
            counts.blocked += blocked;
        }
    })?;
    Ok(by_position)
}

fn marks(classes: &CountsByClass) -> Vec<Mark> {
    let mark = |(&class, counts): (&u64, &RequestCounts)| {
        let percent = PERCENT * counts.blocked / counts.offered;
        Mark::at(f64::from_bits(class), percent)
    };
    let offered: f64 = classes.values().map(|counts| counts.offered).sum();
    let least_offered = FEW_REQUESTS.min(RARE_SHARE * offered);
    let shown = classes
        .iter()
        .filter(|(_, counts)| counts.offered >= least_offered);
    shown.map(mark).collect()
}

/// On a flexible grid, sizes are bit rates if the network has modulations, and else slots.
fn size_unit(results: &Results) -> &'static str {
    let is_swept = |key: &str| results.key_position(key).is_some();
    if is_swept("model") || is_swept("network") || is_swept("network.modulations") {
        return "as in the scenario";
    }
    match results.setting("network.modulations").as_array() {
        Some(modulations) if !modulations.is_empty() => "Gbit/s",
        _ => "slots",
    }
}
