//! What is refused as too large. Each limit lies well above real use.

use crate::error::ErrorKind;
use crate::time::Micros;

/// The longest side of a frame or a still image.
pub(crate) const MOST_PIXELS_A_SIDE: u32 = 32_768;
/// The most pixels in a frame or a still image: room for 16K video, 15360x8640.
pub(crate) const MOST_PIXELS: u64 = 1 << 27;
/// The longest file, in days. A live stream has no limit.
pub(crate) const MOST_DAYS: u32 = 7;
pub(crate) const LONGEST_VIDEO: Micros = Micros::from_seconds(MOST_DAYS as f64 * 86_400.0);

pub(crate) fn check_frame_size(width: u32, height: u32) -> Result<(), ErrorKind> {
    if width.max(height) > MOST_PIXELS_A_SIDE || u64::from(width) * u64::from(height) > MOST_PIXELS
    {
        return Err(ErrorKind::FrameTooLarge { width, height });
    }
    Ok(())
}
