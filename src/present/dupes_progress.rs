//! How far the search for duplicates has come: a bar on a terminal, and now and then a line in a log.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::messages::{Progress, note};
use super::units::{count, percent};
use crate::engine::dupes::{Dupes, DupesStage};

const LOG_EVERY: Duration = Duration::from_secs(30);

/// Each stage has its own count and its own time left, since its size depends on the one before.
pub(crate) struct DupesProgress {
    bar: Progress,
    clock: Mutex<StageClock>,
}

struct StageClock {
    stage: DupesStage,
    started: Instant,
    logged: Instant,
}

impl DupesProgress {
    pub(crate) fn new() -> Self {
        let now = Instant::now();
        let clock = StageClock { stage: DupesStage::Searching, started: now, logged: now };
        Self { bar: Progress::new("Comparing", 0), clock: Mutex::new(clock) }
    }

    pub(crate) fn set(&self, stage: DupesStage, done: u64, total: u64) {
        self.bar.set(done, total);
        self.bar.show(in_words(stage));
        let mut clock = self.clock.lock().unwrap_or_else(PoisonError::into_inner);
        if clock.stage != stage {
            (clock.stage, clock.started) = (stage, Instant::now());
        }
        if done > 0 && clock.logged.elapsed() >= LOG_EVERY && !io::stderr().is_terminal() {
            note(log_line(stage, done as f64 / total as f64, clock.started.elapsed()));
            clock.logged = Instant::now();
        }
    }
}

/// Says how little had to be done, if earlier runs have helped.
pub(crate) fn note_remembered(dupes: &Dupes) {
    let work = dupes.work;
    if work.remembered > 0 {
        note(format_args!(
            "Searched {} of {} and compared {}; the rest was remembered.",
            work.searched,
            count(work.searched + work.remembered, "reference", "references"),
            count(work.compared, "pair", "pairs"),
        ));
    }
}

fn in_words(stage: DupesStage) -> &'static str {
    match stage {
        DupesStage::Searching => "step 1 of 3, searching the index",
        DupesStage::Aligning => "step 2 of 3, aligning the videos found",
        DupesStage::Checking => "step 3 of 3, checking the pairs",
    }
}

fn log_line(stage: DupesStage, share: f64, spent: Duration) -> String {
    let left = (spent.as_secs_f64() * (1.0 - share) / share).round() as u64;
    let left = format!("{}:{:02}:{:02}", left / 3600, left / 60 % 60, left % 60);
    format!("Comparing: {}: {}, {left} left", in_words(stage), percent(share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_goes_by_the_pace_so_far() {
        assert_eq!(
            log_line(DupesStage::Searching, 0.25, Duration::from_secs(1230)),
            "Comparing: step 1 of 3, searching the index: 25%, 1:01:30 left"
        );
    }
}
