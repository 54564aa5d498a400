//! Seeded footage that behaves like the real thing. A scene is a row of shots.

mod backdrop;
mod motion;
mod outdoors;
mod slide;
mod studio;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::drawing::{Between, Frame};
use crate::encoder::{self, Encoding};

pub(crate) const DEFAULT_FRAME_RATE: f64 = 25.0;
/// Larger frames are enlarged from this many lines, which keeps painting quick.
const MOST_PAINTED_LINES: u32 = 540;
/// The brightness left in a dim scene: luma spans about 30 levels, as in footage shot at night.
const DIM_LIGHT: f32 = 0.15;

/// One unbroken take.
trait Shot {
    /// Covers the frame with what is seen `time` seconds into the shot. Time never goes back.
    fn draw(&mut self, time: f64, frame: &mut Frame);
}

/// What a shot needs to know of the frame.
#[derive(Clone, Copy)]
struct Stage {
    /// In frame heights.
    half_width: f32,
    /// Painted pixels in one frame height.
    density: f32,
}

#[derive(Clone, Copy, Debug)]
enum Subject {
    Outdoors,
    Studio { set: u64 },
    Slides,
}

/// A recipe for footage: 20 seconds of 320x180 at 25 frames a second unless told otherwise.
///
/// A seed gives the same footage at any length, frame rate and size of the same shape.
/// Different seeds share nothing.
#[derive(Clone, Debug)]
#[must_use]
pub struct Scene {
    subject: Subject,
    seed: u64,
    seconds: f64,
    size: (u32, u32),
    frame_rate: f64,
    cuts: bool,
    dim: bool,
    still: bool,
    encoding: Encoding,
}

impl Scene {
    /// Objects flying over detailed country, seen by a wandering camera, with a cut every 2.5 to 6 s.
    pub fn new(seed: u64) -> Self {
        Self {
            subject: Subject::Outdoors,
            seed,
            seconds: 20.0,
            size: (320, 180),
            frame_rate: DEFAULT_FRAME_RATE,
            cuts: true,
            dim: false,
            still: false,
            encoding: Encoding::default(),
        }
    }

    /// A fixed camera on a presenter. `set` chooses the room and the person, `performance` how they move.
    pub fn studio(set: u64, performance: u64) -> Self {
        // Mixed, so that presenters in two studios never move alike.
        let seed = performance ^ seeded(set).u64(..);
        Self { subject: Subject::Studio { set }, ..Self::new(seed).without_cuts() }
    }

    /// Motionless slides that change every 2.5 to 6 s. All seeds use one template.
    pub fn slides(seed: u64) -> Self {
        Self { subject: Subject::Slides, ..Self::new(seed) }
    }

    /// Sets the length.
    pub fn seconds(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }

    /// Sets the size in pixels.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: (width, height), ..self }
    }

    /// Sets the frames a second.
    pub fn frame_rate(self, frame_rate: f64) -> Self {
        Self { frame_rate, ..self }
    }

    /// Keeps to the first shot.
    pub fn without_cuts(self) -> Self {
        Self { cuts: false, ..self }
    }

    /// Turns the light down to 15%.
    pub fn dim(self) -> Self {
        Self { dim: true, ..self }
    }

    /// Holds the first frame throughout.
    pub fn still(self) -> Self {
        Self { still: true, ..self }
    }

    /// Replaces the default output arguments with these, which are split at white space.
    pub fn encode(self, arguments: &str) -> Self {
        Self { encoding: Encoding::new(arguments), ..self }
    }

    /// Writes the footage, making its folder if need be, and returns `path`.
    pub fn write(&self, path: impl AsRef<Path>) -> PathBuf {
        let mut command = encoder::ffmpeg();
        command.args(["-f", "rawvideo", "-pix_fmt", "yuv420p"]);
        command.args(["-s", &format!("{}x{}", self.size.0, self.size.1)]);
        command.args(["-framerate", &self.frame_rate.to_string(), "-i", "pipe:"]);
        self.encoding.write(command, path.as_ref(), |output| self.write_raw(output))
    }

    /// Writes the frames without encoding them, as planar limited-range YUV 4:2:0.
    pub fn write_raw(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut rng = seeded(self.seed);
        let mut frame = Frame::new(self.size.0 as usize, self.size.1 as usize);
        let mut bytes = Vec::new();
        let (mut shot, mut end) = self.next_shot(&mut rng, 0.0);
        let mut start = 0.0;
        for number in 0..(self.seconds * self.frame_rate).round() as u64 {
            if number == 0 || !self.still {
                let time = number as f64 / self.frame_rate;
                while time >= end {
                    start = end;
                    (shot, end) = self.next_shot(&mut rng, start);
                }
                shot.draw(time - start, &mut frame);
                if self.dim {
                    frame.darken(DIM_LIGHT);
                }
                frame.copy_as_yuv(&mut bytes);
            }
            output.write_all(&bytes)?;
        }
        Ok(())
    }

    /// A shot that begins at `start`, and when it ends.
    fn next_shot(&self, rng: &mut Rng, start: f64) -> (Box<dyn Shot>, f64) {
        let (width, height) = self.size;
        let stage = Stage {
            half_width: width as f32 / height as f32 / 2.0,
            density: height.min(MOST_PAINTED_LINES) as f32,
        };
        let own = &mut rng.fork();
        let shot: Box<dyn Shot> = match self.subject {
            Subject::Outdoors => Box::new(outdoors::Outdoors::new(own, stage)),
            Subject::Studio { set } => Box::new(studio::Studio::new(&mut seeded(!set), own, stage)),
            Subject::Slides => Box::new(slide::Slide::new(own, stage)),
        };
        (shot, if self.cuts { start + f64::from(rng.between(2.5, 6.0)) } else { f64::INFINITY })
    }
}

/// Forking scrambles the seed, so that neighbouring seeds give unrelated streams.
fn seeded(seed: u64) -> Rng {
    Rng::with_seed(seed).fork()
}
