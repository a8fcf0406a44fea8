//! Plans of one-link lightpaths: a local search over how many each link has in each period.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::loading;
use super::rerouting::{Rerouter, Routing};
use crate::network::LinkId;
use crate::solver::Deadline;
use crate::traffic::stream;
use crate::virtual_topology::relaxation::Start;
use crate::virtual_topology::{DUST, Design, Metric, Planner, Problem, Progress, lit};

/// For each period and link.
const WORK_PER_LEVEL: u64 = 80_000;
const PUSHES: usize = 25;

/// One period.
#[derive(Clone)]
pub struct Opaque {
    pub routing: Routing,
    /// The lightpaths on each link, and the most that it may have.
    pub counts: Vec<usize>,
    pub limits: Vec<usize>,
}

impl Opaque {
    /// Also raises the bounds, where the network is small enough for an integer program.
    pub fn plan(problem: Problem<'_>, starts: Vec<Start>, progress: &mut Progress, deadline: Deadline) -> Vec<Self> {
        let planner = problem.planner;
        let mut rerouter = Rerouter::new(planner.network(), stream(0, 0, "opaque"));
        let floors: Vec<f64> = starts.iter().map(|start| start.wavelength_links).collect();
        let mut periods: Vec<Self> = starts.into_iter().map(|start| Self::new(planner, start, &mut rerouter)).collect();
        let (count, are_coupled) = (periods.len(), planner.minds(Metric::LightpathChanges));
        let size = if are_coupled { count } else { 1 };
        let work = planner.effort.level * WORK_PER_LEVEL * (size * periods[0].counts.len().clamp(20, 200)) as u64;
        for (index, own) in periods.chunks_mut(size).enumerate() {
            let (range, deadline) =
                (index * size..(index + 1) * size, deadline.share(1.0 / (count / size - index) as f64));
            let mut search = Search { planner, periods: own, rerouter: &mut rerouter, floors: &floors[range.clone()] };
            if are_coupled {
                search.level();
                search.run(work / 2, true, deadline.share(0.3));
            }
            search.run(work, false, deadline.share(0.6));
            let is_optimal = search.is_at_bound();
            let bound = (!is_optimal)
                .then(|| loading::improve(Problem { planner, periods: &problem.periods[range] }, own, deadline));
            if let Some(bound) = bound.flatten() {
                let known = if are_coupled { &mut progress.total_bound } else { &mut progress.bounds[index] };
                *known = known.max(bound);
            }
        }
        periods
    }

    fn new(planner: &Planner, start: Start, rerouter: &mut Rerouter<'_>) -> Self {
        let (mut routing, links) = (Routing::new(start.flows), planner.network().links().len());
        let mut limits: Vec<usize> = (0..links).map(|link| planner.link_limit(link)).collect();
        if planner.objective == Metric::MaxLinkLoad {
            let fullest = routing.loads.iter().copied().map(lit::needed).max().unwrap_or(0);
            let up_to = |level: usize| limits.iter().map(|&limit| limit.min(level)).collect::<Vec<_>>();
            let mut levels = (start.max_link_load as usize..fullest).map(up_to);
            limits = levels.find(|own| rerouter.fit(&mut routing, own, 20 * links)).unwrap_or_else(|| up_to(fullest));
        }
        rerouter.fit(&mut routing, &limits, 200 * links);
        rerouter.shorten(&mut routing, &limits, 100 * links);
        routing.commit();
        Self { counts: routing.loads.iter().map(|load| lit::needed(load - DUST)).collect(), routing, limits }
    }

    /// Each link fills its wavelengths in order, so that a change of one lightpath is one change. `None` if the flows do not fit.
    pub fn design(&self, planner: &Planner) -> Option<Design> {
        let (mut lightpaths, mut flows) = (Vec::new(), BTreeMap::new());
        for (id, link) in planner.network().links().iter().enumerate().filter(|&(id, _)| self.counts[id] > 0) {
            if self.counts[id] > planner.link_limit(id) {
                return None;
            }
            lightpaths.extend((0..self.counts[id]).map(|position| (vec![id], position / planner.fabric.fibers(id))));
            for (origin, own) in self.routing.flows.iter().enumerate().filter(|(_, own)| own[id] > DUST / 1e3) {
                *flows.entry((origin, link.source, link.target)).or_default() += own[id] * planner.lightpath_capacity;
            }
        }
        Some(Design { lightpaths, flows })
    }
}

/// By how much the limits are broken, the changes if they are the objective, and the wavelength-links.
pub fn rank<'a>(planner: &Planner, counts: impl Iterator<Item = &'a [usize]>) -> (usize, usize, usize) {
    let (mut rank, mut last) = ((0, 0, 0), None::<&[usize]>);
    for own in counts {
        let total: usize = own.iter().sum();
        let changes: usize =
            last.replace(own).iter().flat_map(|last| last.iter().zip(own)).map(|(old, new)| old.abs_diff(*new)).sum();
        let beyond = |value: usize, metric| value.saturating_sub(planner.limit(metric) as usize);
        // A limit on changes can always be kept, so it is never traded for the other.
        rank.0 += beyond(total, Metric::WavelengthLinks) + 1000 * beyond(changes, Metric::LightpathChanges);
        rank.1 += if planner.objective == Metric::LightpathChanges { changes } else { 0 };
        rank.2 += total;
    }
    rank
}

