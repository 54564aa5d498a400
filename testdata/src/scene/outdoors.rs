//! Patterned balls and kites over a backdrop, seen by a wandering camera.

use fastrand::Rng;

use super::motion::Wander;
use super::{Shot, Stage, backdrop};
use crate::drawing::{Between, Canvas, Colour, Frame, Noise, Placement, Shape, Sprite};

/// How far the camera pans from the middle, in frame heights.
const PAN: [f32; 2] = [0.25, 0.12];
/// Room in the backdrop for the camera's roll.
const SPARE: f32 = 0.05;

pub(super) struct Outdoors {
    half_width: f32,
    backdrop: Sprite,
    camera: Wander,
    objects: Vec<(Sprite, Wander)>,
}

impl Outdoors {
    pub(super) fn new(rng: &mut Rng, stage: Stage) -> Self {
        let half = [stage.half_width + PAN[0] + SPARE, 0.5 + PAN[1] + SPARE];
        let backdrop = backdrop::paint(&mut rng.fork(), half, stage.density);
        let camera = Wander::new(rng, 0.55);
        let objects = (0..rng.u8(4..8)).map(|_| {
            let pace = rng.between(0.6, 1.2);
            (flying_object(rng, stage.density), Wander::new(rng, pace))
        });
        Self { half_width: stage.half_width, backdrop, camera, objects: objects.collect() }
    }
}

impl Shot for Outdoors {
    fn draw(&mut self, time: f64, frame: &mut Frame) {
        let [pan_x, pan_y, zoom, roll] = self.camera.at(time);
        let (pan_x, pan_y) = (pan_x * PAN[0], pan_y * PAN[1]);
        let view = Placement { x: pan_x, y: pan_y, scale: 1.1 + 0.1 * zoom, angle: 0.02 * roll };
        frame.draw(&self.backdrop, view);
        for (sprite, path) in &mut self.objects {
            let [x, y, nearness, spin] = path.at(time);
            let (x, y) = (x * self.half_width * 1.3 + pan_x, y * 0.6 + pan_y);
            let scale = view.scale * (1.0 + 0.3 * nearness);
            frame.draw(sprite, Placement { x, y, scale, angle: 1.5 * spin });
        }
    }
}

fn flying_object(rng: &mut Rng, density: f32) -> Sprite {
    let size = rng.between(0.06, 0.13);
    let (shape, half) = match rng.u8(..5) {
        0 | 1 => (Shape::Ellipse, [size, size]),
        2 => (Shape::Diamond, [size, size * 1.4]),
        3 => (Shape::Triangle, [size * 1.2, size]),
        _ => (Shape::Box, [size * 0.9, size * 0.65]),
    };
    let dark = Colour::hsv(rng.f32(), 0.85, rng.between(0.3, 0.9));
    let light = Colour::hsv(rng.f32(), rng.between(0.0, 0.6), 1.0);
    let (pattern, repeats, noise) = (rng.u8(..4), rng.between(4.0, 9.0), Noise::new(rng));
    let mut canvas = Canvas::new(half, density);
    canvas.shape(shape, [0.0; 2], half, |u, v| {
        let wave = match pattern {
            0 => (repeats * u / (1.05 - 0.8 * v * v).abs().sqrt()).sin(),
            1 => (repeats * u).sin() * (repeats * v).sin(),
            2 => (1.5 * repeats * u.hypot(v)).sin(),
            _ => 2.0 * noise.at(u * 2.5, v * 2.5),
        };
        dark.mix(light, 0.5 + 2.0 * wave).times(1.05 - 0.3 * (u + 0.4).hypot(v + 0.4))
    });
    canvas.finish()
}
