//! Every scenario key, and the values that it takes. `docs/reference/scenario.md` explains them.
//!
//! A key is written with dots, as in `traffic.holding.mean`, and the part before a dot is a table.
//! Each value is checked here on its own, when it is given. Whether the values fit together shows
//! later, when the builders read them. Defaults are with the builders too, as many depend on other
//! keys.

mod checking;
mod kind;
mod table;
mod values;

pub use checking::check;
pub use kind::ValueKind;
pub use table::{AMOUNTS, applies_to, covers, find, is_table, names};
pub use values::{canonical_text, columns, items, modulations, number, objective, whole};
