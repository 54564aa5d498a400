//! A presenter behind a desk, seen by a fixed camera: the footage most easily mistaken for a copy.

use fastrand::Rng;

use super::motion::Wander;
use super::{Shot, Stage, backdrop};
use crate::drawing::{Between, Canvas, Colour, Frame, Noise, Placement, Shape, Sprite};

pub(super) struct Studio {
    /// Where the presenter sits, from the frame's centre.
    seat: f32,
    room: Sprite,
    poster: Sprite,
    desk: Sprite,
    mouth: (Sprite, Wander),
    body: (Sprite, Wander),
    head: (Sprite, Wander),
    hands: [(Sprite, Wander); 2],
}

impl Studio {
    pub(super) fn new(set: &mut Rng, performance: &mut Rng, stage: Stage) -> Self {
        let density = stage.density;
        let skin = Colour::hsv(0.07, set.between(0.3, 0.55), set.between(0.5, 0.95));
        let lips = Colour::hsv(0.98, 0.6, 0.3);
        let hand = || oval([0.04, 0.055], skin, density);
        Self {
            seat: set.between(0.1, 0.3) * if set.bool() { 1.0 } else { -1.0 },
            room: room(&mut set.fork(), stage),
            poster: backdrop::paint(&mut set.fork(), [0.75, 0.5], density * 0.4),
            desk: desk(set, stage),
            mouth: (oval([0.025, 0.01], lips, density), Wander::new(performance, 6.0)),
            body: (body(set, density), Wander::new(performance, 0.7)),
            head: (head(set, skin, density), Wander::new(performance, 1.5)),
            hands: [(); 2].map(|()| (hand(), Wander::new(performance, 1.4))),
        }
    }
}

impl Shot for Studio {
    fn draw(&mut self, time: f64, frame: &mut Frame) {
        frame.draw(&self.room, Placement::at(0.0, 0.0));
        let wall = Placement::at(-0.45 * self.seat.signum(), -0.18);
        frame.draw(&self.poster, Placement { scale: 0.4, ..wall });

        let [sway, rise, lean, _] = self.body.1.at(time);
        let (x, y) = (self.seat + 0.05 * sway, 0.3 + 0.015 * rise);
        frame.draw(&self.body.0, Placement { angle: 0.08 * lean, ..Placement::at(x, y) });

        let [turn, nod, tilt, _] = self.head.1.at(time);
        let face = Placement::at(x + 0.025 * (lean + turn), y - 0.42 + 0.02 * nod);
        frame.draw(&self.head.0, Placement { angle: 0.2 * tilt, ..face });
        let scale = 1.0 + 0.6 * self.mouth.1.at(time)[0];
        let mouth =
            Placement { x: face.x - 0.015 * tilt, y: face.y + 0.075, scale, angle: 0.2 * tilt };
        frame.draw(&self.mouth.0, mouth);

        for ((hand, path), side) in self.hands.iter_mut().zip([-1.0, 1.0]) {
            let [out, up, twist, _] = path.at(time);
            let place = Placement::at(x + 0.17 * side + 0.12 * out, 0.24 + 0.16 * up);
            frame.draw(hand, Placement { angle: twist, ..place });
        }
        frame.draw(&self.desk, Placement::at(0.0, 0.44));
    }
}

fn room(rng: &mut Rng, stage: Stage) -> Sprite {
    let (wall, noise) = (Colour::hsv(rng.f32(), 0.35, rng.between(0.45, 0.8)), Noise::new(rng));
    let mut canvas = Canvas::new([stage.half_width, 0.5], stage.density);
    canvas.wash(|x, y| (wall.times(1.0 + 0.3 * noise.fractal(x * 3.0, y * 2.0)), 1.0));
    for shelf in [-0.22, 0.03, 0.28].map(|y| y + rng.between(-0.03, 0.03)) {
        canvas.shape(Shape::Box, [0.0, shelf], [stage.half_width, 0.008], |_, _| wall.times(0.4));
        for _ in 0..24 {
            let half = [rng.between(0.008, 0.025), rng.between(0.04, 0.085)];
            let centre = [rng.between(-1.0, 1.0) * stage.half_width, shelf - half[1]];
            let book = Colour::random(rng);
            canvas.shape(Shape::Box, centre, half, |u, _| book.times(0.85 - 0.2 * u));
        }
    }
    canvas.finish()
}

fn desk(rng: &mut Rng, stage: Stage) -> Sprite {
    let (wood, noise) = (Colour::hsv(0.08, 0.6, rng.between(0.3, 0.7)), Noise::new(rng));
    let mut canvas = Canvas::new([stage.half_width, 0.06], stage.density);
    canvas.wash(|x, y| (wood.times(1.0 + 0.3 * noise.fractal(x * 3.0, y * 50.0)), 1.0));
    canvas.finish()
}

fn body(rng: &mut Rng, density: f32) -> Sprite {
    let (jacket, half) = (Colour::random(rng), [0.22, 0.32]);
    let mut canvas = Canvas::new(half, density);
    canvas.shape(Shape::Ellipse, [0.0; 2], half, |u, v| {
        let cloth = jacket.times(0.8 - 0.25 * u + 0.08 * (u * 25.0).sin());
        cloth.mix(Colour::WHITE, (-0.25 - v - 3.0 * u.abs()) * 20.0)
    });
    canvas.finish()
}

fn head(rng: &mut Rng, skin: Colour, density: f32) -> Sprite {
    let hair = Colour::hsv(0.08, 0.6, rng.between(0.1, 0.6));
    let mut canvas = Canvas::new([0.12, 0.16], density);
    canvas.shape(Shape::Ellipse, [0.0, -0.03], [0.115, 0.125], |u, _| hair.times(1.0 - 0.3 * u));
    canvas.shape(Shape::Ellipse, [0.0, 0.015], [0.095, 0.115], |u, _| skin.times(0.95 - 0.15 * u));
    for eye in [-0.037, 0.037] {
        canvas.shape(Shape::Ellipse, [eye, -0.005], [0.013, 0.011], |_, _| hair.times(0.3));
    }
    canvas.finish()
}

fn oval(half: [f32; 2], colour: Colour, density: f32) -> Sprite {
    let mut canvas = Canvas::new(half, density);
    canvas.shape(Shape::Ellipse, [0.0; 2], half, |u, _| colour.times(0.95 - 0.15 * u));
    canvas.finish()
}
