//! Our errors as the exceptions of `defragsim.errors`.

use pyo3::{PyErr, import_exception};

use crate::error::Error;

import_exception!(defragsim.errors, InputError);
import_exception!(defragsim.errors, OutputError);
import_exception!(defragsim.errors, FailedError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Input {
                place,
                cause,
                remedy,
            } => InputError::new_err((place, cause, remedy)),
            Error::Output { .. } => OutputError::new_err(error.to_string()),
            Error::Failed(message) => FailedError::new_err(message),
        }
    }
}
