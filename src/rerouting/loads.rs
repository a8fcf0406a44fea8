//! The checker's account of what is reserved.
//!
//! It is as plain as can be: one amount for each channel of each directed link. It knows nothing of
//! the pools and sets of bits with which the optimizers and the live network keep theirs.

use std::ops::Range;

use super::{Budget, Technique};
use crate::connections::{Connection, Fabric, Placement, State};
use crate::network::{Amount, LinkId};

/// One channel of one directed link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub link: LinkId,
    pub channel: usize,
}

/// Neighbouring channels of one directed link.
#[derive(Clone)]
struct Strip {
    link: LinkId,
    channels: Range<usize>,
}

impl Strip {
    fn cells(self) -> impl Iterator<Item = Cell> {
        let Self { link, channels } = self;
        channels.map(move |channel| Cell { link, channel })
    }
}

/// What a connection takes in one placement.
#[derive(Clone)]
pub struct Claim<'a> {
    fabric: &'a Fabric,
    route: &'a [LinkId],
    channels: Range<usize>,
    /// Of each of its cells.
    pub share: Amount,
}

impl<'a> Claim<'a> {
    pub fn new(fabric: &'a Fabric, bandwidth: Amount, placement: &'a Placement) -> Self {
        let span = fabric.span(bandwidth, &placement.route).unwrap_or_default();
        Self {
            fabric,
            route: &placement.route,
            channels: placement.channel..placement.channel + span.width,
            share: span.share,
        }
    }

    pub fn of(fabric: &'a Fabric, connection: &'a Connection) -> Self {
        Self::new(fabric, connection.bandwidth, &connection.placement)
    }

    /// Over all its links, as [`Fabric::cost`].
    pub fn cost(&self) -> Amount {
        self.share * self.channels.len() * self.route.len()
    }

    /// Those of its route, each followed by its partner.
    fn links(&self) -> impl Iterator<Item = LinkId> {
        let mut route = self.route.iter().copied();
        let mut partner = None;
        std::iter::from_fn(move || {
            if partner.is_some() {
                return partner.take();
            }
            let link = route.next()?;
            partner = self.fabric.partner(link);
            Some(link)
        })
    }

    fn strips(&self) -> impl Iterator<Item = Strip> {
        self.links().map(|link| Strip {
            link,
            channels: self.channels.clone(),
        })
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.strips().flat_map(Strip::cells)
    }

    /// What it needs while the same connection also has `other`.
    fn strips_apart_from(&self, other: &Claim<'_>, self_overlap: bool) -> Vec<Strip> {
        let Range { start, end } = self.channels;
        let below_other = start..end.min(other.channels.start);
        let above_other = start.max(other.channels.end)..end;
        let mut strips = Vec::with_capacity(2 * self.route.len());
        for link in self.links() {
            let mut add = |channels: Range<usize>| {
                if !channels.is_empty() {
                    strips.push(Strip { link, channels });
                }
            };
            if other.shares_link(link, self_overlap) {
                add(below_other.clone());
                add(above_other.clone());
            } else {
                add(start..end);
            }
        }
        strips
    }

    /// Whether a new placement of the same connection can use what this one holds of a cell.
    pub fn shares(&self, cell: Cell, self_overlap: bool) -> bool {
        self.channels.contains(&cell.channel) && self.shares_link(cell.link, self_overlap)
    }

    /// Two routes share the capacity of a common link; two lightpaths share a channel only under
    /// `self_overlap`.
    fn shares_link(&self, link: LinkId, self_overlap: bool) -> bool {
        let may_share = self_overlap || !self.fabric.model.is_optical();
        let is_on_route = |link| self.route.contains(&link);
        may_share && (is_on_route(link) || self.fabric.partner(link).is_some_and(is_on_route))
    }
}

/// What a move takes and gives back. It holds the first from its start, and the second until its
/// end.
pub struct Transition<'a> {
    new: Claim<'a>,
    taken: Vec<Strip>,
    given_back: Vec<Strip>,
}

impl<'a> Transition<'a> {
    pub fn new(old: &Claim<'_>, new: Claim<'a>, budget: &Budget) -> Self {
        // Under push-pull: both blocks, and all slots between them.
        let swept = (budget.technique == Technique::PushPull).then(|| {
            let lowest = old.channels.start.min(new.channels.start);
            let end = old.channels.end.max(new.channels.end);
            Claim {
                channels: lowest..end,
                ..new.clone()
            }
        });
        let needed = swept.as_ref().unwrap_or(&new);
        let held = swept.as_ref().unwrap_or(old);
        Self {
            taken: needed.strips_apart_from(old, budget.allows_overlap()),
            given_back: held.strips_apart_from(&new, budget.allows_overlap()),
            new,
        }
    }

