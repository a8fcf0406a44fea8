//! Linear and integer programs, solved in pure Rust or, with the feature `highs`, by HiGHS.
//!
//! A solver that fails or runs out of time returns no solution, never an error: every caller has a
//! plan to fall back on.
//!
//! The module also has what searches of any kind share: their [`Effort`] and [`Deadline`], their
//! [`Status`], and the [`Cooling`] of an annealer.

mod annealing;
#[cfg_attr(feature = "highs", path = "highs.rs")]
#[cfg_attr(not(feature = "highs"), path = "pure_rust.rs")]
mod backend;
mod deadline;
mod effort;
mod interruption;
mod program;
mod status;

pub use annealing::{Cooling, Temperature};
pub use backend::{LpSolver, NAME, search};
pub use deadline::Deadline;
pub use effort::Effort;
pub use interruption::Interruption;
pub use program::{Column, IntegerSolution, LpSolution, Program, RowLimits, SearchOutcome};
pub use status::Status;

pub const HAS_HIGHS: bool = cfg!(feature = "highs");

/// Branch and bound from a feasible `start`. `None` if no solution was found.
pub fn solve_integer(
    model: &Program,
    start: Option<&[f64]>,
    node_limit: u64,
    deadline: Deadline,
) -> Option<IntegerSolution> {
    match search(model, start, node_limit, deadline) {
        SearchOutcome::Found(solution) => Some(solution),
        SearchOutcome::Infeasible | SearchOutcome::Stopped { .. } => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INFINITY: f64 = f64::INFINITY;

    fn assert_close(found: &[f64], expected: &[f64]) {
        assert_eq!(found.len(), expected.len());
        let is_close = found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() < 1e-6);
        assert!(is_close, "{found:?} is not {expected:?}");
    }

    #[test]
    fn duals_are_the_slopes_of_the_objective_and_columns_can_be_added() {
        // Minimise 2x + 3y + z with x + y >= 4, x <= 1, z - y = 1.
        let mut model = Program::default();
        let sum = model.add_row(4.0, INFINITY);
        let cap = model.add_row(-INFINITY, 1.0);
        let difference = model.add_row(1.0, 1.0);
        let x = Column::continuous(2.0, INFINITY, vec![(sum, 1.0), (cap, 1.0)]);
        let y = Column::continuous(3.0, INFINITY, vec![(sum, 1.0), (difference, -1.0)]);
        let z = Column::continuous(1.0, INFINITY, vec![(difference, 1.0)]);
        for column in [x, y, z] {
            model.add_column(column);
        }
        let mut solver = LpSolver::default();
        let solution = solver.solve(&model, Deadline::NONE).unwrap();
        assert_close(&[solution.objective], &[15.0]);
        assert_close(&solution.duals, &[4.0, -2.0, 1.0]);

        model.add_column(Column::continuous(1.0, 2.0, vec![(sum, 1.0)]));
        let solution = solver.solve(&model, Deadline::NONE).unwrap();
        assert_close(&[solution.objective], &[9.0]);
    }

    #[test]
    fn an_infeasible_program_has_no_solution() {
        let mut model = Program::default();
        let row = model.add_row(2.0, INFINITY);
        model.add_column(Column::binary(1.0, vec![(row, 1.0)]));
        assert!(LpSolver::default().solve(&model, Deadline::NONE).is_none());
        assert!(matches!(
            search(&model, None, 100, Deadline::NONE),
            SearchOutcome::Infeasible
        ));
    }

    struct Item {
        weight: f64,
        value: f64,
    }

    /// The most value that fits, by trying every set of items.
    fn best_packing(items: &[Item], capacity: f64) -> f64 {
        let mut best: f64 = 0.0;
        for set in 0..1u32 << items.len() {
            let mut weight = 0.0;
            let mut value = 0.0;
            for (position, item) in items.iter().enumerate() {
                if set >> position & 1 == 1 {
                    weight += item.weight;
                    value += item.value;
                }
            }
            if weight <= capacity {
                best = best.max(value);
            }
        }
        best
    }

    #[test]
    fn a_knapsack_agrees_with_enumeration_and_a_stopped_search_stays_honest() {
        const CAPACITY: f64 = 200.5;
        let item = |number: i32| Item {
            weight: f64::from(20 + number * number % 23),
            value: f64::from(25 + number * number % 23 + number % 3),
        };
        let items: Vec<Item> = (1..=14).map(item).collect();
        // A model minimises, so values count as negative costs.
        let best = -best_packing(&items, CAPACITY);

        let mut model = Program::default();
        let row = model.add_row(-INFINITY, CAPACITY);
        for item in &items {
            model.add_column(Column::binary(-item.value, vec![(row, item.weight)]));
        }
        for node_limit in [1, 1_000_000] {
            let solution =
                solve_integer(&model, Some(&[0.0; 14]), node_limit, Deadline::NONE).unwrap();
            let value: f64 = solution
                .values
                .iter()
                .zip(&items)
                .map(|(taken, item)| -taken.round() * item.value)
                .sum();
            assert!(solution.bound <= best + 1e-6 && best <= value);
            assert!(solution.is_optimal || node_limit == 1);
            assert!(value == best || !solution.is_optimal);
        }
    }
}
