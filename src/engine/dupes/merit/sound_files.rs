//! Weighs two files that have only sound, and much of it in common.

use std::io;

use vcd_extractors::{Extractor, Inventory};

use super::merits::Merits;
use super::sound::{self, SoundProfile};
use super::streams;
use super::tuning::{END_SLACK, LEAST_AGREEMENT_OF_RECODE};
use crate::catalog::Reference;
use crate::engine::dupes::difference::{Advantage, DifferenceKind};
use crate::model::DetectedCopy;
use crate::model::statistics::median;

/// All that has been read of one file.
pub(in crate::engine::dupes) struct SoundFile {
    inventory: Inventory,
    sounds: Vec<SoundProfile>,
    seconds: f64,
}

impl SoundFile {
    pub(in crate::engine::dupes) fn read(
        file: &Reference,
        extractor: &Extractor,
    ) -> io::Result<Self> {
        let inventory = extractor.inventory(&file.path).map_err(io::Error::other)?;
        let read = |track| SoundProfile::read(extractor, file, track);
        let sounds = inventory.sounds.iter().map(read).collect();
        Ok(Self { inventory, sounds, seconds: file.seconds.0 })
    }

    pub(in crate::engine::dupes) fn is_damaged(&self) -> bool {
        self.sounds.iter().any(|sound| sound.is_damaged)
    }

    /// The audible seconds that only each has, and their merits. `copy` lines them up.
    pub(in crate::engine::dupes) fn weigh(
        files: [&Self; 2],
        copy: &DetectedCopy,
        is_query_first: bool,
    ) -> ([f64; 2], Merits) {
        let ahead = copy.reference_span.start.0 - copy.query_span.start.0;
        let partner = |file: usize, second: f64| {
            let other = if (file == 0) == is_query_first { second + ahead } else { second - ahead };
            (-END_SLACK..files[1 - file].seconds + END_SLACK).contains(&other).then_some(other)
        };
        let own_seconds = [0, 1].map(|file| {
            let audible = files[file].sounds.iter().take(1).flat_map(SoundProfile::audible_seconds);
            let is_own = |&second: &usize| {
                [second, second + 1].iter().any(|&end| partner(file, end as f64).is_none())
            };
            audible.filter(is_own).count() as f64
        });
        let (mut advantages, has_other_sound) =
            sound::weigh(files.map(|file| &file.sounds[..]), &partner);
        advantages.extend(streams::weigh(files.map(|file| &file.inventory), |_| false));
        // Noise has more treble than what it covers, so it would pass for the better file.
        let agreements = copy.alignment.iter().map(|instant| instant.agreement as f32);
        let is_recode = median(agreements.collect()) >= LEAST_AGREEMENT_OF_RECODE
            && copy.sound.changes.is_empty();
        let words = "they sound different, but not in a way that shows which is the original";
        let doubt = (!is_recode).then(|| Advantage::of_neither(DifferenceKind::Sound, words));
        (own_seconds, Merits { advantages, doubt, has_other_sound, ..Merits::default() })
    }
}