struct Search<'a, 'n> {
    planner: &'a Planner,
    periods: &'a mut [Opaque],
    rerouter: &'a mut Rerouter<'n>,
    /// The least wavelength-links of each period.
    floors: &'a [f64],
}

impl Search<'_, '_> {
    /// Gives every period the same lightpaths.
    fn level(&mut self) {
        let links = 0..self.periods[0].counts.len();
        let most: Vec<usize> =
            links.map(|link| self.periods.iter().map(|own| own.counts[link]).max().unwrap_or(0)).collect();
        for own in self.periods.iter_mut() {
            own.limits.iter_mut().zip(&most).for_each(|(limit, &most)| *limit = most.max(*limit));
            own.counts.clone_from(&most);
        }
    }

    fn rank(&self) -> (usize, usize, usize) {
        rank(self.planner, self.periods.iter().map(|own| &own.counts[..]))
    }

    fn is_at_bound(&self) -> bool {
        let (broken, changes, total) = self.rank();
        broken + changes == 0 && total as f64 <= self.floors.iter().sum()
    }

    /// Takes a lightpath from one link, perhaps for one on another. Now and then it adds one, to get out of a rut.
    /// With `is_static`, each change is made in all periods.
    fn run(&mut self, work: u64, is_static: bool, deadline: Deadline) {
        let (start, links, count) = (self.rerouter.work, self.periods[0].counts.len(), self.periods.len());
        let (mut best, mut current, mut idle) = ((self.rank(), self.periods.to_vec()), self.rank(), 0);
        while self.rerouter.work - start < work && !self.is_at_bound() && !deadline.has_passed() {
            self.rerouter.work += (links * count) as u64;
            let rng = &mut self.rerouter.rng;
            let [first, other] = [(); 2].map(|()| rng.random_range(0..count));
            let kinds = if is_static { 1 } else { 3 };
            let span = [0..count, first..first + 1, first.min(other)..first.max(other) + 1][..kinds]
                .choose(rng)
                .cloned()
                .unwrap_or(0..count);
            // Links whose last lightpath is nearly empty are tried more often.
            let spare = |link: &LinkId| {
                self.periods[span.clone()]
                    .iter()
                    .map(|own| own.counts[*link] as f64 - own.routing.loads[*link])
                    .fold(f64::INFINITY, f64::min)
            };
            let picks = [(); 3].map(|()| rng.random_range(0..links));
            let lowered = picks.into_iter().max_by(|a, b| spare(a).total_cmp(&spare(b))).unwrap_or(0);
            let ends = self.planner.network().links()[lowered];
            let near = self
                .planner
                .network()
                .outgoing(if rng.random() { ends.source } else { ends.target })
                .choose(rng)
                .map(|&(link, _)| link);
            let near =
                near.map(|link| if rng.random() { link } else { self.planner.network().reverse(link).unwrap_or(link) });
            let raised = [None, None, near, near, Some(rng.random_range(0..links))].choose(rng).copied().flatten();
            let raised_in = if is_static || rng.random_bool(0.7) { span.clone() } else { other..other + 1 };

            idle += 1;
            let is_stuck = idle > 2 * links * count && current <= (best.0.0, best.0.1, best.0.2 + count);
            // One more lightpath can also save a change.
            let only_raises = is_stuck || current.1 > 0 && rng.random_bool(0.2);
            let changes = [(!only_raises).then_some((lowered, span, -1)), raised.map(|link| (link, raised_in, 1))];
            if let Some(rank) =
                self.try_changes(&changes, if is_stuck { (current.0, current.1, usize::MAX) } else { current })
            {
                idle = if rank == current { idle } else { 0 };
                current = rank;
                if rank < best.0 {
                    best = (rank, self.periods.to_vec());
                }
            }
        }
        self.periods.clone_from_slice(&best.1);
    }

    /// Keeps the changes if the flows fit and the rank is at most `worst`.
    fn try_changes(
        &mut self,
        changes: &[Option<(LinkId, Range<usize>, isize)>; 2],
        worst: (usize, usize, usize),
    ) -> Option<(usize, usize, usize)> {
        let cells = || {
            changes.iter().flatten().flat_map(|(link, span, step)| span.clone().map(|period| (period, *link, *step)))
        };
        let is_allowed = |(period, link, step): (usize, LinkId, isize)| {
            self.periods[period].counts[link]
                .checked_add_signed(step)
                .is_some_and(|count| step < 0 || count <= self.periods[period].limits[link])
        };
        if !cells().all(is_allowed) {
            return None;
        }
        let shift = |periods: &mut [Opaque], sign: isize| {
            cells().for_each(|(period, link, step)| {
                periods[period].counts[link] = periods[period].counts[link].wrapping_add_signed(sign * step)
            });
        };
        shift(self.periods, 1);
        let (rank, span) = (self.rank(), changes[0].as_ref().map_or(0..0, |(_, span, _)| span.clone()));
        let fits = rank <= worst
            && self.periods[span.clone()]
                .iter_mut()
                .all(|own| self.rerouter.fit(&mut own.routing, &own.counts, PUSHES));
        for own in &mut self.periods[span] {
            if fits {
                self.rerouter.shorten(&mut own.routing, &own.counts, 20);
                own.routing.commit();
            } else {
                own.routing.undo();
            }
        }
        if !fits {
            shift(self.periods, -1);
        }
        fits.then_some(rank)
    }
}
