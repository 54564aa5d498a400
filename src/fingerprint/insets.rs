//! Finds the boxes in which a picture may be framed: inside bars, a blurred fill, a page or other
//! footage. A frame shows as straight, upright edges that stay put while the picture moves.

use vcd_extractors::{PICTURE_SIDE as SIDE, Picture};

use crate::model::Region;

/// Ordinary footage has an edge at about one pixel in eight; a frame's side at over half.
const LEAST_COVERAGE: f32 = 0.36;
/// Lines tried in each direction, beside the frame's own two.
const MOST_LINES: usize = 6;
/// A step in grey levels must beat the texture beside it by this much to be an edge.
const LEAST_STEP: u8 = 2;
/// A pixel moves if it changes by more grey levels than this within the segment.
const LEAST_MOVEMENT: u8 = 2;
/// Every third tick is enough to tell lasting edges from passing ones.
const TICK_STRIDE: usize = 3;
/// Boxes that share this much of their union are one box.
const SAME_BOX_OVERLAP: f64 = 0.85;

/// A box in the frame with an edge along each side that is not the frame's own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inset {
    pub(crate) region: Region,
    /// The share of its weakest side that shows an edge.
    pub(crate) coverage: f32,
    /// How many of its sides lie inside the frame.
    pub(crate) inner_sides: usize,
    rank: f32,
}

impl Inset {
    pub(crate) fn is_at(&self, region: Region) -> bool {
        self.region.overlap(region) >= SAME_BOX_OVERLAP
    }
}

/// The likeliest `most` insets of one segment, best first. Each side has `smallest` pixels at least.
pub(crate) fn find(ticks: &[Picture], most: usize, smallest: usize) -> Vec<Inset> {
    let ticks: Vec<&[u8]> = ticks.iter().step_by(TICK_STRIDE).map(|t| &t.pixels()[..]).collect();
    let (upright, level) = (Edges::new(&ticks, 1, SIDE), Edges::new(&ticks, SIDE, 1));
    let (columns, rows) = (upright.line_pairs(smallest), level.line_pairs(smallest));
    let mut insets = Vec::new();
    let boxes = columns.iter().flat_map(|&x| rows.iter().map(move |&y| (x, y)));
    for ([left, right], [top, bottom]) in boxes {
        let sides = [
            upright.side(left, top, bottom),
            upright.side(right, top, bottom),
            level.side(top, left, right),
            level.side(bottom, left, right),
        ];
        let inner = || sides.iter().flatten().copied();
        let coverage = inner().reduce(f32::min).unwrap_or(0.0);
        if coverage >= LEAST_COVERAGE {
            let share = |pixels: usize| pixels as f64 / SIDE as f64;
            let (width, height) = (share(right - left), share(bottom - top));
            let region = Region { left: share(left), top: share(top), width, height };
            // A page is full of boxes; the one that holds a video moves.
            let moving = moving_share(&ticks, [left, right], [top, bottom]);
            // Cubed, or any faint line in the scene would make a smaller box win.
            let edges: f32 = inner().map(|coverage| coverage * coverage * coverage).sum();
            let rank = edges * (0.25 + moving) * (region.area() as f32).powf(0.25);
            insets.push(Inset { region, coverage, inner_sides: inner().count(), rank });
        }
    }
    insets.sort_by(|a, b| b.rank.total_cmp(&a.rank));
    let mut distinct: Vec<Inset> = Vec::new();
    for inset in insets {
        if distinct.len() < most && !distinct.iter().any(|kept| kept.is_at(inset.region)) {
            distinct.push(inset);
        }
    }
    distinct
}

fn moving_share(ticks: &[&[u8]], [left, right]: [usize; 2], [top, bottom]: [usize; 2]) -> f32 {
    let (first, last) = (ticks[0], ticks[ticks.len() - 1]);
    let moving_in_row = |y: usize| {
        let row = y * SIDE + left..y * SIDE + right;
        let pixels = first[row.clone()].iter().zip(&last[row]);
        pixels.map(|(a, b)| u16::from(a.abs_diff(*b) > LEAST_MOVEMENT)).sum::<u16>()
    };
    f32::from((top..bottom).map(moving_in_row).sum::<u16>())
        / ((right - left) * (bottom - top)) as f32
}

