//! What the workers of a study tell as they go, and the sum of it.

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// The folder holds this many of the runs, and this many damaged ones.
    Found { saved: usize, damaged: usize },
    /// This many more runs are to be done.
    Planned(usize),
    /// This share of a run was done.
    Advanced(f64),
}

/// The runs that a study has reported so far.
#[derive(Clone, Copy, Default)]
pub struct RunTally {
    /// Those that were found in the folder.
    pub reused: usize,
    pub damaged: usize,
    /// Those that are to be done. `[precision]` adds to them along the way.
    pub planned: usize,
    /// How many of those are done, counting the parts of runs.
    pub done: f64,
}

impl RunTally {
    pub fn record(&mut self, progress: Progress) {
        match progress {
            Progress::Found { saved, damaged } => {
                self.reused = saved;
                self.damaged = damaged;
            }
            Progress::Planned(runs) => self.planned += runs,
            Progress::Advanced(share) => self.done += share,
        }
    }

    pub fn warning_of_damage(&self) -> Option<String> {
        let count = self.damaged;
        (count > 0).then(|| format!("{count} of the saved runs are damaged, and are done again"))
    }
}
