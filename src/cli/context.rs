//! What differs between a command at the terminal and the same work in a Python function.

use super::console;
use crate::formats::GivenInputs;

pub struct Context<'a> {
    /// An argument may name one of these in place of a file.
    pub inputs: GivenInputs,
    pub on_warning: &'a dyn Fn(&str),
}

impl Context<'_> {
    pub fn of_terminal() -> Self {
        Self {
            inputs: GivenInputs::default(),
            on_warning: &console::warn,
        }
    }

    pub fn warn(&self, text: &str) {
        (self.on_warning)(text);
    }

    pub fn warn_of_all(&self, texts: &[String]) {
        for text in texts {
            self.warn(text);
        }
    }
}
