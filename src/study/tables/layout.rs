//! The rows that the layout model writes. `docs/reference/results.md` says what each column means.

use serde::Serialize;

use super::cells::{Joined, Number, Plain, UserText};
use super::period::PeriodResult;
use super::row::Row;
use crate::layout::{Action, Layout, Move, UsedPath};
use crate::network::{LinkId, Network};
use crate::scenario::Setup;

fn is_layout(setup: &Setup) -> bool {
    setup.family() == "layout"
}

/// How the last layout becomes that of a period.
pub enum Transition {
    /// The period has no layout, or it is the first with one.
    NotNeeded,
    NotFound,
    Ordered(Vec<Move>),
}

#[derive(Default, Serialize)]
pub struct LayoutPeriodRow(pub PeriodResult, pub LayoutFigures);

impl Row for LayoutPeriodRow {
    const FILE: &'static str = "periods.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_layout(setup)
    }
}

/// All its cells are empty by default, as they are for a period without a layout.
#[derive(Default, Serialize)]
pub struct LayoutFigures {
    pub hops: Number,
    pub paths: Number,
    pub max_delay_us: Number,
    mean_delay_us: Number,
    max_utilization: Number,
    pub hops_added: Number,
    pub paths_added: Number,
    hops_removed: Number,
    paths_removed: Number,
    transition: Option<&'static str>,
    transition_steps: Option<usize>,
}

impl LayoutFigures {
    /// `last` is the layout that this one replaces.
    pub fn new(
        layout: &Layout,
        last: Option<&Layout>,
        capacities: &[f64],
        transition: &Transition,
    ) -> Self {
        let count = |count: Option<usize>| Number(count.map(|count| count as f64));
        let path_count = layout.paths.len() as f64;
        let delays = || layout.delays_us.iter().copied();
        let loads = layout.loads.iter().zip(capacities);
        let utilizations = loads.map(|(load, capacity)| load / capacity);
        let added = last.map(|last| layout.paths_beyond(last));
        let removed = last.map(|last| last.paths_beyond(layout));
        Self {
            hops: Number::of(layout.hops() as f64),
            paths: Number::of(path_count),
            max_delay_us: Number(delays().reduce(f64::max)),
            mean_delay_us: Number::share(delays().sum(), path_count),
            max_utilization: Number(utilizations.reduce(f64::max)),
            hops_added: count(added.map(|added| added.hops)),
            paths_added: count(added.map(|added| added.paths)),
            hops_removed: count(removed.map(|removed| removed.hops)),
            paths_removed: count(removed.map(|removed| removed.paths)),
            transition: match transition {
                Transition::NotNeeded => None,
                Transition::NotFound => Some("not-found"),
                Transition::Ordered(_) => Some("ordered"),
            },
            transition_steps: match transition {
                Transition::NotNeeded | Transition::NotFound => None,
                Transition::Ordered(moves) => Some(moves.len()),
            },
        }
    }
}

#[derive(Default, Serialize)]
pub struct PathRow<'a> {
    period: usize,
    source: UserText<'a>,
    target: UserText<'a>,
    class: UserText<'a>,
    route: UserText<'a>,
    flow: Plain<f64>,
    delay_us: Plain<f64>,
    links: Joined<'a, LinkId>,
}

impl Row for PathRow<'_> {
    const FILE: &'static str = "paths.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_layout(setup)
    }
}

impl<'a> PathRow<'a> {
    pub fn new(
        network: &'a Network,
        class_names: &'a [String],
        period: usize,
        path: &'a UsedPath,
        delay_us: f64,
    ) -> Self {
        Self {
            period,
            source: UserText::node(network, path.ends.source),
            target: UserText::node(network, path.ends.target),
            class: UserText::new(&class_names[path.class]),
            route: UserText::route(network, &path.route),
            flow: Plain(path.flow),
            delay_us: Plain(delay_us),
            links: Joined::links(&path.route),
        }
    }
}

#[derive(Default, Serialize)]
pub struct TransitionRow<'a> {
    period: usize,
    step: usize,
    action: &'static str,
    source: UserText<'a>,
    target: UserText<'a>,
    class: UserText<'a>,
    route: UserText<'a>,
    flow: Number,
    links: Joined<'a, LinkId>,
    from_route: Option<UserText<'a>>,
    from_links: Option<Joined<'a, LinkId>>,
}

impl Row for TransitionRow<'_> {
    const FILE: &'static str = "transitions.csv";

    fn is_written_by(setup: &Setup) -> bool {
        is_layout(setup)
    }
}

impl<'a> TransitionRow<'a> {
    pub fn new(
        network: &'a Network,
        class_names: &'a [String],
        period: usize,
        step: usize,
        Move { action, path }: &'a Move,
    ) -> Self {
        let shifted_from = match action {
            Action::ShiftFrom(route) => Some(route),
            _ => None,
        };
        Self {
            period,
            step,
            action: action.name(),
            source: UserText::node(network, path.ends.source),
            target: UserText::node(network, path.ends.target),
            class: UserText::new(&class_names[path.class]),
            route: UserText::route(network, &path.route),
            flow: Number((path.flow > 0.0).then_some(path.flow)),
            links: Joined::links(&path.route),
            from_route: shifted_from.map(|route| UserText::route(network, route)),
            from_links: shifted_from.map(|route| Joined::links(route)),
        }
    }
}
