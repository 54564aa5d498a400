//! A slide of a talk: a title, lines of words and sometimes a bar chart, on a fixed template.

use fastrand::Rng;

use super::{Shot, Stage};
use crate::drawing::{Between, Canvas, Colour, Frame, Placement, Shape, Sprite};

const PAPER: Colour = Colour([0.96, 0.96, 0.94]);
const INK: Colour = Colour([0.15, 0.15, 0.18]);
const BANNER: Colour = Colour([0.1, 0.25, 0.5]);

pub(super) struct Slide(Sprite);

impl Slide {
    pub(super) fn new(rng: &mut Rng, stage: Stage) -> Self {
        let edge = stage.half_width;
        let mut canvas = Canvas::new([edge, 0.5], stage.density);
        canvas.wash(|_, y| (if y < -0.3 { BANNER } else { PAPER }, 1.0));
        let end = rng.between(-0.2, 0.7) * edge;
        words(&mut canvas, rng, [-0.88 * edge, end], -0.4, 0.03, PAPER);

        let has_chart = rng.bool();
        for line in 0..rng.u8(4..8) {
            let start = if rng.u8(..3) == 0 { -0.72 } else { -0.85 };
            let end = if has_chart { rng.between(-0.4, 0.0) } else { rng.between(-0.2, 0.8) };
            let y = -0.2 + 0.095 * f32::from(line);
            words(&mut canvas, rng, [start * edge, end * edge], y, 0.016, INK);
        }
        if has_chart {
            let colour = Colour::random(rng);
            for x in [0.25, 0.39, 0.53, 0.67, 0.81] {
                let half = [0.05 * edge, rng.between(0.03, 0.3)];
                canvas.shape(Shape::Box, [x * edge, 0.4 - half[1]], half, |_, _| colour);
            }
        }
        Self(canvas.finish())
    }
}

impl Shot for Slide {
    fn draw(&mut self, _time: f64, frame: &mut Frame) {
        frame.draw(&self.0, Placement::at(0.0, 0.0));
    }
}

/// Strokes that look like a line of text from afar.
fn words(
    canvas: &mut Canvas,
    rng: &mut Rng,
    [start, end]: [f32; 2],
    y: f32,
    size: f32,
    ink: Colour,
) {
    let mut x = start;
    while x < end {
        for _ in 0..rng.u8(2..9) {
            let half =
                [size * rng.between(0.2, 0.45), size * if rng.u8(..3) == 0 { 1.3 } else { 0.85 }];
            canvas.shape(Shape::Box, [x, y + size - half[1]], half, |_, _| ink);
            x += size * 1.1;
        }
        x += size * 1.3;
    }
}
