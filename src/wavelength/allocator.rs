//! Routes new lightpaths, assigns their wavelengths, and keeps which are lit.

use std::cmp::Reverse;
use std::sync::Arc;

use super::occupancy::Occupancy;
use crate::connections::{Fabric, Placement, Policy, Routing};
use crate::engine::Allocator;
use crate::network::{Amount, LinkId, Metric};
use crate::rerouting::Cell;
use crate::spectrum::{Assignment, FirstFitSearch, LightpathSearch, channels};
use crate::traffic::{Request, Stream};

/// Which half of a lightpath is chosen first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    /// The routing policy picks a route, and the assignment one of the wavelengths that are free on
    /// it.
    Route,
    /// The assignment picks among the wavelengths that have any free route, and the policy a route
    /// on that one.
    Wavelength,
}

#[derive(Clone)]
pub struct WavelengthAllocator {
    routing: Routing,
    assignment: Assignment,
    precedence: Precedence,
    occupancy: Occupancy,
    /// For the random assignment.
    rng: Stream,
    search: LightpathSearch,
    first_fit_search: FirstFitSearch,
    /// The set of wavelengths that the assignment chooses from.
    free: Vec<u64>,
}

impl WavelengthAllocator {
    pub fn new(
        fabric: &Arc<Fabric>,
        routing: Routing,
        assignment: Assignment,
        precedence: Precedence,
        rng: Stream,
    ) -> Self {
        Self {
            routing,
            assignment,
            precedence,
            occupancy: Occupancy::empty(fabric),
            rng,
            search: LightpathSearch::default(),
            first_fit_search: FirstFitSearch::default(),
            free: vec![0; channels::words_for(fabric.channels())],
        }
    }

    /// The route and the wavelength.
    #[inline(always)]
    fn find_lightpath(&mut self, request: &Request) -> Option<(&[LinkId], usize)> {
        let occupancy = &self.occupancy;
        let network = &occupancy.fabric.network;
        let ends = request.ends;
        let assignment = self.assignment;
        let mut assign = |free: &[u64]| assign(assignment, free, occupancy, &mut self.rng);
        match (&self.routing, self.precedence) {
            // The usual setting needs one look at each route, and no set of wavelengths.
            (Routing::Among(candidates, Policy::First), Precedence::Route)
                if assignment == Assignment::FirstFit =>
            {
                candidates.find_map(ends, |route| {
                    channels::first_of(occupancy.free_along(route))
                })
            }
            (Routing::Among(candidates, policy), Precedence::Route) => {
                let room = |route: &[_]| occupancy.room_on(route, policy.room_measure());
                let route = policy.choose(network, candidates, request, room)?;
                channels::assign(&mut self.free, occupancy.free_along(route));
                Some((route, assign(&self.free)?))
            }
            (Routing::Among(candidates, policy), Precedence::Wavelength) => {
                self.free.fill(0);
                for route in candidates.between(ends) {
                    for (word, free) in self.free.iter_mut().zip(occupancy.free_along(route)) {
                        *word |= free;
                    }
                }
                let wavelength = assign(&self.free)?;
                let is_free = |&link: &LinkId| occupancy.is_free(link, wavelength);
                let room = |route: &[_]| route.iter().all(is_free).then_some(Amount::ONE);
                let route = policy.choose(network, candidates, request, room)?;
                Some((route, wavelength))
            }
            (Routing::Adaptive(Metric::Hops), Precedence::Route)
                if assignment == Assignment::FirstFit =>
            {
                occupancy.first_shortest(ends, usize::MAX, &mut self.first_fit_search)
            }
            (&Routing::Adaptive(metric), Precedence::Route) => {
                self.search
                    .shortest(occupancy, ends, metric, usize::MAX, assign)
            }
            (&Routing::Adaptive(metric), Precedence::Wavelength) => self
                .search
                .shortest_on_chosen_channel(occupancy, ends, metric, assign),
        }
    }
}

/// One of the `free` wavelengths, if there is any.
#[inline]
fn assign(
    assignment: Assignment,
    free: &[u64],
    occupancy: &Occupancy,
    rng: &mut Stream,
) -> Option<usize> {
    match assignment {
        Assignment::MostUsed => {
            channels::members(free).min_by_key(|&wavelength| Reverse(occupancy.uses[wavelength]))
        }
        _ => assignment.place(free, 1, rng),
    }
}

impl Allocator for WavelengthAllocator {
    fn routing(&self) -> &Routing {
        &self.routing
    }

    fn propose(&mut self, request: &Request, placement: &mut Placement) -> bool {
        let Some((route, wavelength)) = self.find_lightpath(request) else {
            return false;
        };
        placement.set(route, wavelength);
        true
    }

    fn assign(&mut self, route: &[LinkId], _: Amount) -> usize {
        channels::assign(&mut self.free, self.occupancy.free_along(route));
        let wavelength = assign(self.assignment, &self.free, &self.occupancy, &mut self.rng);
        wavelength.expect("the route has room")
    }

    fn free_channels(&self) -> &[u64] {
        self.occupancy.by_pool()
    }

    fn reserve(&mut self, placement: &Placement, _: Amount) {
        self.occupancy.take(&placement.route, placement.channel);
    }

    fn release(&mut self, placement: &Placement, _: Amount) {
        self.occupancy
            .give_back(&placement.route, placement.channel);
    }

    fn load(&self, cell: Cell) -> Amount {
        Amount::ONE * self.occupancy.lit_fibers(cell.link, cell.channel)
    }

    fn restart_on(&mut self, fabric: &Arc<Fabric>) {
        self.occupancy = Occupancy::empty(fabric);
    }

    fn is_clear(&self) -> bool {
        self.occupancy.is_empty()
    }
}
