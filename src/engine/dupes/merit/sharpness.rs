//! Tells which of two pictures has lost detail.
//!
//! Scaling either way, blurring and compressing all weaken the finest detail that both sizes can
//! hold. But noise, blocks and sharpening strengthen it without adding any. So the size of a lead
//! only says whether a difference shows, and the [`Lineage`] says which file is the better.

use super::lineage::{Lineage, favour};
use super::tiles::{BANDS, Tile};
use super::tuning::*;
use crate::engine::dupes::difference::greater;
use crate::model::statistics::median;

const MIDDLE: std::ops::Range<usize> = 1..2;
const FINE: std::ops::Range<usize> = 2..BANDS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sharpness {
    Sharper(usize),
    /// The other was made from this one, and given noise.
    Cleaner(usize),
    /// Neither has visibly more.
    Alike {
        /// The one that the other was made from, or the smaller if their pictures are equal.
        source: Option<usize>,
    },
    /// With the reason.
    Unclear(&'static str),
}

impl Sharpness {
    /// `byte_rates` are those of the two pictures.
    pub(super) fn judge(tiles: &mut [Tile], byte_rates: [f64; 2]) -> Self {
        tiles.sort_by(|a, b| a.texture().total_cmp(&b.texture()));
        let Some(lead) = DetailLead::measure(tiles) else {
            return Self::Unclear("their pictures are too small to compare in detail");
        };
        let smaller = 1 - greater(byte_rates).unwrap_or(1);
        if tiles.iter().all(|tile| tile.energies[0] == tile.energies[1]) {
            return Self::Alike { source: Some(smaller) };
        }
        let pixels = tiles[0].pixels;
        let larger = (0..2).find(|&video| pixels[video] > SAME_PIXELS * pixels[1 - video]);
        let has_grain = lead.grain.abs() > GRAIN_DB;
        let has_more_bytes = byte_rates[1 - smaller] > BLOAT.0 * byte_rates[smaller];
        let mut lineage = Lineage::measure(tiles, has_grain, larger.is_some());
        if has_more_bytes && !has_grain && larger.is_none() {
            lineage = lineage.doubting(1 - smaller);
        }
        let is_surely_earlier = |video: usize| favour(video) * lineage.lag >= SURE_SCORE;
        let is_suspect = |video: usize| lead.may_be_sharpened(video, larger == Some(video));
        if (0..2).any(|video| is_suspect(video) && !is_surely_earlier(video)) {
            return Self::Unclear("one has been sharpened, or the other softened");
        }

        let softened = (0..2).find(|&video| lead.looks_softened(video));
        let is_near = softened.is_none()
            && !has_grain
            && lead.correlation > ALIKE_CORRELATION
            && lead.overall().abs() < MOST_ALIKE_DB
            && larger.is_none();
        let is_bloated = is_near && has_more_bytes;
        let least = LEAST_SCORES[usize::from(is_near && !is_bloated)];
        let source = (0..2).find(|&video| {
            let [detail, lag] = [lineage.detail, lineage.lag].map(|it| favour(video) * it);
            let earliness = lag.max(ADVERSE_LAG_WEIGHT * lag);
            let softening = softened.map_or(0.0, |soft| favour(video) * favour(1 - soft));
            // A master is large too, so bytes never count against what the pictures show.
            let leanness = if is_bloated && video == smaller { BLOAT.1 } else { 0.0 };
            // Blocks give a crushed copy more fine detail, but not more in the middle band.
            let [middle, overall] = [lead.middle, lead.overall()].map(|it| favour(video) * it);
            let is_duller = !has_grain && middle < 0.0 && overall < -MOST_ALIKE_DB;
            detail + earliness + SOFTENED_SCORE * softening + leanness > least
                && detail.min(lag) > -SURE_SCORE
                && (!is_duller || is_surely_earlier(video))
        });
        match source {
            Some(video) if is_near && favour(video) * lead.overall() < LEAST_LEAD_DB => {
                Self::Alike { source }
            }
            Some(video) if favour(video) * lead.grain < -GRAIN_DB => Self::Cleaner(video),
            Some(video) => Self::Sharper(video),
            None if is_near && lead.overall().abs() < LEAST_LEAD_DB => Self::Alike { source },
            None if has_grain => Self::Unclear("one has grain or noise that the other lacks"),
            None => Self::Unclear("their fine detail differs, and neither has clearly more"),
        }
    }
}

/// By how many decibels the first video leads, in the third of the tiles that has most detail.
#[derive(Clone, Copy, Debug)]
struct DetailLead {
    middle: f64,
    fine: f64,
    /// In the fine bands of the flattest third instead.
    grain: f64,
    /// Of the first fine band.
    correlation: f64,
    /// For each video, how much weaker each band of its detail is in the other.
    losses: [[f64; BANDS]; 2],
}

impl DetailLead {
    /// `tiles` go from the flattest to the most textured.
    fn measure(tiles: &[Tile]) -> Option<Self> {
        let energy = |tile: &Tile, video: usize, bands: &std::ops::Range<usize>| {
            tile.energies[video][bands.clone()].iter().sum::<f64>()
        };
        let weight = Tile::texture;
        let third = Some(tiles.len() / 3).filter(|&third| third > 0)?;
        let (flat, detailed) = (&tiles[..third], &tiles[tiles.len() - third..]);
        let mean = |tiles: &[Tile], of: &dyn Fn(&Tile) -> f64| {
            tiles.iter().map(|tile| weight(tile) * of(tile)).sum::<f64>()
                / tiles.iter().map(weight).sum::<f64>()
        };
        let typical = |of: &dyn Fn(&Tile) -> f64| {
            f64::from(median(flat.iter().map(|tile| of(tile) as f32).collect()))
        };

        // A change of contrast scales all bands alike.
        let contrast = mean(detailed, &|tile| decibels(tile.energies[0][0], tile.energies[1][0]));
        let gains = [1.0, 10f64.powf(contrast / 10.0)];
        let level =
            |tile: &Tile, video: usize, bands: &_| gains[video] * energy(tile, video, bands);
        let lead = |bands| {
            // What one has more even where the picture is flat is noise, and is lent to the other.
            let noise = typical(&|tile| level(tile, 0, &bands) - level(tile, 1, &bands));
            mean(detailed, &|tile| {
                decibels(
                    level(tile, 0, &bands) + (-noise).max(0.0),
                    level(tile, 1, &bands) + noise.max(0.0),
                )
            })
        };
        let total = |of: &dyn Fn(&Tile) -> f64| {
            detailed.iter().map(|tile| of(tile) / weight(tile)).sum::<f64>() + f64::EPSILON
        };
        let common = |band: usize| gains[1].sqrt() * total(&|tile| tile.products[band]);
        let own =
            |video: usize, band: usize| gains[video] * total(&|tile| tile.energies[video][band]);
        let flat_detail =
            |video| typical(&|tile| level(tile, video, &FINE)) + 10.0 * ROUNDING_ENERGY;
        Some(Self {
            middle: lead(MIDDLE),
            fine: lead(FINE),
            grain: decibels(flat_detail(0), flat_detail(1)),
            correlation: common(FINE.start) / (own(0, FINE.start) * own(1, FINE.start)).sqrt(),
            losses: [0, 1].map(|video| {
                std::array::from_fn(|band| {
                    -20.0 * (common(band) / own(video, band)).max(1e-3).log10()
                })
            }),
        })
    }

    /// Whether this video's fine detail is all in the other, only stronger. Scaling and blur do that,
    /// and noise does not.
    fn looks_softened(&self, video: usize) -> bool {
        let [own, other] = [video, 1 - video].map(|it| &self.losses[it][FINE.start..BANDS - 1]);
        own.iter().any(|&loss| loss < -SOFTENED_DB) && other.iter().all(|&loss| loss > 0.0)
    }

    fn overall(&self) -> f64 {
        self.middle + FINE_WEIGHT * self.fine
    }

    /// Whether a sharpening filter could have given `leader` its lead. Unlike scaling, such a filter
    /// reaches the middle band, and unlike a strong blur, it changes the fine ones only so much.
    /// Enlarging hides that the other's detail is all there, only weaker.
    fn may_be_sharpened(&self, leader: usize, is_larger: bool) -> bool {
        let middle = favour(leader) * self.middle;
        let is_mild = self.losses[leader][BANDS - 1] < SHARPENING_DB[1];
        // In a soft picture the finest band holds only noise, which any other picture lacks.
        let is_level = -self.losses[1 - leader][FINE.start] < BLUR_RISE * middle.min(1.0);
        middle > SHARPENING_DB[0]
            && match self.looks_softened(1 - leader) {
                true => is_mild || is_level,
                false => is_mild && is_larger,
            }
    }
}

fn decibels(one: f64, other: f64) -> f64 {
    10.0 * ((one + ROUNDING_ENERGY) / (other + ROUNDING_ENERGY)).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second video has these shares of the first one's detail, and this much noise.
    fn judged(shares: [f64; BANDS], noise: [f64; BANDS], byte_rates: [f64; 2]) -> Sharpness {
        judged_at([1024.0; 2], shares, noise, byte_rates)
    }

    fn judged_at(
        pixels: [f64; 2],
        shares: [f64; BANDS],
        noise: [f64; BANDS],
        byte_rates: [f64; 2],
    ) -> Sharpness {
        let tile = |place: usize| {
            let strength = f64::from(place >= 100);
            let own = [900.0, 60.0, 5.0, 1.0, 0.2].map(|energy| strength * energy);
            let other = |n: usize| shares[n] * shares[n] * own[n] + strength * noise[n];
            Tile {
                place,
                energies: [own, std::array::from_fn(other)],
                products: std::array::from_fn(|n| shares[n] * own[n]),
                greys: [100.0; 2],
                colours: [[0.0; 2]; 2],
                pixels,
                lag: 0.0,
            }
        };
        Sharpness::judge(&mut Vec::from_iter((0..300).map(tile)), byte_rates)
    }

    #[test]
    fn a_master_is_sharper_than_its_recode_but_a_resave_is_not_sharper_for_its_noise() {
        let recode = judged([0.99, 0.97, 0.85, 0.7, 0.6], [0.2; BANDS], [4.0, 1.0]);
        assert_eq!(recode, Sharpness::Sharper(0));
        let fine_recode = judged([0.995, 0.99, 0.97, 0.97, 0.97], [0.2; BANDS], [4.0, 1.0]);
        assert_eq!(fine_recode, Sharpness::Alike { source: Some(0) });
        let resave = judged([1.0; BANDS], [0.0, 0.2, 0.4, 0.2, 0.1], [1.0, 4.0]);
        assert!(matches!(resave, Sharpness::Unclear(_)), "{resave:?}");
    }

    #[test]
    fn what_scaling_and_sharpening_add_to_a_soft_picture_makes_no_copy_the_sharper() {
        let enlarged = |shares, noise| judged_at([1024.0, 4096.0], shares, noise, [1.0, 1.2]);
        let lifted = enlarged([1.01, 0.998, 0.9, 0.7, 0.5], [0.0, 0.0, 0.8, 0.5, 0.15]);
        let sharpened = enlarged([1.0, 1.04, 1.03, 1.0, 1.0], [0.0, 0.0, 0.8, 0.4, 0.1]);
        let noisy_at_finest =
            judged([1.0, 1.15, 1.3, 1.3, 1.0], [0.0, 0.0, 0.3, 0.3, 2.0], [1.0; 2]);
        for verdict in [lifted, sharpened, noisy_at_finest] {
            assert!(
                matches!(verdict, Sharpness::Sharper(0) | Sharpness::Unclear(_)),
                "{verdict:?}"
            );
        }
    }
}
