//! Places painted pictures in a frame, to a fraction of a pixel.
//!
//! A pixel is Y, U, V and opacity in the four 16-bit lanes of a `u64`, so that one multiplication
//! weighs all four. Colours are premultiplied by their opacity.

use super::Colour;

const LOW_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
/// One pixel in the fixed-point coordinates of a sprite.
const ONE: f32 = 65_536.0;

/// `share` of the way from `a` to `b`, in 256ths.
fn blend(a: u64, b: u64, share: u64) -> u64 {
    ((a * (256 - share) + b * share) >> 8) & LOW_BYTES
}

/// Limited-range BT.601.
fn pack(colour: Colour, opacity: f32) -> u64 {
    let [red, green, blue] = colour.0.map(|channel| channel.clamp(0.0, 1.0));
    let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    let lanes =
        [16.0 + 219.0 * luma, 128.0 + 126.0 * (blue - luma), 128.0 + 160.0 * (red - luma), 255.0];
    lanes
        .iter()
        .rev()
        .fold(0, |pixel, lane| (pixel << 16) | u64::from((lane * opacity + 0.5) as u8))
}

/// A finished picture.
pub(crate) struct Sprite {
    columns: usize,
    rows: usize,
    density: f32,
    pixels: Vec<u64>,
}

impl Sprite {
    pub(super) fn new(columns: usize, density: f32, pixels: &[(Colour, f32)]) -> Self {
        let pixels: Vec<u64> =
            pixels.iter().map(|&(colour, opacity)| pack(colour, opacity)).collect();
        Self { columns, rows: pixels.len() / columns, density, pixels }
    }

    fn sample(&self, x: i32, y: i32) -> Option<u64> {
        let (column, row) = ((x >> 16) as usize, (y >> 16) as usize);
        if column >= self.columns - 1 || row >= self.rows - 1 {
            return None;
        }
        let (across, down) = (u64::from((x >> 8) as u8), u64::from((y >> 8) as u8));
        let along = |at: usize| blend(self.pixels[at], self.pixels[at + 1], across);
        let at = row * self.columns + column;
        Some(blend(along(at), along(at + self.columns), down))
    }
}

/// Where a sprite goes, from the frame's centre.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub(crate) x: f32,
    pub(crate) y: f32,
    pub(crate) scale: f32,
    /// Radians clockwise.
    pub(crate) angle: f32,
}

impl Placement {
    pub(crate) const fn at(x: f32, y: f32) -> Self {
        Self { x, y, scale: 1.0, angle: 0.0 }
    }
}

pub(crate) struct Frame {
    width: usize,
    height: usize,
    pixels: Vec<u64>,
}

impl Frame {
    pub(crate) fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![0; width * height] }
    }

    pub(crate) fn draw(&mut self, sprite: &Sprite, place: Placement) {
        let unit = self.height as f32;
        let centre_x = place.x * unit + (self.width as f32 - 1.0) / 2.0;
        let centre_y = place.y * unit + (unit - 1.0) / 2.0;
        let step = sprite.density / (unit * place.scale);
        let (sin, cos) = place.angle.sin_cos();
        let (middle_x, middle_y) =
            ((sprite.columns - 1) as f32 / 2.0, (sprite.rows - 1) as f32 / 2.0);
        let reach = |centre: f32, along: f32, across: f32, count: usize| {
            let half = (along * cos.abs() + across * sin.abs()) / step;
            ((centre - half) as usize).min(count)..((centre + half + 1.0) as usize).min(count)
        };
        let columns = reach(centre_x, middle_x, middle_y, self.width);
        let (step_x, step_y) = ((cos * step * ONE) as i32, (-sin * step * ONE) as i32);
        for row in reach(centre_y, middle_y, middle_x, self.height) {
            let (right, down) = (columns.start as f32 - centre_x, row as f32 - centre_y);
            let mut x = ((middle_x + (right * cos + down * sin) * step) * ONE) as i32;
            let mut y = ((middle_y + (down * cos - right * sin) * step) * ONE) as i32;
            for pixel in &mut self.pixels[row * self.width..][columns.clone()] {
                if let Some(above) = sprite.sample(x, y) {
                    *pixel = above + blend(*pixel, 0, (above >> 48) + (above >> 55));
                }
                (x, y) = (x + step_x, y + step_y);
            }
        }
    }

    /// Leaves `light` of the brightness, from 0 to 1.
    pub(crate) fn darken(&mut self, light: f32) {
        let black = pack(Colour::default(), 1.0);
        for pixel in &mut self.pixels {
            *pixel = blend(black, *pixel, (light * 256.0) as u64);
        }
    }

    /// Replaces `bytes` with the frame as planar YUV 4:2:0.
    pub(crate) fn copy_as_yuv(&self, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.extend(self.pixels.iter().map(|&pixel| pixel as u8));
        for lane in [16, 32] {
            for row in self.pixels.chunks(self.width).step_by(2) {
                bytes.extend(row.iter().step_by(2).map(|&pixel| (pixel >> lane) as u8));
            }
        }
    }
}
