//! Shortens users' names to the room that a figure has for them.

use std::collections::HashSet;

use crate::picture::shorten;

/// The characters that a name's number takes, with the space after it.
const NUMBER_WIDTH: usize = 3;

/// Where shortening would make names alike, it drops what all start with, or else numbers them.
pub fn shorten_apart(names: &[String], most: usize) -> Vec<String> {
    let shortened: Vec<String> = names.iter().map(|name| shorten(name, most)).collect();
    if are_distinct(&shortened) {
        return shortened;
    }
    // A little of the common start stays, to show what the difference belongs to.
    let dropped = common_start_length(names).saturating_sub(most / 3);
    let without_start = |name: &String| {
        let rest: String = name.chars().skip(dropped).collect();
        shorten(&format!("…{rest}"), most)
    };
    let shortened: Vec<String> = names.iter().map(without_start).collect();
    if are_distinct(&shortened) {
        return shortened;
    }
    let room = most.saturating_sub(NUMBER_WIDTH).max(1);
    (1..)
        .zip(names)
        .map(|(number, name)| format!("{number} {}", shorten(name, room)))
        .collect()
}

/// One line, or else two of at most `most` characters, if the text has no more than twice that. It
/// breaks after a comma where it can.
pub fn break_line(text: &str, most: usize) -> Vec<String> {
    let letters: Vec<char> = text.chars().collect();
    if letters.len() <= most {
        return vec![text.to_owned()];
    }
    let mut places = (letters.len() - most..=most).rev();
    let place = places.find(|&place| letters[place - 1] == ',');
    let (first, second) = letters.split_at(place.unwrap_or(most));
    [first, second]
        .map(|line| String::from_iter(line).trim().to_owned())
        .to_vec()
}

/// The characters of the longest label.
pub fn longest<'a>(labels: impl IntoIterator<Item = &'a String>) -> usize {
    let lengths = labels.into_iter().map(|label| label.chars().count());
    lengths.max().unwrap_or(0)
}

/// A key without its table.
pub fn short_key(key: &str) -> &str {
    key.split_once('.').map_or(key, |(_, rest)| rest)
}

fn are_distinct(labels: &[String]) -> bool {
    labels.iter().collect::<HashSet<_>>().len() == labels.len()
}

fn common_start_length(names: &[String]) -> usize {
    let shared_with_first = |name: &String| {
        let pairs = name.chars().zip(names[0].chars());
        pairs.take_while(|(a, b)| a == b).count()
    };
    names.iter().map(shared_with_first).min().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortened_names_keep_what_tells_them_apart() {
        let names = ["60", "100"]
            .map(|reach| format!("efficiency = 4, reach_km = {reach}, and a long common end"));
        assert_eq!(
            shorten_apart(&names, 18),
            ["…_km = 60…mmon end", "…_km = 10…mmon end"]
        );
        assert_eq!(shorten_apart(&names, 3), ["1 …", "2 …"]);
    }

    #[test]
    fn a_long_name_breaks_after_a_comma() {
        assert_eq!(break_line("auto, on block", 14), ["auto, on block"]);
        assert_eq!(
            break_line("auto, on block, 5 routes", 18),
            ["auto, on block,", "5 routes"]
        );
        assert_eq!(break_line("äöüäöü", 4), ["äöüä", "öü"]);
    }
}
