//! The figures that follow a simulation through time, from `timeseries.csv`.
//!
//! A sample often falls on a periodic defragmentation, and then shows the network at its best. So
//! curves are drawn from the time averages between the samples. Only the sawtooth shows moments,
//! and it has both ends of each event.

use super::chart::{AS_IS, Content, Figure, Mark, PERCENT, Scale, ScaleKind, SeriesStyle};
use super::focus::Focus;
use super::results::{Results, number};
use super::thinned::Thinned;
use crate::error::Result;
use crate::stats::RunningMean;

const FILE: &str = "timeseries.csv";
/// More teeth than this blur into a band.
const MAX_TEETH: usize = 40;
/// With fewer samples beside the teeth, a curve without defragmentation would look smoother than it
/// is.
const LEAST_SAMPLES: usize = 40;

/// The first defragmentations of one run.
#[derive(Default)]
pub struct Teeth {
    pub run: Option<u64>,
    /// Those that can be drawn, and one more, at which the figure ends.
    first: Vec<Tooth>,
}

/// The drop in bandwidth at a defragmentation.
pub struct Tooth {
    pub time: f64,
    pub before: f64,
    pub after: f64,
}

impl Teeth {
    pub fn push(&mut self, tooth: Tooth) {
        if self.first.len() <= MAX_TEETH {
            self.first.push(tooth);
        }
    }

    /// When the teeth become too many, if they do.
    fn overflow_time(&self) -> Option<f64> {
        self.first.get(MAX_TEETH).map(|tooth| tooth.time)
    }
}

/// The means of the samples from one mark of a figure to the next.
#[derive(Clone, Default)]
struct SampleMeans {
    /// Of the first run.
    bandwidth: RunningMean,
    /// These three are of all runs.
    gos: RunningMean,
    shortest_path_share: RunningMean,
    fragmentation: RunningMean,
}

/// One sweep point over time.
#[derive(Default)]
struct Course {
    first_run: Option<u64>,
    /// The first run's bandwidth at the moments of its samples.
    moments: Thinned<Mark>,
    /// For each of those moments, over the time that ends with it.
    means: Vec<SampleMeans>,
}

impl Course {
    fn moments_before(&self, time: f64) -> usize {
        self.moments.kept.partition_point(|moment| moment.x < time)
    }

    /// A run may end between two samples. Its last mean is then of a short time and of that run
    /// alone, and would show as a spike.
    fn whole_intervals(&self) -> usize {
        const ROUNDING: f64 = 1e-6;
        let moments = &self.moments.kept;
        match moments[..] {
            [.., a, b, c] if c.x - b.x < (1.0 - ROUNDING) * (b.x - a.x) => moments.len() - 1,
            _ => moments.len(),
        }
    }

    fn marks(&self, quantity: fn(&SampleMeans) -> RunningMean, factor: f64) -> Vec<Mark> {
        let moments = self.moments.kept.iter().zip(&self.means);
        moments
            .take(self.whole_intervals())
            .map(|(moment, means)| Mark::at(moment.x, factor * quantity(means).value()))
            .collect()
    }

    /// The samples before `end`, with both ends of each defragmentation.
    fn sawtooth(&self, teeth: &Teeth, end: f64) -> Vec<Mark> {
        let mut marks = Vec::new();
        // If the first run had no defragmentation, the teeth are those of a later one.
        if teeth.run == self.first_run {
            for tooth in &teeth.first {
                marks.push(Mark::at(tooth.time, tooth.before));
                marks.push(Mark::at(tooth.time, tooth.after));
            }
        }
        marks.extend(&self.moments.kept);
        marks.retain(|mark| mark.x < end);
        // The sort is stable, so a sample follows the events of its time.
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        marks
    }
}

pub struct OverTime<'a> {
    focus: &'a Focus,
    /// For each point in focus.
    courses: Vec<Course>,
    /// Folders of version 0.1 have only the values at the moments of the samples.
    has_averages: bool,
}

impl<'a> OverTime<'a> {
    /// Reads the table twice, since the moments that are kept decide which samples are averaged.
    pub fn read(results: &Results, focus: &'a Focus) -> Result<Self> {
        let mut over_time = Self {
            focus,
            courses: focus.empty_data(),
            has_averages: results.has_column(FILE, "mean_bandwidth"),
        };
        over_time.read_moments(results)?;
        over_time.read_means(results)?;
        Ok(over_time)
    }

