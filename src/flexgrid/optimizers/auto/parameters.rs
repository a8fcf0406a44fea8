//! The numbers by which `auto` is tuned.

pub struct AutoParameters {
    /// The work for each lightpath and level of effort, in searches for a route. More builds more
    /// plans to choose from.
    pub work_per_level: u64,
    /// Scanning this many lightpaths counts as one search. Fewer end the rounds sooner where a
    /// small budget leaves little to search for.
    pub lightpaths_per_search: u64,
    /// No round starts after this share of a time limit. The rest is for the last round and for the
    /// bound.
    pub time_share_of_rounds: f64,
    /// So many rounds follow their orders exactly, before the random ones.
    pub rounds_without_noise: u64,
    /// The most by which a round may raise a key of an order, in proportion. More gives plans that
    /// differ more, and are worse on average.
    pub max_noise: f64,
    /// On so many routes of fewest hops a block may be cleared for a lightpath. More find more
    /// savings, and each costs a look at the lightpaths on its links.
    pub routes_to_clear: usize,
    /// A budget is ample while it has a move left for one in so many lightpaths. With more, smaller
    /// budgets are spent on packing from the bottom up rather than where it gains most.
    pub lightpaths_per_ample_move: usize,
    /// A pass of packing spends up to one in so many of the moves left in a scarce budget. With
    /// more, the gains are measured again more often, which chooses better and takes longer.
    pub scarce_moves_divisor: usize,
    /// From this level of effort on, the bound heeds the capacities, which takes a relaxation.
    pub level_for_relaxation: u64,
}

pub const PARAMETERS: AutoParameters = AutoParameters {
    work_per_level: 2,
    lightpaths_per_search: 10,
    time_share_of_rounds: 0.7,
    rounds_without_noise: 2,
    max_noise: 1.5,
    routes_to_clear: 3,
    lightpaths_per_ample_move: 2,
    scarce_moves_divisor: 2,
    level_for_relaxation: 8,
};
