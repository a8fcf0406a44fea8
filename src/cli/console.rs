//! What the commands write to the terminal. Results go to standard output, so that they can be
//! piped, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Writes to standard output. A reader that has left, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::output(Path::new("standard output"), error))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error; if that fails, there is nowhere left to say so.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(text: &str) {
    note(&format!("warning: {text}"));
}

/// Tells what came of reading the inputs. The warnings come last, where they are seen.
pub fn tell(warnings: &[String], assumptions: &[String]) {
    for assumption in assumptions {
        note(&format!("note: {assumption}"));
    }
    for warning in warnings {
        warn(warning);
    }
}

/// A count with its noun, as in "1 run" and "2 runs".
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// Users' text without the control characters that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// One line of a description, with its value in a second column.
pub fn row(name: &str, value: impl Display) -> String {
    format!("{name:12}{value}\n")
}
