//! Tells which of two pictures has lost detail.
//!
//! Scaling either way, blurring and compressing all weaken the finest detail that both sizes can
//! hold. Noise and sharpening strengthen it without adding any, so their signs mean doubt.

use super::tiles::{BANDS, Tile};
use super::tuning::*;
use crate::engine::dupes::difference::greater;
use crate::model::statistics::median;

const MIDDLE: std::ops::Range<usize> = 1..2;
const FINE: std::ops::Range<usize> = 2..BANDS;

const GRAIN: &str = "one has grain or noise that the other lacks";
const SHARPENED: &str = "one has been sharpened, or the other softened";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sharpness {
    Sharper(usize),
    /// Neither has visibly more.
    Alike {
        likelier_source: usize,
    },
    /// With the reason.
    Unclear(&'static str),
}

impl Sharpness {
    /// Takes the tiles at full resolution and, of a large picture, those at a coarser one.
    /// `byte_rates` are those of the two pictures.
    ///
    /// A large picture is often soft. Its finest bands then hold little but the artefacts of
    /// compression, so there the worse file leads. Its real detail lies at the coarser scale.
    pub(super) fn judge(tiles: [&[Tile]; 2], byte_rates: [f64; 2]) -> Self {
        let [Some(lead), coarse] = tiles.map(DetailLead::measure) else {
            return Self::Unclear("their pictures are too small to compare in detail");
        };
        let of = |lead| Self::of(lead, tiles[0][0].pixels, byte_rates);
        let is_plain = (0..2).any(|video| lead.looks_softened(video));
        let Some(coarse) = coarse.filter(|_| !is_plain) else { return of(lead) };
        match (of(lead), coarse.faint_leader()) {
            (Self::Sharper(video), Some(leader)) if video == leader => Self::Sharper(video),
            (Self::Alike { likelier_source }, leader) => {
                let is_lean = |&it: &usize| byte_rates[it] <= BLOAT * byte_rates[1 - it];
                Self::Alike { likelier_source: leader.filter(is_lean).unwrap_or(likelier_source) }
            }
            (Self::Unclear(words @ (GRAIN | SHARPENED)), _) => Self::Unclear(words),
            (_, Some(leader)) if coarse.faint().abs() > COARSE_LEAD_DB => Self::Sharper(leader),
            (_, Some(leader)) if greater(byte_rates) == Some(leader) => Self::Sharper(leader),
            _ => Self::Unclear("each is sharper in its own way"),
        }
    }

    fn of(lead: DetailLead, pixels: [f64; 2], byte_rates: [f64; 2]) -> Self {
        let DetailLead { middle, fine, grain, correlation, .. } = lead;
        let overall = middle + FINE_WEIGHT * fine;
        let softened = (0..2).find(|&video| lead.looks_softened(video));
        let leader = softened.map_or(usize::from(overall < 0.0), |video| 1 - video);
        let has_more_pixels = |video: usize| pixels[video] > SAME_PIXELS * pixels[1 - video];
        let is_contradictory = middle * fine < 0.0
            && middle.abs() > CONTRADICTION_DB[0]
            && fine.abs() > CONTRADICTION_DB[1];
        let is_own_grain = has_more_pixels(leader) && middle.abs() > LEAST_LEAD_DB;
        let is_grain = grain.abs() > GRAIN_DB
            && (overall.abs() < LEAST_LEAD_DB
                || (grain * overall > 0.0
                    && middle.abs() < GRAIN_SLOPE * fine.abs()
                    && !is_own_grain));
        let is_larger =
            |video: usize, times: f64| byte_rates[video] > times * byte_rates[1 - video];
        let may_be_noise = is_larger(leader, NOISE_BLOAT.0)
            && !has_more_pixels(leader)
            && overall.abs() >= LEAST_LEAD_DB
            && middle.abs() < NOISE_BLOAT.1;
        let faint_leader = lead.faint_leader();
        if lead.looks_sharpened(leader) {
            Self::Unclear(SHARPENED)
        } else if softened.is_some() {
            Self::Sharper(leader)
        } else if is_grain || may_be_noise {
            Self::Unclear(GRAIN)
        } else if is_contradictory {
            Self::Unclear("each is sharper in its own way")
        } else if overall.abs() >= LEAST_LEAD_DB
            && (faint_leader == Some(leader) || correlation < ALIKE_CORRELATION)
        {
            Self::Sharper(leader)
        } else if let Some(larger) =
            faint_leader.filter(|&it| has_more_pixels(it) && lead.faint().abs() > SOFTENED_DB)
        {
            Self::Sharper(larger)
        } else if correlation < ALIKE_CORRELATION
            || (0..2).any(has_more_pixels)
            || overall.abs() > MOST_ALIKE_DB
        {
            Self::Unclear("their fine detail differs, and neither has more")
        } else {
            let smaller = 1 - greater(byte_rates).unwrap_or(1);
            Self::Alike {
                likelier_source: faint_leader
                    .filter(|&it| !is_larger(it, BLOAT))
                    .unwrap_or(smaller),
            }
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
    fn measure(tiles: &[Tile]) -> Option<Self> {
        let energy = |tile: &Tile, video: usize, bands: &std::ops::Range<usize>| {
            tile.energies[video][bands.clone()].iter().sum::<f64>()
        };
        let weight = |tile: &Tile| {
            (energy(tile, 0, &(0..2)) * energy(tile, 1, &(0..2))).powf(0.25) + f64::EPSILON
        };
        let mut tiles: Vec<&Tile> = tiles.iter().collect();
        tiles.sort_by(|a, b| weight(a).total_cmp(&weight(b)));
        let third = Some(tiles.len() / 3).filter(|&third| third > 0)?;
        let (flat, detailed) = (&tiles[..third], &tiles[tiles.len() - third..]);
        let mean = |tiles: &[&Tile], of: &dyn Fn(&Tile) -> f64| {
            tiles.iter().map(|tile| weight(tile) * of(tile)).sum::<f64>()
                / tiles.iter().map(|tile| weight(tile)).sum::<f64>()
        };
        let typical = |of: &dyn Fn(&Tile) -> f64| {
            f64::from(median(flat.iter().map(|tile| of(tile) as f32).collect()))
        };

        // A change of contrast scales all bands alike.
        let contrast = mean(&tiles, &|tile| decibels(tile.energies[0][0], tile.energies[1][0]));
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

    /// The first video's lead in the two lower fine bands. Even the best recoding takes a little there.
    fn faint(&self) -> f64 {
        (FINE.start..BANDS - 1).map(|band| self.losses[0][band] - self.losses[1][band]).sum()
    }

    fn faint_leader(&self) -> Option<usize> {
        (self.faint().abs() > LEAST_FAINT_LEAD_DB).then(|| usize::from(self.faint() < 0.0))
    }

    /// A sharpening filter keeps all detail in step, and its gain levels off at the finest.
    fn looks_sharpened(&self, leader: usize) -> bool {
        let (first, finest) = (self.losses[leader][FINE.start], self.losses[leader][BANDS - 1]);
        self.middle.abs() > SHARPENING_DB[0]
            && self.correlation > ALIKE_CORRELATION
            && first < SHARPENING_DB[1]
            && finest < SHARPENING_GROWTH * first
    }
}

fn decibels(one: f64, other: f64) -> f64 {
    10.0 * ((one + ROUNDING_ENERGY) / (other + ROUNDING_ENERGY)).log10()
}
