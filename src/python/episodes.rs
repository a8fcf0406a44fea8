//! The episodes of an environment, with their observations as NumPy arrays.
//!
//! An array has one row for each episode. The methods that end in `_one` are a quicker way for an
//! environment with a single episode.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::background;
use super::callbacks::Mishap;
use super::scenario::{PyScenario, actions};
use crate::environment::{
    Batch, Counts, Episode, Loading, MoveTerms, Rules, RunSeed, Task, checked_action, lock,
};
use crate::error::{Error, Place, Result};
use crate::rerouting::Waiting;
use crate::view::{Link, Request};

type Column<'py, T> = Bound<'py, PyArray1<T>>;
type Table<'py, T> = Bound<'py, PyArray2<T>>;
/// The features, the reward, whether the episode is over, and the info.
type StepOfOne<'py> = (Column<'py, f32>, f64, bool, Bound<'py, PyDict>);
/// The same for all episodes.
type StepOfAll<'py> = (
    Table<'py, f32>,
    Column<'py, f64>,
    Column<'py, bool>,
    Bound<'py, PyDict>,
);

#[pyclass(module = "defragsim._native")]
pub struct Episodes {
    rules: Arc<Rules>,
    mishap: Mishap,
    /// `None` before the first reset, and after a failure. The lock only makes the class `Sync`:
    /// Python already lends it to one method at a time.
    batch: Mutex<Option<Batch>>,
}

#[pymethods]
impl Episodes {
    #[staticmethod]
    fn of_provisioning(
        py: Python<'_>,
        scenario: &PyScenario,
        point: Option<usize>,
        plays_warmup: bool,
        chooses_place: bool,
    ) -> PyResult<Self> {
        let task = Task::Provisioning(actions(chooses_place));
        Self::new(py, scenario, point, task, plays_warmup)
    }

    #[staticmethod]
    fn of_defragmentation(
        py: Python<'_>,
        scenario: &PyScenario,
        point: Option<usize>,
        plays_warmup: bool,
        moves_shown: usize,
        penalty: f64,
        has_teacher: bool,
    ) -> PyResult<Self> {
        let terms = MoveTerms {
            penalty,
            has_teacher,
        };
        let task = Task::Defragmentation { moves_shown, terms };
        Self::new(py, scenario, point, task, plays_warmup)
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.rules.warnings.clone()
    }

    #[getter]
    fn feature_names(&self) -> Vec<String> {
        self.rules.feature_names.clone()
    }

    #[getter]
    fn node_names(&self) -> Vec<String> {
        self.rules.setup.fabric.network.nodes().names().to_vec()
    }

    #[getter]
    fn action_count(&self) -> usize {
        self.rules.action_count
    }

    #[getter]
    fn route_count(&self) -> usize {
        self.rules.route_count
    }

    #[getter]
    fn link_count(&self) -> usize {
        self.rules.setup.fabric.network.links().len()
    }

    #[getter]
    fn channel_count(&self) -> usize {
        self.rules.setup.fabric.channels()
    }

    /// The seed of the scenario.
    #[getter]
    fn seed(&self) -> u64 {
        self.rules.setup.seed
    }

    /// The seed and the replication of the episodes that would follow; none before the first.
    fn next_runs(&mut self) -> Vec<(u64, u64)> {
        let seats = self
            .batch()
            .map(|batch| &batch.seats[..])
            .unwrap_or_default();
        let runs = seats.iter().map(|seat| seat.run.next());
        runs.map(|run| (run.seed, run.replication)).collect()
    }

    /// Starts an episode for each seed and replication, to be stepped on at most `jobs` threads.
    fn reset(
        &mut self,
        py: Python<'_>,
        runs: Vec<(u64, u64)>,
        jobs: Option<NonZeroUsize>,
    ) -> PyResult<()> {
        let as_seed = |(seed, replication)| RunSeed { seed, replication };
        let runs: Vec<RunSeed> = runs.into_iter().map(as_seed).collect();
        let rules = self.rules.clone();
        let batch = background::run(py, move || Batch::start(rules, &runs, jobs));
        *lock(&self.batch) = Some(self.mishap.or(batch)?);
        Ok(())
    }

