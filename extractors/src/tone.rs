//! Maps stored luma to the grey that an ordinary screen shows, for limited range and HDR.

use serde::{Deserialize, Serialize};

/// How luma is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Tone {
    /// Black is 0 and white 255, rather than 16 and 235.
    pub(crate) full_range: bool,
    pub(crate) transfer: Transfer,
}

/// What light a stored value stands for. The HDR curves are those of ITU-R BT.2100.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Transfer {
    Standard,
    PerceptualQuantiser,
    HybridLogGamma,
}

/// The light that HDR video gives to white paper, in cd/m² (ITU-R BT.2408).
const REFERENCE_WHITE: f64 = 203.0;
/// Up to this share of reference white, light is shown as it is; the rest of the grey scale is
/// left for highlights.
const KNEE: f64 = 0.6;
const DISPLAY_GAMMA: f64 = 2.4;

impl Tone {
    pub(crate) const FULL_RANGE: Self = Self { full_range: true, transfer: Transfer::Standard };

    /// The grey for a stored level between 0 and 255.
    pub(crate) fn grey(self, level: f64) -> u8 {
        self.exact_grey(level).round() as u8
    }

    /// The same without rounding and, in ordinary video, without clipping.
    pub(crate) fn exact_grey(self, level: f64) -> f64 {
        let signal = if self.full_range { level / 255.0 } else { (level - 16.0) / 219.0 };
        let clipped = signal.clamp(0.0, 1.0);
        let shown = match self.transfer {
            Transfer::Standard => signal,
            Transfer::PerceptualQuantiser => on_ordinary_screen(perceptual_quantiser(clipped)),
            Transfer::HybridLogGamma => on_ordinary_screen(hybrid_log_gamma(clipped)),
        };
        255.0 * shown
    }
}

fn perceptual_quantiser(signal: f64) -> f64 {
    let root = signal.powf(1.0 / 78.84375);
    let ratio = (root - 0.8359375).max(0.0) / (18.8515625 - 18.6875 * root);
    10_000.0 * ratio.powf(16384.0 / 2610.0)
}

/// On the nominal screen of 1000 cd/m².
fn hybrid_log_gamma(signal: f64) -> f64 {
    let scene = if signal <= 0.5 {
        signal * signal / 3.0
    } else {
        (((signal - 0.55991073) / 0.17883277).exp() + 0.28466892) / 12.0
    };
    1000.0 * scene.powf(1.2)
}

fn on_ordinary_screen(candelas: f64) -> f64 {
    let light = candelas / REFERENCE_WHITE;
    let excess = (light - KNEE).max(0.0);
    let compressed = light.min(KNEE) + excess / (1.0 + excess / (1.0 - KNEE));
    compressed.powf(1.0 / DISPLAY_GAMMA)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limited_range_is_stretched_and_clipped() {
        let tone = Tone { full_range: false, transfer: Transfer::Standard };
        let greys = [0.0, 16.0, 89.0, 235.0, 255.0].map(|level| tone.grey(level));
        assert_eq!(greys, [0, 0, 85, 255, 255]);
    }

    #[test]
    fn both_hdr_curves_meet_the_standards_reference_levels() {
        // ITU-R BT.2408: white paper is 58% PQ or 75% HLG, and a grey card 26 cd/m² at 38% of each.
        assert!((perceptual_quantiser(0.58) - REFERENCE_WHITE).abs() < 2.0);
        assert!((hybrid_log_gamma(0.75) - REFERENCE_WHITE).abs() < 2.0);
        assert!((perceptual_quantiser(0.38) - 26.0).abs() < 1.0);
        assert!((hybrid_log_gamma(0.38) - 26.0).abs() < 1.0);
    }
}
