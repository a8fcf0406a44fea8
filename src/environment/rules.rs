//! Turns a scenario into the rules from which any number of episodes start.

use super::defragmentation::{Defragmentation, MoveTerms};
use super::episode::Episode;
use super::move_menu::MoveMenu;
use super::provisioning::Provisioning;
use super::route_menu::{Actions, RouteMenu};
use super::run::Run;
use crate::engine::Engine;
use crate::error::{Place, Result};
use crate::scenario::{Scenario, Setup, SimulationSetup, Sweep, require_point};

const OPTIMIZER: &str = "defrag.optimizer";
const TRIGGER: &str = "defrag.trigger";
/// The rules of moves and the trigger are only read with an optimizer, even if none is to plan.
const IDLE_OPTIMIZER: &str = "greedy";

/// What the agent decides.
#[derive(Clone, Copy)]
pub enum Task {
    Provisioning(Actions),
    Defragmentation {
        moves_shown: usize,
        terms: MoveTerms,
    },
}

/// A menu that has shown nothing yet.
enum BlankMenu {
    Routes(RouteMenu),
    Moves(MoveMenu, MoveTerms),
}

pub struct Rules {
    pub setup: SimulationSetup,
    pub feature_names: Vec<String>,
    pub action_count: usize,
    /// How many routes the menu can have. A move has two.
    pub route_count: usize,
    pub warnings: Vec<String>,
    /// Whether a step may call an optimizer, and so take long.
    pub may_plan: bool,
    menu: BlankMenu,
    agent_plays_warmup: bool,
}

impl Rules {
    /// `point` is the number of a sweep point. Without it, a sweep gives a warning.
    pub fn new(
        mut scenario: Scenario,
        point: Option<usize>,
        task: Task,
        agent_plays_warmup: bool,
    ) -> Result<Self> {
        adapt(&mut scenario, task)?;
        let mut sweep = Sweep::of(&scenario)?;
        let mut warnings = std::mem::take(&mut sweep.warnings);
        if point.is_none() && sweep.points.len() > 1 {
            warnings.push(warning_of_sweep(&sweep));
        }
        let setup = take_setup(sweep, point.unwrap_or(0))?;
        if setup.has_target() {
            warnings
                .push("an episode has the scenario's own load, and ignores [target]".to_owned());
        }

        let engine = setup.engine(0, None);
        let fabric = &setup.fabric;
        let routing = engine.network().allocator().routing();
        let (menu, may_plan) = match task {
            Task::Provisioning(actions) => {
                let menu = RouteMenu::new(fabric, routing, actions);
                (BlankMenu::Routes(menu), engine.has_optimizer())
            }
            Task::Defragmentation { moves_shown, terms } => {
                require_instant_moves(&engine)?;
                let menu = MoveMenu::new(fabric, routing, moves_shown);
                (BlankMenu::Moves(menu, terms), true)
            }
        };
        let (feature_names, choice, route_count) = match &menu {
            BlankMenu::Routes(menu) => (
                menu.feature_names(&fabric.network),
                &menu.choice,
                menu.row_count,
            ),
            BlankMenu::Moves(menu, _) => (
                menu.feature_names(&fabric.network),
                &menu.choice,
                2 * menu.row_count,
            ),
        };
        Ok(Self {
            feature_names,
            action_count: choice.mask.len(),
            route_count,
            warnings,
            may_plan,
            menu,
            setup,
            agent_plays_warmup,
        })
    }

    pub fn agent_moves(&self) -> bool {
        matches!(self.menu, BlankMenu::Moves(..))
    }

    /// An episode that meets the requests of that run of a study.
    pub fn start(&self, seed: u64, replication: u64) -> Result<Box<dyn Episode>> {
        let mut engine = self.setup.engine_with_seed(seed, replication, None);
        match &self.menu {
            BlankMenu::Routes(menu) => {
                let mut episode = Provisioning::start(Run::start(engine)?, menu.clone())?;
                if !self.agent_plays_warmup {
                    episode.skip_warmup()?;
                }
                Ok(Box::new(episode))
            }
            BlankMenu::Moves(menu, terms) => {
                engine.hand_moves_to_owner();
                let mut run = Run::start(engine)?;
                if !self.agent_plays_warmup {
                    Defragmentation::skip_warmup(&mut run)?;
                }
                Ok(Box::new(Defragmentation::start(run, menu.clone(), *terms)?))
            }
        }
    }
}

fn adapt(scenario: &mut Scenario, task: Task) -> Result<()> {
    let Task::Defragmentation { terms, .. } = task else {
        scenario.keep_to_candidates();
        return Ok(());
    };
    if !scenario.has_table(TRIGGER) && !scenario.has_table("defrag.period") {
        scenario.set_default(TRIGGER, "arrivals")?;
    }
    if !terms.has_teacher {
        scenario.set_default(OPTIMIZER, IDLE_OPTIMIZER)?;
        scenario.replace_value(OPTIMIZER, "none", IDLE_OPTIMIZER);
    }
    Ok(())
}

fn warning_of_sweep(sweep: &Sweep) -> String {
    let first_values = sweep.keys.iter().zip(&sweep.points[0].values);
    let settings: Vec<String> = first_values
        .map(|(key, value)| format!("{key} = {value}"))
        .collect();
    format!(
        "the scenario has {} sweep points, and the environment takes the first: {}; choose one \
         with point=N, or give those keys in settings",
        sweep.points.len(),
        settings.join(", ")
    )
}

fn take_setup(mut sweep: Sweep, point: usize) -> Result<SimulationSetup> {
    require_point(point, sweep.points.len())?;
    match sweep.points.swap_remove(point).setup {
        Setup::Simulation(setup) => Ok(*setup),
        planning => Err(Place::new("model").error(
            format!(
                "the {} model has no requests to step through",
                planning.family()
            ),
            "use the capacity, wavelength or flexgrid model",
        )),
    }
}

fn require_instant_moves(engine: &Engine) -> Result<()> {
    if !engine.has_optimizer() {
        let cause = "none and repack make no moves that an agent could follow";
        return Err(Place::new(OPTIMIZER).error(cause, "choose another optimizer, such as greedy"));
    }
    if engine.has_slow_moves() {
        let cause = "the moves of an agent take no time";
        return Err(Place::new("defrag.move_time").error(cause, "set it to 0"));
    }
    Ok(())
}
