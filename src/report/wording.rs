//! Swept keys and their values in words, for legends and axes.
//!
//! A figure goes into a paper, whose readers do not know the keys. So `routing.k = 5` reads
//! "5 routes", and a swept table is told by the entries in which its values differ.

use std::collections::HashSet;

use toml::Value;

/// Stands for the value in a phrase.
const VALUE: &str = "{}";
const CUSTOM_PREFIX: &str = "custom:";

struct KeyWords {
    key: &'static str,
    /// What the key is called.
    title: &'static str,
    /// How one of its values reads.
    phrase: &'static str,
}

const fn key(key: &'static str, title: &'static str, phrase: &'static str) -> KeyWords {
    KeyWords { key, title, phrase }
}

struct ValueWords {
    key: &'static str,
    value: &'static str,
    /// It takes the place of the key's usual phrase.
    phrase: &'static str,
}

const fn value(key: &'static str, value: &'static str, phrase: &'static str) -> ValueWords {
    ValueWords { key, value, phrase }
}

/// Any other key is called by its last part, and a value follows that name.
const KEYS: &[KeyWords] = &[
    key("model", "model", "{}"),
    key("network.topology", "network", "{}"),
    key(
        "network.wavelengths",
        "wavelengths of a fibre",
        "{} wavelengths",
    ),
    key("network.fibers", "fibres of a link", "{} fibres"),
    key("network.slots", "slots of a link", "{} slots"),
    key("network.guard_slots", "guard slots", "{} guard slots"),
    key("network.capacity", "capacity of a link", "capacity {}"),
    key("traffic.erlangs", "load", "{} Erlang"),
    key("traffic.matrix", "traffic matrix", "{} traffic"),
    key("traffic.holding", "holding times", "{}"),
    key("traffic.holding.distribution", "holding times", "{}"),
    key(
        "traffic.holding.mean",
        "mean holding time",
        "holding time {}",
    ),
    key("traffic.bandwidth", "request sizes", "{}"),
    key("traffic.bandwidth.distribution", "request sizes", "{}"),
    key("traffic.bandwidth.value", "request size", "size {}"),
    key("traffic.bandwidth.values", "request sizes", "sizes {}"),
    key(
        "traffic.bandwidth.mean",
        "mean request size",
        "mean size {}",
    ),
    key("routing.policy", "routing policy", "{}"),
    key("routing.metric", "route metric", "by {}"),
    key("routing.k", "routes of a node pair", "{} routes"),
    key("routing.order", "order of the routes", "in {} order"),
    key("routing.assignment", "spectrum assignment", "{}"),
    key("defrag", "defragmentation", "{}"),
    key("defrag.optimizer", "optimizer", "{}"),
    key("defrag.objective", "objective", "for {}"),
    key("defrag.trigger", "trigger", "{}"),
    key(
        "defrag.period",
        "time between defragmentations",
        "period {}",
    ),
    key(
        "defrag.every",
        "events between defragmentations",
        "after every {}",
    ),
    key(
        "defrag.gos_drop",
        "drop in the grade of service that triggers",
        "GoS drop {}",
    ),
    key("defrag.max_reroutings", "move limit", "up to {} moves"),
    key("defrag.technique", "technique", "{}"),
    key("defrag.move_time", "time of a move", "move time {}"),
    key("demands.scale", "demand scale", "demands × {}"),
    key("demands.a", "demand divisor a", "a = {}"),
    key("plan.optimizer", "optimizer", "{}"),
    key("plan.objective", "objective", "for {}"),
    key("plan.max_delay_us", "delay limit", "{} µs"),
    key(
        "plan.limit.lightpath_changes",
        "limit on lightpath changes",
        "up to {} changes",
    ),
    key(
        "plan.limit.lightpaths",
        "limit on lightpaths",
        "up to {} lightpaths",
    ),
    key("target.blocking", "blocking target", "target {}"),
];

const VALUES: &[ValueWords] = &[
    value("network.duplex", "true", "duplex"),
    value("network.duplex", "false", "one-way"),
    value("network.fibers", "1", "1 fibre"),
    value("network.guard_slots", "1", "1 guard slot"),
    value("routing.k", "1", "1 route"),
    value("routing.admission", "all", "no admission control"),
    value("routing.admission", "auto", "admission control"),
    value("defrag.optimizer", "none", "no defragmentation"),
    value("defrag.trigger", "gos", "on a drop in GoS"),
    value("defrag.trigger", "on-block", "on block"),
    value("defrag.trigger", "on-repair", "on repair"),
    value("defrag.trigger", "arrivals", "on arrivals"),
    value("defrag.trigger", "departures", "on departures"),
    value("defrag.max_reroutings", "1", "1 move"),
    value("defrag.max_reroutings", "unlimited", "no move limit"),
    value(
        "plan.limit.lightpath_changes",
        "unlimited",
        "no limit on changes",
    ),
    value(
        "plan.limit.lightpaths",
        "unlimited",
        "no limit on lightpaths",
    ),
];

fn words_of(key: &str) -> Option<&'static KeyWords> {
    KEYS.iter().find(|words| words.key == key)
}