    fn read_moments(&mut self, results: &Results) -> Result<()> {
        results.scan(FILE, ["time", "bandwidth"], |row| {
            let Some(position) = self.focus.position_of(row.point) else {
                return;
            };
            let course = &mut self.courses[position];
            let first_run = *course.first_run.get_or_insert(row.run);
            if row.run == first_run {
                let [time, bandwidth] = row.cells.map(number);
                course.moments.push(Mark::at(time, bandwidth));
            }
        })
    }

    fn read_means(&mut self, results: &Results) -> Result<()> {
        for course in &mut self.courses {
            course.means = vec![SampleMeans::default(); course.moments.kept.len()];
        }
        let prefix = if self.has_averages { "mean_" } else { "" };
        let columns = [
            "time",
            "gos",
            &format!("{prefix}bandwidth"),
            &format!("{prefix}shortest_path_share"),
            &format!("{prefix}fragmentation"),
        ];
        results.scan(FILE, columns, |row| {
            let Some(position) = self.focus.position_of(row.point) else {
                return;
            };
            let course = &mut self.courses[position];
            let [time, gos, bandwidth, on_shortest_path, fragmentation] = row.cells.map(number);
            let next_moment = course.moments_before(time);
            let Some(means) = course.means.get_mut(next_moment) else {
                return;
            };
            if course.first_run == Some(row.run) {
                means.bandwidth.add_if_defined(bandwidth);
            }
            means.gos.add_if_defined(gos);
            means.shortest_path_share.add_if_defined(on_shortest_path);
            means.fragmentation.add_if_defined(fragmentation);
        })
    }

    /// The sawtooth, for as long as every curve's teeth can be told apart. If that is too short,
    /// the time averages. `teeth` has those of each point in focus.
    pub fn plot_bandwidth(
        &self,
        teeth: &[&Teeth],
        time: &Scale,
        bandwidth: &Scale,
        content: &mut Content,
    ) {
        let overflow_times = teeth.iter().filter_map(|teeth| teeth.overflow_time());
        let end = overflow_times.fold(f64::INFINITY, f64::min);
        let has_enough_samples = |course: &Course| course.moments_before(end) >= LEAST_SAMPLES;
        let shows_sawtooth = end.is_infinite() || self.courses.iter().all(has_enough_samples);
        let caption = if !shows_sawtooth {
            let sampling = self.sampling_note();
            &format!(
                "The first replication, with too many defragmentations to draw each. {sampling}"
            )
        } else if teeth.iter().all(|teeth| teeth.first.is_empty()) {
            "The first replication."
        } else {
            "The first replication; each vertical drop is a defragmentation."
        };
        let figure = Figure {
            name: "bandwidth-over-time",
            title: "Bandwidth over time",
            caption,
            y: bandwidth.clone(),
        };
        let marks_at = |position: usize| {
            let course = &self.courses[position];
            if shows_sawtooth {
                course.sawtooth(teeth[position], end)
            } else {
                course.marks(|means| means.bandwidth, AS_IS)
            }
        };
        self.focus
            .plot(content, figure, time.clone(), SeriesStyle::Line, marks_at);
    }

    pub fn plot_shares(&self, time: &Scale, gos_scale: Scale, content: &mut Content) {
        const OVER_RUNS: &str = "The mean over the replications.";
        let over_runs_and_time = format!("{OVER_RUNS} {}", self.sampling_note());
        let percent_scale = |label: &str| Scale::new(label, ScaleKind::Percent);
        let mut plot = |figure: Figure<'_>, quantity: fn(&SampleMeans) -> RunningMean| {
            let marks_at = |position: usize| self.courses[position].marks(quantity, PERCENT);
            self.focus
                .plot(content, figure, time.clone(), SeriesStyle::Line, marks_at);
        };

        let gos = Figure {
            name: "gos",
            title: "Grade of service",
            caption: OVER_RUNS,
            y: gos_scale,
        };
        plot(gos, |means| means.gos);

        let shortest_path_share = Figure {
            name: "shortest-path-share",
            title: "Connections on a shortest path",
            caption: &over_runs_and_time,
            y: percent_scale("On a shortest path (% of connections)"),
        };
        plot(shortest_path_share, |means| means.shortest_path_share);

        let fragmentation = Figure {
            name: "fragmentation",
            title: "Fragmentation",
            caption: &over_runs_and_time,
            y: percent_scale("Fragmentation (% of free slots)"),
        };
        plot(fragmentation, |means| means.fragmentation);
    }

    fn sampling_note(&self) -> &'static str {
        if self.has_averages {
            "Each value is the time average since the one before."
        } else {
            "Samples may fall just after defragmentations, and then overstate their gain."
        }
    }
}
