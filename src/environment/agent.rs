//! An agent of the provisioning environment as the routing policy of a study.
//!
//! It is shown the same menu as in an episode, so a policy that was learnt there can be compared
//! with any other on the same traffic.

use std::sync::Arc;

use super::episode::Choice;
use super::gauge::Loading;
use super::route_menu::{Actions, RouteMenu};
use crate::connections::{Fabric, Placement, Routing};
use crate::engine::{Allocator, Fragmentation, Verdict};
use crate::network::{Amount, Ends, LinkId};
use crate::rerouting::Cell;
use crate::traffic::Request;

/// What an agent can see of a request.
pub struct Scene<'a> {
    pub loading: Loading<'a>,
    menu: &'a RouteMenu,
    ends: Ends,
}

impl Scene<'_> {
    pub fn choice(&self) -> &Choice {
        &self.menu.choice
    }

    pub fn route_count(&self) -> usize {
        self.menu.row_count
    }

    pub fn mark_routes(&self, marks: &mut [f32]) {
        self.menu.mark_routes(self.ends, marks);
    }
}

/// It returns an action of the action space.
pub type Decide = dyn Fn(&Scene<'_>) -> usize + Send + Sync;

/// What wraps the allocator of each run.
pub fn agent(
    decide: Arc<Decide>,
    actions: Actions,
) -> impl Fn(&Arc<Fabric>, Box<dyn Allocator>) -> Box<dyn Allocator> + Send + Sync {
    move |fabric, inner| {
        Box::new(AgentAllocator {
            menu: RouteMenu::new(fabric, inner.routing(), actions),
            fabric: fabric.clone(),
            decide: decide.clone(),
            inner,
        })
    }
}

/// It makes the proposals, and leaves all else to the allocator within.
#[derive(Clone)]
struct AgentAllocator {
    inner: Box<dyn Allocator>,
    fabric: Arc<Fabric>,
    menu: RouteMenu,
    decide: Arc<Decide>,
}

impl Allocator for AgentAllocator {
    fn propose(&mut self, request: &Request, placement: &mut Placement) -> bool {
        let loading = Loading {
            fabric: &self.fabric,
            allocator: &*self.inner,
        };
        self.menu.offer(loading, request);
        if !self.menu.has_room() {
            return false;
        }
        let action = (self.decide)(&Scene {
            loading,
            menu: &self.menu,
            ends: request.ends,
        });
        self.menu.choice.mask[action]
            && self
                .menu
                .place(action, request, &mut *self.inner, placement)
                == Verdict::Fits
    }

    fn restart_on(&mut self, fabric: &Arc<Fabric>) {
        self.fabric = fabric.clone();
        self.inner.restart_on(fabric);
    }

    fn routing(&self) -> &Routing {
        self.inner.routing()
    }

    fn assign(&mut self, route: &[LinkId], bandwidth: Amount) -> usize {
        self.inner.assign(route, bandwidth)
    }

    fn free_channels(&self) -> &[u64] {
        self.inner.free_channels()
    }

    fn reserve(&mut self, placement: &Placement, footprint: Amount) {
        self.inner.reserve(placement, footprint);
    }

    fn release(&mut self, placement: &Placement, footprint: Amount) {
        self.inner.release(placement, footprint);
    }

    fn load(&self, cell: Cell) -> Amount {
        self.inner.load(cell)
    }

    fn is_clear(&self) -> bool {
        self.inner.is_clear()
    }

    fn fragmentation(&self) -> Option<Fragmentation> {
        self.inner.fragmentation()
    }
}
