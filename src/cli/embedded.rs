//! The commands that Python has as functions. They take the same flags and give the same messages,
//! but return their JSON or their drawing, and print nothing.

use std::cell::RefCell;
use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};

use super::arguments::{Arguments, Command};
use super::context::Context;
use super::verify_command::Verified;
use super::{defrag_command, inspect_command, show_command};
use crate::error::{Error, Place, Result};
use crate::formats::GivenInputs;

#[derive(Default)]
#[pyo3::pyclass(frozen, get_all, module = "defragsim._native")]
pub struct Answer {
    text: String,
    warnings: Vec<String>,
    /// Why the command would fail although it has an answer.
    shortfall: Option<String>,
}

/// `arguments` start with the name of the command.
pub fn call(arguments: Vec<OsString>, inputs: GivenInputs) -> Result<Answer> {
    let warnings = RefCell::new(Vec::new());
    let context = Context {
        inputs,
        on_warning: &|text| warnings.borrow_mut().push(text.to_owned()),
    };
    let mut answer = Answer::default();
    answer.text = match parse(arguments)? {
        Command::Inspect(arguments) => inspect_command::describe(&arguments, &context)?,
        Command::Verify(arguments) => Verified::of(&arguments, &context)?.json(),
        Command::Show(arguments) => {
            let medium = show_command::medium_of(&arguments.out.clone().unwrap_or_default())?;
            show_command::draw(&arguments, medium, &context)?
        }
        Command::Defrag(arguments) => {
            let planned = defrag_command::plan(&arguments, &context)?;
            answer.shortfall = planned.shortfall;
            planned.json
        }
        _ => return Err(Error::Failed("this command is no function".to_owned())),
    };
    answer.warnings = warnings.take();
    Ok(answer)
}

fn parse(arguments: Vec<OsString>) -> Result<Command> {
    let make_out_optional =
        |defrag: clap::Command| defrag.mut_arg("out", |out| out.required(false));
    let parser = Arguments::command()
        .no_binary_name(true)
        .mut_subcommand("defrag", make_out_optional);
    let matches = parser.try_get_matches_from(arguments).map_err(refusal)?;
    let parsed = Arguments::from_arg_matches(&matches).map_err(refusal)?;
    Ok(parsed.command)
}

/// clap's first paragraph says what is wrong. The others are about the command line.
fn refusal(error: clap::Error) -> Error {
    let message = error.to_string();
    let first_paragraph = message.split("\n\n").next().unwrap_or_default();
    let words: Vec<&str> = first_paragraph.split_whitespace().skip(1).collect();
    Place::new("the arguments").error(words.join(" "), "correct the keyword of that name")
}
