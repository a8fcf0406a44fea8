//! What can go wrong, in words that say where, why and what to do.
//!
//! An error in the input is made by the [`Place`] where it was found, from a cause and a remedy.
//! The functions at the end help to word those.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a scenario could not be read or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, an argument or an input file is wrong.
    #[error("{place}: {cause}\n  remedy: {remedy}")]
    #[non_exhaustive]
    Input {
        /// The file and line, or the argument.
        place: String,
        /// What is wrong there.
        cause: String,
        /// What to change.
        remedy: String,
    },
    /// A result could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Output {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// The input was sound, but the work failed.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn output(path: &Path, source: impl Into<std::io::Error>) -> Self {
        Self::Output {
            path: path.to_owned(),
            source: source.into(),
        }
    }
}

/// Where a piece of input came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    /// A file, a built-in input or an argument, as a message names it.
    source: Arc<str>,
    /// Counted from 1.
    line: Option<u64>,
    /// Not if the user has never seen the input as text.
    has_lines: bool,
}

impl Place {
    pub fn new(source: impl fmt::Display) -> Self {
        Self {
            source: source.to_string().into(),
            line: None,
            has_lines: true,
        }
    }

    /// The same place, for which [`Self::at_line`] names no line.
    pub fn without_lines(self) -> Self {
        Self {
            has_lines: false,
            ..self
        }
    }

    pub fn at_line(&self, line: u64) -> Self {
        Self {
            line: self.has_lines.then_some(line),
            ..self.clone()
        }
    }

    /// The whole file that this place is in.
    pub fn file(&self) -> Self {
        Self {
            line: None,
            ..self.clone()
        }
    }

    /// An error in the input here: what is wrong, and what to change.
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::Input {
            place: self.to_string(),
            cause: shortened(&cause.into()),
            remedy: shortened(&remedy.into()),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}", self.source),
            None => f.write_str(&self.source),
        }
    }
}

/// How to shorten a text by leaving out its middle. Lengths are in characters.
struct Elision {
    /// A text up to this long stays whole.
    longest_whole: usize,
    kept_at_each_end: usize,
}

const ELISION_OF_VALUE: Elision = Elision {
    longest_whole: 100,
    kept_at_each_end: 30,
};

const ELISION_OF_MESSAGE: Elision = Elision {
    longest_whole: 700,
    kept_at_each_end: 150,
};

impl Elision {
    fn apply(&self, text: &str) -> String {
        let letters: Vec<char> = text.chars().collect();
        if letters.len() <= self.longest_whole {
            return text.to_owned();
        }
        let start = &letters[..self.kept_at_each_end];
        let end = &letters[letters.len() - self.kept_at_each_end..];
        start.iter().chain(&['…']).chain(end).collect()
    }
}

/// A message in which no value, in backticks or as one word, is longer than a line. Messages quote
/// the input, and a damaged file may have a cell of any length.
pub(crate) fn shortened(message: &str) -> String {
    let mut parts = Vec::new();
    for (position, part) in message.split('`').enumerate() {
        let is_in_backticks = position % 2 == 1;
        if is_in_backticks {
            parts.push(ELISION_OF_VALUE.apply(part));
        } else {
            let words: Vec<String> = part
                .split(' ')
                .map(|word| ELISION_OF_VALUE.apply(word))
                .collect();
            parts.push(words.join(" "));
        }
    }
    ELISION_OF_MESSAGE.apply(&parts.join("`"))
}

/// The name that `typed` most likely misspells, if any is close. Of equally close names, the first
/// is taken.
pub(crate) fn nearest<'a>(
    typed: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    /// On a scale from 0, for nothing in common, to 1, for the same letters.
    const LEAST_SIMILARITY: f64 = 0.5;
    /// The comparison takes quadratic time, and no typing slip is that long.
    const MAX_COMPARED_LETTERS: usize = 200;

    let lowercase = typed.to_lowercase();
    let typed: String = lowercase.chars().take(MAX_COMPARED_LETTERS).collect();
    let mut best_name = None;
    let mut best_similarity = 0.0;
    for name in names {
        let similarity = strsim::normalized_damerau_levenshtein(&typed, &name.to_lowercase());
        if similarity >= LEAST_SIMILARITY && similarity > best_similarity {
            best_name = Some(name);
            best_similarity = similarity;
        }
    }
    best_name
}

/// A remedy that lists the valid `names`, led by the one nearest to `typed`.
pub(crate) fn choose_from(typed: &str, names: &[&str]) -> String {
    let list = names.join(", ");
    match nearest(typed, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`? The choices are {list}"),
        None => format!("choose one of {list}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_value_is_quoted_only_by_its_ends() {
        let long = "9".repeat(309);
        let end = "9".repeat(30);
        assert_eq!(
            shortened(&format!("`a` cannot be `{long}`, or {long}")),
            format!("`a` cannot be `{end}…{end}`, or {end}…{end}")
        );
        assert_eq!(shortened(&"1, ".repeat(1000)).chars().count(), 301);
        assert_eq!(
            shortened("the header `a b` has no `c`"),
            "the header `a b` has no `c`"
        );
    }
}
