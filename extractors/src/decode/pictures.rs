//! The reduced frames of a video, in order: from one decoder, or from [`Lanes`] where they can help.

use super::frames::Frames;
use super::lanes::Lanes;
use super::luma::Luma;
use crate::error::ErrorKind;
use crate::picture::Picture;

pub(super) struct Pictures {
    /// Keeps the time throughout, and decodes before and after the lanes.
    pub(super) frames: Frames,
    luma: Luma,
    lane_count: usize,
    lanes: Option<Lanes>,
}

impl Pictures {
    /// Also gives the picture of the frame that `frames` are on.
    pub(super) fn new(mut frames: Frames, threads: usize) -> Result<(Self, Picture), ErrorKind> {
        let lane_count = Lanes::worthwhile(frames.container(), threads).unwrap_or(0);
        if lane_count > 0 {
            frames.pause_at_next_entry();
        }
        let mut luma = Luma::new(frames.orientation());
        let first = luma.picture(frames.current())?;
        Ok((Self { frames, luma, lane_count, lanes: None }, first))
    }

    /// The next picture, whose time `frames` then tell.
    pub(super) fn next(&mut self) -> Result<Option<Picture>, ErrorKind> {
        loop {
            if let Some(lanes) = &mut self.lanes {
                if let Some((timing, picture)) = lanes.next(self.frames.container_mut()) {
                    self.frames.pass(timing)?;
                    return Ok(Some(picture));
                }
                self.lanes = None;
            }
            if self.frames.advance()? {
                return self.luma.picture(self.frames.current()).map(Some);
            }
            if !self.frames.resume() {
                return Ok(None);
            }
            let (container, orientation) = (self.frames.container(), self.frames.orientation());
            self.lanes = Some(Lanes::start(container, self.lane_count, orientation));
        }
    }
}
