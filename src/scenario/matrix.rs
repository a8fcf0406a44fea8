//! Builds the weights of the node pairs from `traffic.matrix`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::input_files::FileKey;
use super::inputs::{DemandFiles, Inputs, MatrixKey, PairWeights, PlayedSeries};
use super::network::ScenarioNetwork;
use super::settings::Settings;
use crate::error::{Place, Result};
use crate::formats::{Notes, Unit, built_in, demands, document};
use crate::network::{Ends, Network};
use crate::traffic::Matrix;

const KEY: &str = "traffic.matrix";
pub const MATRIX_STEP: &str = "traffic.matrix_step";
const MATRIX_FILES: FileKey = FileKey {
    key: KEY,
    built_in: built_in::MATRICES,
    keywords: &["uniform", "gravity", "topology"],
};

pub fn matrix(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
) -> Result<Arc<Matrix>> {
    let notes = &mut inputs.notes;
    if topology.has_demands && !settings.has(KEY) {
        let text = format!("its demands are not used; {KEY} = \"topology\" uses them");
        notes.assume(&topology.place(), text);
    }
    let key = MatrixKey {
        network: topology.key.clone(),
        weights: pair_weights(settings, topology)?,
    };
    inputs.matrices.get_or_build(key, |key| match &key.weights {
        PairWeights::Uniform => over_all_pairs(Matrix::uniform, topology, notes),
        PairWeights::Gravity => over_all_pairs(Matrix::gravity, topology, notes),
        PairWeights::Files(files) => mean_of_files(files, topology, settings.place(KEY), notes),
    })
}

fn pair_weights(settings: &mut Settings<'_>, topology: &ScenarioNetwork) -> Result<PairWeights> {
    let sources = match settings.text(KEY, "uniform") {
        "uniform" => return Ok(PairWeights::Uniform),
        "gravity" => return Ok(PairWeights::Gravity),
        "topology" if topology.has_demands => vec![topology.source().clone()],
        "topology" => {
            return Err(settings.error(
                KEY,
                format!("{} has no demands", topology.place()),
                "name a file of demands, or use uniform",
            ));
        }
        _ => MATRIX_FILES.series(settings)?,
    };
    Ok(PairWeights::Files(DemandFiles {
        sources,
        both_ways: settings.optional_flag("traffic.both_ways"),
    }))
}

/// The matrix that `weigh` makes of all pairs that a path joins.
fn over_all_pairs(
    weigh: fn(&Network) -> Option<Matrix>,
    topology: &ScenarioNetwork,
    notes: &mut Notes,
) -> Result<Matrix> {
    topology.check_pair_count()?;
    let Some(matrix) = weigh(&topology.network) else {
        return Err(topology
            .place()
            .error("no path joins any two nodes", "add links"));
    };
    topology.warn_if_disconnected(matrix.pairs().len(), notes);
    Ok(matrix)
}

/// The files were named at `place`.
fn mean_of_files(
    files: &DemandFiles,
    topology: &ScenarioNetwork,
    place: &Place,
    notes: &mut Notes,
) -> Result<Matrix> {
    let mean = read_files(files, topology, notes, |_| {})?;
    let file_count = files.sources.len();
    if file_count > 1 {
        let text = format!("the traffic follows the mean of {file_count} matrices");
        notes.assume(place, text);
    }
    Ok(mean)
}

/// Hands the demands of each file to `visit`, and returns their mean. The files are converted to
/// the first unit that any of them states.
fn read_files(
    files: &DemandFiles,
    topology: &ScenarioNetwork,
    notes: &mut Notes,
    mut visit: impl FnMut(BTreeMap<Ends, f64>),
) -> Result<Matrix> {
    let network = &topology.network;
    let file_count = files.sources.len();
    let mut means = BTreeMap::new();
    let mut unit = None;
    for (position, source) in files.sources.iter().enumerate() {
        let list = document::read_demands(source, topology.options(), network, notes)?;
        let entries =
            notes.for_series(position, |notes| list.on(network, files.both_ways, notes))?;
        if unit.is_none() {
            unit = list.unit.clone();
        }
        let factor = Unit::conversion(list.unit.as_ref(), unit.as_ref(), &source.place(), notes);
        let mut totals = demands::by_pair(&entries);
        for (&pair, total) in &mut totals {
            *total *= factor;
            *means.entry(pair).or_insert(0.0) += *total / file_count as f64;
        }
        visit(totals);
    }
    Matrix::new(means).ok_or_else(|| demands::none_positive(&files.sources[0].place()))
}

/// The series that `traffic.matrix_step` asks to play.
pub fn played_series(
    settings: &mut Settings<'_>,
    inputs: &mut Inputs,
    topology: &ScenarioNetwork,
) -> Result<Arc<PlayedSeries>> {
    let key = MatrixKey {
        network: topology.key.clone(),
        weights: pair_weights(settings, topology)?,
    };
    let notes = &mut inputs.notes;
    inputs
        .played_series
        .get_or_build(key, |key| match &key.weights {
            PairWeights::Files(files) if files.sources.len() > 1 => {
                each_file(files, topology, notes)
            }
            _ => Err(settings.error(
                MATRIX_STEP,
                format!("{MATRIX_STEP} plays a series, but {KEY} is a single matrix"),
                format!("name a folder or a pattern of files in {KEY}, or remove {MATRIX_STEP}"),
            )),
        })
}

fn each_file(
    files: &DemandFiles,
    topology: &ScenarioNetwork,
    notes: &mut Notes,
) -> Result<PlayedSeries> {
    let mut matrices = Vec::new();
    let mut totals: Vec<f64> = Vec::new();
    let mean = read_files(files, topology, notes, |demands| {
        totals.push(demands.values().sum());
        matrices.push(Matrix::new(demands).map(Arc::new));
    })?;
    let mean_total = totals.iter().sum::<f64>() / totals.len() as f64;
    if !mean_total.is_normal() {
        return Err(files.sources[0].place().error(
            "the demands of this series are too large or too small to add up",
            "state them in another unit",
        ));
    }
    Ok(PlayedSeries {
        matrices,
        volumes: totals.iter().map(|total| total / mean_total).collect(),
        mean: Arc::new(mean),
    })
}