    /// Of each cell that it takes or gives back.
    pub fn share(&self) -> Amount {
        self.new.share
    }

    pub fn taken(&self) -> impl Iterator<Item = Cell> {
        self.taken.iter().cloned().flat_map(Strip::cells)
    }

    /// The same, as the channels of each link.
    pub fn taken_strips(&self) -> impl Iterator<Item = (LinkId, Range<usize>)> {
        let strips = self.taken.iter();
        strips.map(|strip| (strip.link, strip.channels.clone()))
    }

    pub fn given_back(&self) -> impl Iterator<Item = Cell> {
        self.given_back.iter().cloned().flat_map(Strip::cells)
    }

    pub fn into_new(self) -> Claim<'a> {
        self.new
    }
}

/// The load of every cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Loads {
    channels: usize,
    by_cell: Vec<Amount>,
}

impl Loads {
    pub fn of(state: &State) -> Self {
        let channels = state.fabric.channels();
        let mut loads = Self {
            channels,
            by_cell: vec![Amount::ZERO; state.network().links().len() * channels],
        };
        for connection in &state.connections {
            loads.add(&Claim::of(&state.fabric, connection));
        }
        loads
    }

    pub fn on(&self, cell: Cell) -> Amount {
        self.by_cell[self.index(cell)]
    }

    pub fn add(&mut self, claim: &Claim<'_>) {
        for strip in claim.strips() {
            self.change_strip(&strip, claim.share);
        }
    }

    pub fn remove(&mut self, claim: &Claim<'_>) {
        for strip in claim.strips() {
            self.change_strip(&strip, Amount::ZERO - claim.share);
        }
    }

    pub fn change(&mut self, cell: Cell, by: Amount) {
        let strip = Strip {
            link: cell.link,
            channels: cell.channel..cell.channel + 1,
        };
        self.change_strip(&strip, by);
    }

    /// It saturates, as a state file may overload a link beyond the range of an amount.
    #[inline]
    fn change_strip(&mut self, strip: &Strip, by: Amount) {
        let indexes = self.indexes(strip);
        for load in &mut self.by_cell[indexes] {
            *load = load.saturating_add(by);
        }
    }

    /// By link, and within a link by channel.
    pub fn iter(&self) -> impl Iterator<Item = (Cell, Amount)> {
        LinkId::enumerate(self.by_cell.chunks(self.channels)).flat_map(|(link, loads)| {
            loads
                .iter()
                .enumerate()
                .map(move |(channel, &load)| (Cell { link, channel }, load))
        })
    }

    fn index(&self, cell: Cell) -> usize {
        cell.link.index() * self.channels + cell.channel
    }

    fn indexes(&self, strip: &Strip) -> Range<usize> {
        let of_link = strip.link.index() * self.channels;
        of_link + strip.channels.start..of_link + strip.channels.end
    }
}

/// Loads on which moves are tried out. They are as before once this is dropped, so a trial costs
/// only what its moves touch.
pub struct TrialLoads<'a> {
    loads: &'a mut Loads,
    changes: Vec<(Strip, Amount)>,
}

impl<'a> TrialLoads<'a> {
    /// Room for a few moves, so that the list of a short plan need not grow.
    const USUAL_CHANGES: usize = 32;

    pub fn new(loads: &'a mut Loads) -> Self {
        Self {
            loads,
            changes: Vec::with_capacity(Self::USUAL_CHANGES),
        }
    }

    pub fn on(&self, cell: Cell) -> Amount {
        self.loads.on(cell)
    }

    /// The first cell that lacks room for what a move takes.
    pub fn first_too_full(&self, transition: &Transition<'_>) -> Option<Cell> {
        transition.taken.iter().find_map(|strip| {
            let most = transition.new.fabric.channel_capacity(strip.link) - transition.share();
            let loads = &self.loads.by_cell[self.loads.indexes(strip)];
            let offset = loads.iter().position(|&load| load > most)?;
            strip.clone().cells().nth(offset)
        })
    }

    pub fn start(&mut self, transition: &Transition<'_>) {
        self.change(&transition.taken, transition.share());
    }

    pub fn end(&mut self, transition: &Transition<'_>) {
        let change = Amount::ZERO - transition.share();
        self.change(&transition.given_back, change);
    }

    fn change(&mut self, strips: &[Strip], by: Amount) {
        for strip in strips {
            self.loads.change_strip(strip, by);
            self.changes.push((strip.clone(), by));
        }
    }
}

impl Drop for TrialLoads<'_> {
    fn drop(&mut self) {
        for (strip, by) in &self.changes {
            self.loads.change_strip(strip, Amount::ZERO - *by);
        }
    }
}