/// What a key is called, in lower case.
pub fn title(key: &str) -> String {
    match words_of(key) {
        Some(words) => words.title.to_owned(),
        None => key.rsplit('.').next().unwrap_or_default().replace('_', " "),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// How each value of a swept key reads beside other keys. `cells` has one for each sweep point.
pub fn phrases(key: &str, cells: &[&str]) -> Vec<String> {
    let words = tables_in_words(key, cells).unwrap_or_else(|| {
        let phrase_of = |cell: &&str| phrase(key, &list_in_words(cell));
        cells.iter().map(phrase_of).collect()
    });
    unless_ambiguous(words, cells)
}

/// How each value reads under its key's name. Only tables and lists differ from their cells.
pub fn values(key: &str, cells: &[&str]) -> Vec<String> {
    let words = tables_in_words(key, cells)
        .unwrap_or_else(|| cells.iter().map(|cell| list_in_words(cell)).collect());
    unless_ambiguous(words, cells)
}

/// Different values must never read alike.
fn unless_ambiguous(words: Vec<String>, cells: &[&str]) -> Vec<String> {
    let distinct_words = words.iter().collect::<HashSet<_>>().len();
    if distinct_words == cells.iter().collect::<HashSet<_>>().len() {
        words
    } else {
        cells.iter().map(|&cell| cell.to_owned()).collect()
    }
}

fn phrase(key: &str, value: &str) -> String {
    let mut special_values = VALUES.iter();
    if let Some(words) = special_values.find(|words| words.key == key && words.value == value) {
        return words.phrase.to_owned();
    }
    let value = value.strip_prefix(CUSTOM_PREFIX).unwrap_or(value);
    match (words_of(key), value) {
        (Some(words), _) => words.phrase.replace(VALUE, value),
        (None, "true") => title(key),
        (None, "false") => format!("no {}", title(key)),
        (None, _) => format!("{} {value}", title(key)),
    }
}

/// A cell that holds no list stays as it is.
fn list_in_words(cell: &str) -> String {
    if cell.starts_with('[')
        && let Ok(list) = cell.parse::<Value>()
    {
        return plain(&list);
    }
    cell.to_owned()
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".to_owned(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join("/"),
        // A modulation.
        Value::Table(table) if table.contains_key("name") => plain(&table["name"]),
        Value::Table(table) => {
            let entries = table
                .iter()
                .map(|(name, value)| format!("{} {}", title(name), plain(value)));
            entries.collect::<Vec<_>>().join(" ")
        }
        number => number.to_string(),
    }
}

/// `None` unless all cells hold tables. What all of several tables say is left out.
fn tables_in_words(key: &str, cells: &[&str]) -> Option<Vec<String>> {
    let mut tables = Vec::new();
    for cell in cells {
        let table: Value = cell.starts_with('{').then(|| cell.parse().ok())??;
        tables.push(entries_in_words(key, &table));
    }
    let is_in_all = |entry: &&String| tables.iter().all(|table| table.contains(entry));
    let mut common: Vec<&String> = tables.first()?.iter().filter(is_in_all).collect();
    // A table of nothing else would have no name.
    if tables.iter().any(|table| table.len() == common.len()) {
        common.clear();
    }
    let in_words = |table: &Vec<String>| {
        let telling = table.iter().filter(|entry| !common.contains(entry));
        let entries: Vec<&str> = telling.map(String::as_str).collect();
        if entries.is_empty() {
            "defaults".to_owned()
        } else {
            entries.join(", ")
        }
    };
    Some(tables.iter().map(in_words).collect())
}

fn entries_in_words(key: &str, value: &Value) -> Vec<String> {
    let Value::Table(table) = value else {
        return vec![phrase(key, &plain(value))];
    };
    let entries = table.iter();
    entries
        .flat_map(|(name, inner)| entries_in_words(&format!("{key}.{name}"), inner))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_told_by_what_differs() {
        let cells = [
            r#"{ policy = "k-shortest", k = 5, metric = "length" }"#,
            r#"{ policy = "k-shortest", k = 50, metric = "hops", order = "spectrum" }"#,
        ];
        assert_eq!(
            phrases("routing", &cells),
            [
                "5 routes, by length",
                "50 routes, by hops, in spectrum order"
            ]
        );
        let cells = [
            "{}",
            r#"{ optimizer = "none" }"#,
            "{ self_overlap = true, effort = 2 }",
        ];
        assert_eq!(
            values("defrag", &cells),
            ["defaults", "no defragmentation", "self overlap, effort 2"]
        );
    }

    #[test]
    fn a_table_within_all_others_keeps_its_name() {
        let cells = [
            r#"{ policy = "auto" }"#,
            r#"{ policy = "auto", admission = "auto" }"#,
        ];
        assert_eq!(
            phrases("routing", &cells),
            ["auto", "auto, admission control"]
        );
    }

    #[test]
    fn different_values_never_read_alike() {
        let cells = ["greedy", "custom:greedy"];
        assert_eq!(phrases("defrag.optimizer", &cells), cells);
        let cells = [
            r#"[{ name = "Q", efficiency = 2 }]"#,
            r#"[{ name = "Q", efficiency = 3 }]"#,
        ];
        assert_eq!(values("network.modulations", &cells), cells);
    }
}
