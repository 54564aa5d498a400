//! A frame with the very brightness that its file codes, for judging its quality.

use image::{GrayImage, RgbImage};

use crate::picture::Picture;
use crate::tone::Tone;

/// One frame, turned upright. Scaling it or converting it to RGB would blur and round it by more
/// than a good encoder does.
pub struct CodedFrame {
    /// The stored levels, one for each stored pixel, which need not be square.
    pub luma: GrayImage,
    /// A small picture of it in colour.
    pub colours: RgbImage,
    /// What it adds to a tick.
    pub picture: Picture,
    pub(crate) tone: Tone,
}

impl CodedFrame {
    /// The longest side of [`Self::colours`].
    pub(crate) const COLOUR_SIDE: u32 = 64;

    /// The grey that each level of [`Self::luma`] stands for. It may lie beyond black and white.
    pub fn greys(&self) -> [f32; 256] {
        std::array::from_fn(|level| self.tone.exact_grey(level as f64) as f32)
    }
}