    fn step_one<'py>(&mut self, py: Python<'py>, action: i64) -> PyResult<StepOfOne<'py>> {
        let action = checked_action(action, self.rules.action_count)?;
        // Giving up the GIL would cost a quick step more than it gains other threads.
        let may_take_long = self.rules.may_plan;
        let episode = self.first_episode()?;
        if episode.run().is_over {
            return Err(Error::Failed("the episode is over: call reset".to_owned()).into());
        }
        let outcome = if may_take_long {
            py.detach(|| episode.step(action))
        } else {
            episode.step(action)
        };
        let outcome = self.give_up_on_failure(outcome)?;
        let agent_moves = self.rules.agent_moves();
        let episode = self.first_episode()?;
        let run = episode.run();
        let info = PyDict::new(py);
        info.set_item(intern!(py, "offered"), run.counts.offered)?;
        info.set_item(intern!(py, "blocked"), run.counts.blocked)?;
        if agent_moves {
            info.set_item(intern!(py, "reroutings"), run.counts.reroutings)?;
        }
        info.set_item(intern!(py, "invalid_action"), outcome.was_invalid)?;
        let features = PyArray1::from_slice(py, &episode.choice().features);
        Ok((features, outcome.reward, run.is_over, info))
    }

    /// An episode that is over ignores its action, and the next replication starts in its place.
    fn step<'py>(&mut self, actions: PyReadonlyArray1<'py, i64>) -> PyResult<StepOfAll<'py>> {
        let py = actions.py();
        let actions = self.checked_actions(actions.as_slice()?)?;
        let batch = self.batch()?;
        let outcome = py.detach(|| batch.step(&actions));
        self.give_up_on_failure(outcome)?;

        let features = self.features(py)?;
        let agent_moves = self.rules.agent_moves();
        let seats = &self.batch()?.seats;
        let runs = || seats.iter().map(|seat| seat.episode.run());
        let column = |count: fn(Counts) -> u64| {
            PyArray1::from_iter(py, runs().map(|run| count(run.counts) as i64))
        };
        let info = PyDict::new(py);
        info.set_item("offered", column(|counts| counts.offered))?;
        info.set_item("blocked", column(|counts| counts.blocked))?;
        if agent_moves {
            info.set_item("reroutings", column(|counts| counts.reroutings))?;
        }
        let were_invalid = seats.iter().map(|seat| seat.outcome.was_invalid);
        info.set_item("invalid_action", PyArray1::from_iter(py, were_invalid))?;
        Ok((
            features,
            PyArray1::from_iter(py, seats.iter().map(|seat| seat.outcome.reward)),
            PyArray1::from_iter(py, runs().map(|run| run.is_over)),
            info,
        ))
    }

    fn mask_of_one<'py>(&mut self, py: Python<'py>) -> PyResult<Column<'py, bool>> {
        Ok(PyArray1::from_slice(
            py,
            &self.first_episode()?.choice().mask,
        ))
    }

    fn masks<'py>(&mut self, py: Python<'py>) -> PyResult<Table<'py, bool>> {
        self.table(py, self.rules.action_count, |episode, row| {
            row.copy_from_slice(&episode.choice().mask);
        })
    }

    fn features<'py>(&mut self, py: Python<'py>) -> PyResult<Table<'py, f32>> {
        self.table(py, self.rules.feature_names.len(), |episode, row| {
            row.copy_from_slice(&episode.choice().features);
        })
    }

    /// A row has the channels of one link after the other.
    fn occupancy<'py>(&mut self, py: Python<'py>) -> PyResult<Table<'py, f32>> {
        self.table(
            py,
            self.link_count() * self.channel_count(),
            |episode, row| {
                Loading::of(episode.run().engine.network()).write_occupancy(row);
            },
        )
    }

    /// A row has the links of one route after the other.
    fn routes<'py>(&mut self, py: Python<'py>) -> PyResult<Table<'py, f32>> {
        let row_length = self.rules.route_count * self.link_count();
        self.table(py, row_length, |episode, row| episode.mark_routes(row))
    }

    fn teacher_actions(&mut self) -> PyResult<Vec<usize>> {
        let seats = self.batch()?.seats.iter_mut();
        let actions: Result<Vec<usize>> = seats.map(|seat| seat.episode.teacher_action()).collect();
        // A teacher that has raised an exception has left a made-up answer behind.
        self.give_up_on_failure(Ok(()))?;
        Ok(actions?)
    }

    /// The measured columns of `runs.csv` so far, for each episode.
    fn metrics(&mut self) -> PyResult<Vec<BTreeMap<&'static str, Option<f64>>>> {
        let rules = self.rules.clone();
        let mut all_metrics = Vec::new();
        for seat in &self.batch()?.seats {
            let measurement = seat.episode.run().engine.measurement();
            let metrics = rules.setup.measured();
            all_metrics.push(
                metrics
                    .map(|metric| (metric.name(), measurement.value(metric)))
                    .collect(),
            );
        }
        Ok(all_metrics)
    }

    fn request_of_one(&mut self) -> PyResult<Request> {
        let run = self.first_episode()?.run();
        let routing = run.engine.network().allocator().routing();
        Ok(Request::of(&Waiting::new(&run.request, routing)))
    }

    fn links_of_one(&mut self) -> PyResult<Vec<Link>> {
        let network = self.first_episode()?.run().engine.network();
        Ok(Link::all(network.fabric(), |cell| {
            network.allocator().load(cell)
        }))
    }

    fn __deepcopy__(&self, _memo: &Bound<'_, PyAny>) -> Self {
        Self {
            rules: self.rules.clone(),
            mishap: self.mishap.clone(),
            batch: Mutex::new(lock(&self.batch).clone()),
        }
    }
}

