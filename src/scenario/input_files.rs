//! Finds the files and built-in inputs that keys name.
//!
//! A built-in name comes before a file of that name. A path starts at the scenario's folder, but
//! one from `--set` is first looked for in the working folder, where the user typed it. Whatever is
//! found is listed in the settings, so that its content enters the hash of the point.

use std::path::{Path, PathBuf};

use toml::Value;

use super::keys;
use super::settings::{NamedSource, Settings};
use crate::error::{Result, choose_from};
use crate::formats::built_in::Catalogue;
use crate::formats::{Source, series};

/// A key whose value names an input.
pub struct FileKey {
    pub key: &'static str,
    pub built_in: Catalogue,
    /// Further values with a meaning, to offer to a user who may have misspelt one.
    pub keywords: &'static [&'static str],
}

impl FileKey {
    /// A key that can only name a file.
    pub const fn plain(key: &'static str) -> Self {
        Self {
            key,
            built_in: &[],
            keywords: &[],
        }
    }

    /// Reads the key, and finds the one input that it names. `None` if the key is not given.
    pub fn source(&self, settings: &mut Settings<'_>) -> Result<Option<Source>> {
        let Some(typed) = settings.optional_text(self.key) else {
            return Ok(None);
        };
        let source = self.locate(settings, typed)?;
        settings.sources.push(self.named(typed, source.clone()));
        Ok(Some(source))
    }

    /// As [`Self::source`], but the value may be a list of names, and each name may also be a
    /// folder or a pattern.
    pub fn series(&self, settings: &mut Settings<'_>) -> Result<Vec<Source>> {
        let Some(value) = settings.read(self.key) else {
            return Ok(Vec::new());
        };
        let mut found = Vec::new();
        for typed in keys::items(value).iter().filter_map(Value::as_str) {
            match self.locate(settings, typed) {
                Ok(source) => found.push(self.named(typed, source)),
                Err(not_a_file) => {
                    let files = self.expand(settings, typed)?;
                    if files.is_empty() {
                        return Err(not_a_file);
                    }
                    found.extend(files);
                }
            }
        }
        let sources = found.iter().map(|named| named.source.clone()).collect();
        settings.sources.extend(found);
        Ok(sources)
    }

    fn named(&self, name: &str, source: Source) -> NamedSource {
        NamedSource {
            key: self.key,
            name: name.to_owned(),
            source,
        }
    }

    /// The files of a folder or a pattern, from the first starting point that has any.
    fn expand(&self, settings: &Settings<'_>, typed: &str) -> Result<Vec<NamedSource>> {
        if settings.is_overridden(self.key) {
            let working_folder = Path::new("");
            let files = self.expand_from(working_folder, settings, typed)?;
            if !files.is_empty() {
                return Ok(files);
            }
        }
        self.expand_from(settings.folder(), settings, typed)
    }

    fn expand_from(
        &self,
        base: &Path,
        settings: &Settings<'_>,
        typed: &str,
    ) -> Result<Vec<NamedSource>> {
        let mut files = Vec::new();
        for path in series::files(base, typed, settings.place(self.key))? {
            let from_base = path.strip_prefix(base).unwrap_or(&path);
            let name = from_base.display().to_string();
            files.push(self.named(&name, Source::File(path)));
        }
        Ok(files)
    }

    fn locate(&self, settings: &Settings<'_>, typed: &str) -> Result<Source> {
        if let Some(given) = settings.given_inputs().find(Path::new(typed)) {
            return Ok(given);
        }
        if let Some(&(name, text)) = self.built_in.iter().find(|(name, _)| *name == typed) {
            return Ok(Source::BuiltIn { name, text });
        }
        let path = self.path_of(settings, typed);
        Source::at(&path).ok_or_else(|| {
            let cause = format!(
                "{} names `{}`, which is not a file",
                self.key,
                path.display()
            );
            settings.error(self.key, cause, self.remedy(typed))
        })
    }

    fn path_of(&self, settings: &Settings<'_>, typed: &str) -> PathBuf {
        let as_typed = Path::new(typed);
        // A sheet of a workbook is a source, though no file has that path.
        let is_in_working_folder = || as_typed.exists() || Source::at(as_typed).is_some();
        if settings.is_overridden(self.key) && is_in_working_folder() {
            as_typed.to_owned()
        } else {
            settings.folder().join(typed)
        }
    }

    fn remedy(&self, typed: &str) -> String {
        const CHECK_THE_PATH: &str = "check the path, which starts at the scenario's folder";
        let mut names = self.keywords.to_vec();
        names.extend(self.built_in.iter().map(|&(name, _)| name));
        if names.is_empty() {
            return CHECK_THE_PATH.to_owned();
        }
        let choice = choose_from(typed, &names);
        format!("{CHECK_THE_PATH}; for a built-in, {choice}")
    }
}
