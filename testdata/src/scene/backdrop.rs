//! Country to film: hills with a town, or a coast from the air. Both have detail at every scale.

use fastrand::Rng;

use crate::drawing::{Between, Canvas, Colour, Noise, Shape, Sprite};

pub(super) fn paint(rng: &mut Rng, half: [f32; 2], density: f32) -> Sprite {
    let mut canvas = Canvas::new(half, density);
    let noise = Noise::new(rng);
    if rng.bool() {
        hills(&mut canvas, rng, &noise, half, density);
    } else {
        coast(&mut canvas, rng, &noise, half);
    }
    canvas.finish()
}

fn hills(canvas: &mut Canvas, rng: &mut Rng, noise: &Noise, half: [f32; 2], density: f32) {
    let daylight = rng.between(0.3, 1.0);
    let sky = Colour::hsv(rng.between(0.53, 0.72), rng.between(0.5, 0.8), daylight);
    let glow = Colour::hsv(rng.between(-0.08, 0.14), rng.between(0.1, 0.6), 0.95);
    canvas.wash(|x, y| {
        let cloud = noise.fractal(x * 2.5, y * 6.0);
        (sky.mix(glow, y + 0.45).mix(glow.mix(Colour::WHITE, 0.6), cloud * 2.0), 1.0)
    });

    let hue = rng.between(0.05, 0.42);
    for layer in [0.0, 1.0, 2.0] {
        let level = -0.22 + 0.25 * layer + rng.between(-0.12, 0.08);
        let (slope, row) = (rng.between(-0.25, 0.25), rng.between(0.0, 60.0));
        let ridge = |x: f32| level + slope * x + 0.2 * noise.fractal(x * 1.8, row);
        let ground = Colour::hsv(hue + rng.between(-0.06, 0.06), 0.6, rng.between(0.3, 0.9));
        let ground = ground.mix(sky, 0.5 - 0.25 * layer);
        canvas.wash(|x, y| match (y - ridge(x)) * density + 0.5 {
            ..=0.0 => (ground, 0.0),
            opacity => (ground.times(1.0 + 0.45 * noise.fractal(x * 6.0 + row, y * 11.0)), opacity),
        });
        for _ in 0..rng.u8(5..12) {
            let x = rng.between(-half[0], half[0]);
            let size = rng.between(0.02, 0.04) * (1.0 + 0.6 * layer);
            let foot = [x, ridge(x) + rng.between(0.03, 0.2)];
            if rng.u8(..5) < 2 {
                house(canvas, rng, foot, size);
            } else {
                tree(canvas, rng, noise, foot, size);
            }
        }
    }
}

fn coast(canvas: &mut Canvas, rng: &mut Rng, noise: &Noise, half: [f32; 2]) {
    let sea = Colour::hsv(rng.between(0.5, 0.62), 0.75, rng.between(0.35, 0.75));
    let sand = Colour::hsv(rng.between(0.08, 0.14), 0.35, 0.93);
    let land = Colour::hsv(rng.between(0.12, 0.38), 0.6, rng.between(0.4, 0.75));
    let scale = rng.between(1.8, 3.2);
    let height = |x: f32, y: f32| noise.fractal(x * scale, y * scale) + 0.12;
    canvas.wash(|x, y| {
        let (height, grain) = (height(x, y), noise.fractal(x * 13.0, y * 17.0));
        let water = sea.mix(Colour::WHITE, 0.3 + height * 1.5).times(1.0 + 0.2 * grain);
        let ground = sand.mix(land, height * 8.0 - 0.4).times(1.0 + 0.35 * grain);
        (water.mix(ground, height * 50.0), 1.0)
    });
    for _ in 0..70 {
        let foot = half.map(|half| rng.between(-half, half));
        let size = rng.between(0.018, 0.045);
        match (height(foot[0], foot[1]) > 0.1, rng.u8(..3)) {
            (true, 0) => house(canvas, rng, foot, size),
            (true, _) => tree(canvas, rng, noise, foot, size),
            (false, 0) => canvas.shape(Shape::Triangle, foot, [size * 0.5, size], |_, _| sand),
            (false, _) => {}
        }
    }
}

fn house(canvas: &mut Canvas, rng: &mut Rng, [x, y]: [f32; 2], size: f32) {
    let wall = Colour::random(rng).mix(Colour::WHITE, 0.6);
    let roof = Colour::hsv(rng.between(0.0, 0.07), 0.7, rng.between(0.3, 0.75));
    let floors = f32::from(rng.u8(1..4));
    let tall = size * 0.55 * floors;
    canvas.shape(Shape::Box, [x, y - tall], [size, tall], |u, v| {
        let in_window = |along: f32| (0.3..0.7).contains(&along.fract());
        let window = in_window((u + 1.0) * 1.5) && in_window((v + 1.0) * floors / 2.0);
        wall.times(if window { 0.3 } else { 0.95 - 0.1 * u })
    });
    let peak = [x, y - 2.0 * tall - size * 0.4];
    canvas
        .shape(Shape::Triangle, peak, [size * 1.25, size * 0.45], |u, _| roof.times(1.0 - 0.3 * u));
}

fn tree(canvas: &mut Canvas, rng: &mut Rng, noise: &Noise, [x, y]: [f32; 2], size: f32) {
    let leaves = Colour::hsv(rng.between(0.18, 0.42), 0.7, rng.between(0.2, 0.55));
    let crown = if rng.bool() { Shape::Triangle } else { Shape::Ellipse };
    let bark = Colour::hsv(0.07, 0.6, 0.25);
    canvas.shape(Shape::Box, [x, y - size * 0.4], [size * 0.14, size * 0.4], |_, _| bark);
    canvas.shape(crown, [x, y - size * 1.8], [size * 0.9, size * 1.3], |u, v| {
        leaves.times(1.0 - 0.3 * u + 0.4 * noise.at(u * 3.0 + x * 40.0, v * 4.0))
    });
}