impl Episodes {
    fn new(
        py: Python<'_>,
        scenario: &PyScenario,
        point: Option<usize>,
        task: Task,
        plays_warmup: bool,
    ) -> PyResult<Self> {
        let definition = scenario.scenario.clone();
        let rules = background::run(py, move || {
            Rules::new(definition, point, task, plays_warmup)
        })?;
        Ok(Self {
            rules: Arc::new(rules),
            mishap: scenario.mishap.clone(),
            batch: Mutex::new(None),
        })
    }

    fn batch(&mut self) -> Result<&mut Batch> {
        let batch = self.batch.get_mut().ok().and_then(Option::as_mut);
        batch.ok_or_else(|| Error::Failed("no episode is under way: call reset".to_owned()))
    }

    fn first_episode(&mut self) -> Result<&mut dyn Episode> {
        Ok(&mut *self.batch()?.seats[0].episode)
    }

    fn checked_actions(&mut self, numbers: &[i64]) -> Result<Vec<usize>> {
        let episode_count = self.batch()?.seats.len();
        if numbers.len() != episode_count {
            let cause = format!(
                "there are {} for {episode_count} environments",
                numbers.len()
            );
            return Err(Place::new("actions").error(cause, "give one for each"));
        }
        let checked = |&number| checked_action(number, self.rules.action_count);
        numbers.iter().map(checked).collect()
    }

    /// A run cannot go on after an error, nor after an exception in a user's function.
    fn give_up_on_failure<T>(&mut self, outcome: Result<T>) -> PyResult<T> {
        let outcome = self.mishap.or(outcome.map_err(PyErr::from));
        if outcome.is_err() {
            *lock(&self.batch) = None;
        }
        outcome
    }

    /// `fill` gets a row of zeros for each episode.
    fn table<'py, T: Element + Clone + Default>(
        &mut self,
        py: Python<'py>,
        row_length: usize,
        fill: impl Fn(&dyn Episode, &mut [T]),
    ) -> PyResult<Table<'py, T>> {
        let seats = &self.batch()?.seats;
        let mut cells = vec![T::default(); seats.len() * row_length];
        for (seat, row) in seats.iter().zip(cells.chunks_mut(row_length)) {
            fill(&*seat.episode, row);
        }
        PyArray1::from_vec(py, cells).reshape([seats.len(), row_length])
    }
}