/// The edges of one direction. Line `n` runs between pixels `n - 1` and `n`.
struct Edges {
    /// For each line, how many edge pixels precede each place along it, over all ticks.
    running: Vec<[u16; SIDE + 1]>,
    ticks: usize,
}

impl Edges {
    /// `across` and `along` are the strides between neighbouring pixels across and along a line.
    fn new(ticks: &[&[u8]], across: usize, along: usize) -> Self {
        let mut counts = vec![0u8; SIDE * SIDE];
        for pixels in ticks {
            let steps: Vec<u8> =
                pixels.iter().zip(&pixels[across..]).map(|(a, b)| a.abs_diff(*b)).collect();
            let neighbours = steps.iter().zip(&steps[2 * across..]).zip(&steps[4 * across..]);
            for (count, ((before, step), after)) in counts[3 * across..].iter_mut().zip(neighbours)
            {
                *count +=
                    u8::from(*step > before.saturating_add(*after).saturating_add(LEAST_STEP));
            }
        }
        let mut running = vec![[0; SIDE + 1]; SIDE];
        for (line, sums) in running.iter_mut().enumerate().take(SIDE - 2).skip(3) {
            for place in 0..SIDE {
                sums[place + 1] = sums[place] + u16::from(counts[line * across + place * along]);
            }
        }
        Self { running, ticks: ticks.len() }
    }

    /// The share of a stretch of a line that is an edge, or `None` for the frame's own border.
    fn side(&self, line: usize, from: usize, to: usize) -> Option<f32> {
        let sums = self.running.get(line).filter(|_| line > 0)?;
        Some(f32::from(sums[to] - sums[from]) / ((to - from) * self.ticks) as f32)
    }

    /// The pairs of lines, the frame's borders among them, that could be opposite sides.
    fn line_pairs(&self, smallest: usize) -> Vec<[usize; 2]> {
        let strength = |sums: &[u16; SIDE + 1]| {
            let stretches = sums.iter().zip(&sums[smallest..]).map(|(from, to)| to - from);
            2 * stretches.max().unwrap_or(0) + sums[SIDE] / 2
        };
        let strengths: Vec<u16> = self.running.iter().map(strength).collect();
        let is_peak = |&line: &usize| {
            strengths[line] > strengths[line - 1] && strengths[line] >= strengths[line + 1]
        };
        let mut lines: Vec<usize> = (1..SIDE - 1).filter(is_peak).collect();
        lines.sort_by_key(|&line| std::cmp::Reverse(strengths[line]));
        lines.truncate(MOST_LINES);
        lines.extend([0, SIDE]);
        let pairs = lines.iter().flat_map(|&from| lines.iter().map(move |&to| [from, to]));
        pairs.filter(|[from, to]| from + smallest <= *to).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks(inside: impl Fn(usize, usize) -> bool) -> Vec<Picture> {
        let grey = |x: usize, y: usize, tick: usize| match inside(x, y) {
            true => 150.0 + 40.0 * ((x + 3 * tick) as f32 / 9.0 + y as f32 / 7.0).sin(),
            false => 30.0,
        };
        let picture = |t| Box::new(std::array::from_fn(|at| grey(at % SIDE, at / SIDE, t) as u8));
        (0..10).map(|tick| Picture::from_pixels(picture(tick))).collect()
    }

    #[test]
    fn a_picture_inside_a_frame_is_found_to_the_pixel() {
        let found = find(&ticks(|x, y| (16..80).contains(&x) && (32..112).contains(&y)), 1, 28);
        assert_eq!(found[0].region, Region { left: 0.125, top: 0.25, width: 0.5, height: 0.625 });
        assert_eq!(found[0].inner_sides, 4);
    }

    #[test]
    fn bars_on_two_sides_leave_the_picture_between_them() {
        let found = find(&ticks(|_, y| (16..112).contains(&y)), 1, 28);
        assert_eq!(found[0].region, Region { left: 0.0, top: 0.125, width: 1.0, height: 0.75 });
    }

    #[test]
    fn a_picture_that_fills_the_frame_has_no_inset() {
        assert!(find(&ticks(|_, _| true), 3, 28).is_empty());
    }
}
