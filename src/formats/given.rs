//! The inputs that a program gives in memory, such as a graph from Python.
//!
//! Each has a name, which stands where the path of a file would. So it goes through the same
//! readers and checks as a file, and counts by its content in the hash of a run.

use std::collections::BTreeMap;
use std::path::Path;

use super::source::{GivenText, Source};

#[derive(Clone, Debug, Default)]
pub struct GivenInputs {
    by_name: BTreeMap<String, GivenText>,
}

impl GivenInputs {
    #[cfg(feature = "python")]
    pub fn add(&mut self, name: String, text: &str, has_lines: bool) {
        let bytes = text.as_bytes().into();
        self.by_name.insert(name, GivenText { bytes, has_lines });
    }

    pub fn find(&self, name: &Path) -> Option<Source> {
        let (name, text) = self.by_name.get_key_value(name.to_str()?)?;
        Some(Source::Given {
            name: name.clone(),
            text: text.clone(),
        })
    }

    /// The input of this name, or else the file at this path.
    pub fn or_file(&self, path: &Path) -> Source {
        self.find(path)
            .unwrap_or_else(|| Source::File(path.to_owned()))
    }
}
