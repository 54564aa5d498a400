//! Weighs two files that hold the same footage: what does each have that the other lacks?
//!
//! Pixels and bytes mislead, because an upscale, a GIF and a re-save are all larger than their
//! original. So the files' frames and sound are measured. `docs/duplicates.md` gives the rules.

mod bursts;
mod colour;
mod lineage;
mod merits;
mod sharpness;
mod sound;
mod sound_files;
mod streams;
mod tiles;
mod tuning;

use std::io;

use vcd_extractors::{Colours, Extractor, Inventory};

use self::bursts::Bursts;
pub(super) use self::merits::Merits;
use self::sharpness::Sharpness;
use self::sound::SoundProfile;
pub(super) use self::sound_files::SoundFile;
use self::tuning::MORE_FRAMES;
use super::compare::Registration;
use super::difference::{Advantage, DifferenceKind};
use super::pictures::DecodedVideo;
use crate::catalog::Reference;

/// All that has been read of one file.
pub(super) struct ExaminedFile {
    pub(super) video: DecodedVideo,
    inventory: Inventory,
    /// Its stored pixels across and down, when it is upright.
    coded_size: [u32; 2],
    sounds: Vec<SoundProfile>,
    /// About how many bytes a second of its picture takes.
    picture_rate: f64,
}

impl ExaminedFile {
    pub(super) fn new(
        video: DecodedVideo,
        file: &Reference,
        extractor: &Extractor,
    ) -> io::Result<Self> {
        let inventory = extractor.inventory(&file.path).map_err(io::Error::other)?;
        let sounds = inventory
            .sounds
            .iter()
            .map(|track| SoundProfile::read(extractor, file, track))
            .collect();
        let sound_bits: u64 = inventory.sounds.iter().filter_map(|track| track.bit_rate).sum();
        let picture_rate =
            (file.stamp.bytes as f64 / file.seconds.0 - sound_bits as f64 / 8.0).max(1.0);
        let mut coded_size = [1; 2];
        video.coded_frames(&[0.0], |frame, _| coded_size = frame.luma.dimensions().into())?;
        Ok(Self { video, inventory, coded_size, sounds, picture_rate })
    }

    pub(super) fn is_damaged(&self) -> bool {
        self.video.damage.is_some() || self.sounds.iter().any(|sound| sound.is_damaged)
    }
}

impl Merits {
    pub(super) fn weigh(
        files: [&ExaminedFile; 2],
        registration: &Registration,
    ) -> io::Result<Self> {
        let inventories = files.map(|file| &file.inventory);
        let rates =
            inventories.map(|inventory| inventory.picture.as_ref().and_then(|it| it.frame_rate));
        let sizes = files.map(|file| file.coded_size);
        let bursts = Bursts::study(files.map(|file| &file.video), sizes, rates, registration)?;
        let [slower, faster] =
            [f64::min, f64::max].map(|pick| rates.into_iter().flatten().reduce(pick));
        let has_dropped_frames =
            bursts.more_frames().is_some() || faster > slower.map(|rate| MORE_FRAMES.0 * rate);
        // Where frames or pixels do not fall on each other, any movement passes for a lag.
        let is_in_step = !has_dropped_frames && registration.is_flush();
        let mut tiles = bursts.tiles(is_in_step);

        let mut merits = Self { has_dropped_frames, ..Self::default() };
        let has_palette = |video: usize| {
            inventories[video]
                .picture
                .as_ref()
                .is_some_and(|it| it.colours == Some(Colours::Palette))
        };
        let pixels = sizes.map(|size| size.map(f64::from).iter().product::<f64>());
        let sharpness = match Sharpness::judge(&mut tiles, files.map(|file| file.picture_rate)) {
            Sharpness::Sharper(video) | Sharpness::Cleaner(video)
                if has_palette(video) && pixels[video] <= pixels[1 - video] =>
            {
                Sharpness::Unclear("one has the dither of a palette, which passes for detail")
            }
            sharpness => sharpness,
        };
        let is_sharper = |video| sharpness == Sharpness::Sharper(video);
        match sharpness {
            Sharpness::Sharper(video) => {
                merits.advantages.push(Advantage::of(
                    video,
                    DifferenceKind::Sharpness,
                    "is sharper",
                ));
            }
            Sharpness::Cleaner(video) => {
                let words = "is free of noise that the other was given";
                merits.advantages.push(Advantage::of(video, DifferenceKind::Sharpness, words));
            }
            Sharpness::Alike { source } => {
                (merits.likelier_source, merits.is_toss_up) = (source, source.is_none())
            }
            Sharpness::Unclear(words) => {
                merits.doubt = Some(Advantage::of_neither(DifferenceKind::Sharpness, words))
            }
        }
        merits.advantages.extend(bursts.more_frames());
        merits.advantages.extend(colour::weigh(&tiles, registration.light_change()));
        merits.advantages.extend(streams::weigh(inventories, is_sharper));
        let (sound, is_other) =
            sound::weigh(files.map(|file| &file.sounds[..]), &|video, second| {
                registration.partner(video, second)
            });
        merits.advantages.extend(sound);
        merits.has_other_sound = is_other;
        if files.iter().all(|file| file.is_damaged()) {
            merits
                .advantages
                .push(Advantage::of_neither(DifferenceKind::Damage, "both are damaged"));
        }
        Ok(merits)
    }
}
