//! The engine against optimizers that break the rules.

use std::sync::Arc;

use super::{Defrag, End, Engine, LiveNetwork, Means, Schedule, Trigger, Unlogged, run_to_end};
use crate::capacity::{CapacityAllocator, TieBreak};
use crate::connections::{Fabric, Routing, State, Step};
use crate::error::Result;
use crate::network::Metric;
use crate::network::testing::{amount, directed, route};
use crate::rerouting::{Budget, Optimizer, Plan, Survey, Waiting};
use crate::solver::Status;
use crate::traffic::{Bandwidth, Holding, Matrix, Poisson, Traffic};

/// Moves everyone to link 0, whether or not it has room.
struct Reckless;

impl Optimizer for Reckless {
    fn plan(&self, state: &State, _: &Budget) -> Result<Plan> {
        let to_link_0 = |connection| Step::new(connection, route(&[0]));
        let steps = (0..state.connections.len()).map(to_link_0).collect();
        Ok(Plan::new(steps, amount(1.0), Status::Feasible))
    }

    fn make_room(&self, survey: &Survey, budget: &Budget, _: &Waiting<'_>) -> Result<Plan> {
        self.plan(survey.state(), budget)
    }
}

#[test]
fn an_invalid_plan_fails_the_run() {
    let network = Arc::new(directed(2, &[(0, 1), (0, 1)]));
    let traffic = Traffic::Poisson(Poisson {
        rate: 50.0,
        matrix: Arc::new(Matrix::uniform(&network).unwrap()),
        holding: Holding::deterministic(9.0),
        bandwidth: Bandwidth::Constant(amount(1.0)),
        cycle: None,
    });
    let schedule = Schedule {
        warmup: 0.0,
        end: End::Time(2.0),
        span: 2.0,
        sample_interval: 1.0,
        memory: 1.0,
        rate: 50.0,
        samples_the_start: false,
        cycle: None,
    };
    let defrag = Defrag {
        trigger: Trigger::Periodic { period: 1.0 },
        name: String::new(),
        means: Means::Plans(Box::new(Reckless)),
        budget: Budget::default(),
        move_time: 0.0,
    };
    let fabric = Arc::new(Fabric::new(network, vec![amount(1.0); 2], false).unwrap());
    let allocator =
        CapacityAllocator::new(&fabric, Routing::Adaptive(Metric::Hops), TieBreak::First);
    let live = LiveNetwork::new(fabric, Box::new(allocator), None);
    let requests = traffic.requests(1, 0, 0.0);
    let mut engine = Engine::new(live, Vec::new(), requests, schedule, Some(Arc::new(defrag)));

    let error = run_to_end(&mut engine, &mut Unlogged)
        .unwrap_err()
        .to_string();
    assert!(
        error.starts_with("the plan at time 1 is invalid: step 2 (connection c1)"),
        "{error}"
    );
}
