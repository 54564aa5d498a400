//! Tells which of two pictures was made from the other, from two traces that recoding leaves.
//!
//! An encoder rounds weak detail down, and it saves bits by carrying the picture before over. So a
//! copy is a trace softer than its source, and a trace late. Neither trace need be visible. Each is
//! given as a score: its mean over the tiles in standard errors, positive if the first video is the
//! source.

use std::ops::Range;

use super::tiles::{BANDS, Tile};
use super::tuning::*;
use crate::model::statistics::median;

#[derive(Clone, Copy, Debug)]
pub(super) struct Lineage {
    pub(super) detail: f64,
    /// The same in the coarsest band alone, to which a fine encoder adds next to nothing.
    coarse: f64,
    pub(super) lag: f64,
}

impl Lineage {
    /// `tiles` go from the flattest to the most textured. `is_scaled` says that the sizes differ.
    pub(super) fn measure(tiles: &[Tile], has_grain: bool, is_scaled: bool) -> Self {
        // The usual filters for scaling strengthen coarse detail a little, and then weaken the rest.
        let bands = if is_scaled { 1..BANDS } else { 0..BANDS - 1 };
        let (ratio, slack) = (contrast_ratio(tiles), SAME_CONTRAST[usize::from(has_grain)]);
        // More contrast is not more detail. But its measure has errors too, so the lead must hold
        // both with it and without.
        let gains = [1.0, ratio / ratio.clamp(1.0 / slack, slack)];
        let [plain, levelled] = gains.map(|gain| detail_lead(tiles, gain, &bands));
        let detail = plain.clamp(levelled.min(0.0), levelled.max(0.0));
        let lags = tiles.iter().filter(|tile| tile.lag != 0.0).map(|tile| (tile.place, tile.lag));
        let lag = score(&Vec::from_iter(lags));
        Self { detail, coarse: detail_lead(tiles, 1.0, &(0..1)), lag }
    }

    /// A re-save adds a trace of fine noise to a smooth picture, which passes for detail. So a
    /// `video` that may be one leads only as far as its coarse detail bears that out.
    pub(super) fn doubting(self, video: usize) -> Self {
        let (factor, slack) = BORNE_OUT;
        let most = factor * (favour(video) * self.coarse + slack).max(0.0);
        Self { detail: favour(video) * (favour(video) * self.detail).min(most), ..self }
    }
}

/// Turns a lead of the first video into one of `video`.
pub(super) fn favour(video: usize) -> f64 {
    if video == 0 { 1.0 } else { -1.0 }
}

/// The first video's variance over the second's, in the tiles' means, which recoding hardly changes.
fn contrast_ratio(tiles: &[Tile]) -> f64 {
    let [one, other] = [0, 1].map(|video| {
        let greys = || tiles.iter().map(|tile| f64::from(tile.greys[video]));
        let mean = greys().sum::<f64>() / tiles.len() as f64;
        1.0 + greys().map(|grey| (grey - mean).powi(2)).sum::<f64>() / tiles.len() as f64
    });
    one / other
}

/// Counts only the bands of each tile in which the two show the same thing. Elsewhere the energy is
/// that of blocks, ringing and rounding, of which the copy has more. `gain` scales the second video.
fn detail_lead(tiles: &[Tile], gain: f64, bands: &Range<usize>) -> f64 {
    let (flat, textured) = tiles.split_at(tiles.len() / 3);
    let excess = |tile: &Tile, band: usize| tile.energies[0][band] - gain * tile.energies[1][band];
    // What one has more even where the picture is flat is noise.
    let noise: [f64; BANDS] = std::array::from_fn(|band| {
        median(flat.iter().map(|tile| excess(tile, band) as f32).collect()).into()
    });
    let lead = |tile: &Tile, band: usize| {
        let energy = tile.energies[0][band] + gain * tile.energies[1][band];
        let error = (energy - 2.0 * gain.sqrt() * tile.products[band]).max(0.0);
        let scale = ((error + NEGLIGIBLE_ENERGY) * energy).sqrt();
        (energy > LEAST_DETAIL_ENERGY && error < FAITHFUL_ERROR * energy)
            .then(|| (excess(tile, band) - noise[band]) / scale)
    };
    let vote = |tile: &Tile| {
        let leads = bands.clone().filter_map(|band| lead(tile, band));
        Some((tile.place, leads.reduce(|sum, lead| sum + lead)?))
    };
    score(&Vec::from_iter(textured.iter().filter_map(vote)))
}

/// The sum of votes from places in the frame, in standard errors. In a still picture a place casts
/// the same vote at every instant, so the error is also taken from how the places disagree.
fn score(votes: &[(usize, f64)]) -> f64 {
    let sum: f64 = votes.iter().map(|(_, vote)| vote).sum();
    let mut departures = vec![0.0; votes.iter().map(|(place, _)| place + 1).max().unwrap_or(0)];
    votes.iter().for_each(|&(place, vote)| departures[place] += vote - sum / votes.len() as f64);
    let among_places: f64 = departures.iter().map(|it| it * it).sum();
    let among_votes: f64 = votes.iter().map(|(_, vote)| vote * vote).sum();
    sum / (among_places.max(among_votes) + f64::EPSILON).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_places_that_repeat_their_votes_count_for_less_than_many_places() {
        let vote = |n: usize| if n.is_multiple_of(4) { -1.0 } else { 1.0 };
        let [many, few] =
            [100, 4].map(|places| score(&Vec::from_iter((0..100).map(|n| (n % places, vote(n))))));
        // The votes add up to 50. The four places depart from their share by 37.5 and thrice 12.5.
        assert!((many - 5.0).abs() < 1e-6 && (few - 50.0 / 1875f64.sqrt()).abs() < 1e-6);
    }
}
