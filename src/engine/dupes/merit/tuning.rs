//! The constants by which two files are weighed.
//!
//! Those of sharpness were chosen on about 1,200 scaled, compressed, blurred, sharpened and noisy
//! copies of real clips. The others were set by reasoning, towards naming a difference.

/// A tile has this many pixels each way in the video that has fewer.
pub(super) const TILE_SIDE: usize = 32;
/// The most tiles that are cut from one burst of a video. They take 4 kB each.
pub(super) const TILES_OF_BURST: usize = 2700;
/// A frame is compared with the one so many before it. That passes over a run of frames which are
/// predicted from both sides, and so are no more late than early.
pub(super) const LAG_FRAMES: usize = 4;
/// The bands of a tile's spectrum, in half waves across it: coarse, middle, and three fine ones.
pub(super) const BAND_EDGES: [usize; 6] = [2, 6, 12, 18, 24, 32];
/// Energy, in squared grey levels, that rounding alone can account for.
pub(super) const ROUNDING_ENERGY: f64 = 0.05;

/// The fine bands count this much beside the middle one, because artefacts add energy to them.
pub(super) const FINE_WEIGHT: f64 = 0.25;
/// A lead of fewer decibels is no visible loss. Re-saves at the highest quality stayed under it.
pub(super) const LEAST_LEAD_DB: f64 = 0.08;
/// One file has grain or noise if its flat parts have this much more fine detail.
pub(super) const GRAIN_DB: f64 = 3.0;
/// Two pictures look alike if their first fine band correlates this well.
pub(super) const ALIKE_CORRELATION: f64 = 0.9;
/// Sharpening leads by at least the first in the middle band, and by at most the second in the
/// finest. Unsharp masks of strength 0.5 to 1.5 gave over 0.4 and under 7.4.
pub(super) const SHARPENING_DB: [f64; 2] = [0.18, 8.0];
/// Blur takes over this many times as many decibels from the first fine band as from the middle
/// one, or as a decibel if that is less. Sharpening a soft picture added under twice as many.
pub(super) const BLUR_RISE: f64 = 2.5;
/// A picture has been softened if the other has its fine detail this much stronger. Scaled copies
/// were past 0.45, and beside a noisy copy no original was past 0.1.
pub(super) const SOFTENED_DB: f64 = 0.4;
/// Two with a greater lead do not look alike.
pub(super) const MOST_ALIKE_DB: f64 = 0.2;
/// Pictures have the same size if one has less than this many times the other's pixels.
pub(super) const SAME_PIXELS: f64 = 1.2;

/// Keeps tiles that are equal or still, but for rounding, from having a say in the lineage.
pub(super) const NEGLIGIBLE_ENERGY: f64 = 0.02;
/// A band of a tile shows the same in both videos if their difference has less than this share of
/// their energy. Shares from 0.05 to 0.2 did about as well.
pub(super) const FAITHFUL_ERROR: f64 = 0.1;
/// It must also have this much energy, well above that of rounding.
pub(super) const LEAST_DETAIL_ENERGY: f64 = 2.0;
/// Recoding alone changes the variance of the tiles' means by up to this factor, nine times in ten.
/// The second holds if one has grain, which is clipped at black and at white.
pub(super) const SAME_CONTRAST: [f64; 2] = [1.005, 1.025];
/// A much larger file's score for detail is at most this many times its coarse one, plus this.
pub(super) const BORNE_OUT: (f64, f64) = (2.0, 0.5);
/// The scores must add up to this to name a source. Of 450 worse copies of real clips, none reached
/// it but by sharpening or dither. The second holds for two of like looks and size, which may both
/// be copies: then chance reaches the first once in twelve.
pub(super) const LEAST_SCORES: [f64; 2] = [2.5, 3.5];
/// One score is sure from here on: it tells a blur from sharpening, and it vetoes the other score.
/// One original in a hundred lags its copy by as much.
pub(super) const SURE_SCORE: f64 = 3.0;
/// A lag that speaks against a file counts this much. Where little moves, it is mostly chance.
pub(super) const ADVERSE_LAG_WEIGHT: f64 = 0.5;
/// What it adds to the score that the other picture looks softened: enough by itself.
pub(super) const SOFTENED_SCORE: f64 = 4.0;
/// Keeping a picture nearly unchanged takes more bytes than it had. So of two that look alike, if
/// one has over this many times the bytes, the other gains this score: too little to decide alone.
pub(super) const BLOAT: (f64, f64) = (1.5, 1.5);

/// A picture with less than this share of the other's colour is grey...
pub(super) const GREY_SHARE: f32 = 0.3;
/// ...and one whose colours are off by this share of it, and these levels more, is recoloured.
/// A mix-up of the standards for SD and HD video stays under that.
pub(super) const RECOLOURED: [f32; 2] = [0.3, 3.0];
/// So is one whose light is off by this many levels on average.
pub(super) const RELIT_LEVELS: f32 = 8.0;

/// Frames are counted for this long at each instant.
pub(super) const BURST_SECONDS: f64 = 0.8;
/// A frame is new if it changes by this share of the burst's usual change...
pub(super) const NEW_FRAME_SHARE: f32 = 0.25;
/// ...and a burst counts if that is this many levels on average.
pub(super) const LEAST_MOVEMENT: f32 = 0.03;
/// So many levels of each pixel's change are left out, as noise and dither give as much.
pub(super) const FLICKER_LEVELS: f32 = 2.5;
/// The video with fewer frames has steps that are at least this many times as large.
pub(super) const LARGER_STEPS: f32 = 1.1;
/// One video has more frames if it has this many times as many, and at least so many more.
pub(super) const MORE_FRAMES: (f64, usize) = (1.15, 3);

/// Sound is decoded at this rate, and analysed in windows of so many samples, twenty a second.
pub(super) const SOUND_RATE: u32 = 44_100;
pub(super) const SOUND_WINDOW: usize = 4096;
pub(super) const SOUND_STEPS: usize = 20;
/// Whether two tracks hold one sound is judged in this many bands between these frequencies,
/// which even a telephone keeps.
pub(super) const SOUND_BANDS: usize = 24;
pub(super) const SOUND_HERTZ: [f32; 2] = [150.0, 3600.0];
/// A second is silent below this level, in decibels of full scale.
pub(super) const SILENCE_DB: f32 = -65.0;
/// A second counts if it is within this of its track's loudest, and a band within this of the second's.
pub(super) const AUDIBLE_RANGE_DB: [f32; 2] = [45.0, 30.0];
/// The weight of a second's mean spectrum beside its changes.
pub(super) const STEADY_WEIGHT: f32 = 0.25;
/// Sound may be early or late by this many steps.
pub(super) const MOST_LAG: isize = 10;
/// Seconds that correlate less than the first are other sound. So are those under the second, if
/// they are more than this share of all.
pub(super) const OTHER_SOUND: ([f32; 2], f32) = ([0.4, 0.7], 0.15);
/// A track has lost its treble where it is this much weaker than the other, over so many kilohertz,
/// and where the other is within this of its strongest part.
pub(super) const TREBLE_LOSS: (f32, usize, f32) = (20.0, 2, 70.0);
/// Encoders add or drop up to this many seconds at the ends of a file of sound.
pub(super) const END_SLACK: f64 = 0.2;
/// A copy of sound that agrees less in a typical second has been more than recoded.
pub(super) const LEAST_AGREEMENT_OF_RECODE: f32 = 0.7;
