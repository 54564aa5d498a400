//! Holds every track to its version, on pictures that need no decoder.

use vcd_extractors::{PICTURE_SIDE, Picture, Segment, TICKS_PER_SEGMENT};

use super::*;

const ASPECT: f64 = 16.0 / 9.0;

/// Texture that drifts, a cut, an inset that comes and fades, noise, and a short last segment.
/// Only whole numbers are used, so the pictures are the same on every machine.
fn sample() -> Vec<Segment> {
    let ridge = |at: usize, period: usize| (at % period).abs_diff(period / 2) * 120 / period;
    let grey = |x: usize, y: usize, tick: usize| {
        let noise = (x * 7919 + y * 104_729 + tick * 31).pow(2) % 251 % 5;
        let waves = ridge(x + 2 * tick + y / 3, 46) + ridge(2 * y + tick + x / 5, 74);
        let squares = (x + tick * tick / 9) / 11 % 2 * 90 + (y + x * x / 200) / 7 % 3 * 40;
        let is_inside = (18..98).contains(&x) && (30..114).contains(&y);
        noise
            + match tick {
                0..14 => 40 + waves,
                14..30 => 10 + squares + waves / 2,
                _ if !is_inside => 12,
                _ => 60 + (waves + squares / 3) * (90 - tick) / 60,
            }
    };
    let picture = |tick| {
        let pixel = |at| grey(at % PICTURE_SIDE, at / PICTURE_SIDE, tick) as u8;
        Picture::from_pixels(Box::new(std::array::from_fn(pixel)))
    };
    let ticks: Vec<Picture> = (0..63).map(picture).collect();
    ticks.chunks(TICKS_PER_SEGMENT).map(|ticks| Segment::from_ticks(ticks.to_vec())).collect()
}

fn rows(mut recorder: Recorder, segments: &[Segment]) -> Vec<Vec<u8>> {
    segments.iter().map(|segment| recorder.record(segment).remove(0).1).collect()
}

#[test]
fn no_tracks_bytes_change_unless_its_version_does() {
    let sample = sample();
    let changed = TRACKS.iter().filter_map(|&definition| {
        let Track { name, version, .. } = &definition.track;
        let bytes = rows(Recorder::from_video(&[definition], ASPECT), &sample).concat();
        let checksum = xxhash_rust::xxh3::xxh3_64_with_seed(&bytes, u64::from(*version));
        (checksum != definition.sample_checksum).then(|| format!("{name}: {checksum:#018x}"))
    });
    let changed: Vec<String> = changed.collect();
    assert!(
        changed.is_empty(),
        "these tracks no longer match users' indexes. Raise the version of each that is not new, \
         run this again, and make the number shown its `sample_checksum`: {changed:?}"
    );
}

#[test]
fn decoding_gives_the_pictures_that_the_tracks_versions_stand_for() {
    let advice = "other pictures change every track: raise all their versions";
    assert_eq!(vcd_extractors::SETTINGS, "luma128-ticks10-eh160-om81-kf99/1", "{advice}");
}

#[test]
fn the_sample_has_segments_with_an_inset_and_without() {
    let rows = rows(Recorder::from_video(&[&cues::CUES], ASPECT), &sample());
    let picture = |at: usize| cues::Cues::from_bytes(&rows[at].as_chunks().0[0]).picture;
    assert_eq!([picture(0), picture(4)], [[0, 0, 128, 128], [18, 30, 80, 84]]);
}

#[test]
fn tracks_have_names_of_their_own_and_rows_of_the_length_that_they_declare() {
    let rows = Recorder::from_video(TRACKS, ASPECT).record(&sample()[0]);
    for (track, row) in &rows {
        assert_eq!(rows.iter().filter(|(other, _)| other.name == track.name).count(), 1);
        assert!(track.row_bytes.is_none_or(|bytes| bytes == row.len()), "{track:?}");
    }
}

#[test]
fn rows_that_are_derived_from_miniatures_are_near_those_from_the_video() {
    // The segments before the inset, whose edges a miniature blurs.
    let sample = &sample()[..3];
    let stored = rows(Recorder::from_video(&[&miniature::MINIATURES], ASPECT), sample);
    let rebuilt: Vec<_> = stored.iter().map(|row| miniature::segment(row).unwrap()).collect();
    for &definition in TRACKS.iter().filter(|definition| definition.is_derivable()) {
        let exact = rows(Recorder::from_video(&[definition], ASPECT), sample).concat();
        let derived = rows(Recorder::from_miniatures(&[definition], ASPECT), &rebuilt).concat();
        assert_eq!(derived.len(), exact.len());
        if definition.track == parts::PARTS.track {
            assert_mostly_the_same_parts(&exact, &derived);
            continue;
        }
        let error: usize = exact.iter().zip(&derived).map(|(a, b)| a.abs_diff(*b) as usize).sum();
        // Unrelated gists differ by over 40 in each byte.
        assert!(error < 10 * exact.len(), "{:?}: {error} in {}", definition.track, exact.len());
    }
}

/// A little noise changes the order of the parts, and which of the weakest are kept.
fn assert_mostly_the_same_parts(exact: &[u8], derived: &[u8]) {
    let [exact, derived]: [Vec<parts::Part>; 2] = [exact, derived]
        .map(|bytes| bytes.as_chunks().0.iter().filter_map(parts::Part::from_bytes).collect());
    // Unrelated parts are about 80 apart.
    let is_kept = |part: &&parts::Part| {
        derived.iter().any(|it| parts::distance(&it.values, &part.values) < 20)
    };
    let kept = exact.iter().filter(is_kept).count();
    assert!(2 * kept > exact.len(), "{kept} of {}", exact.len());
}

#[test]
fn the_distance_of_parts_is_the_sum_over_their_values() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut pairs = vec![[[0; 16], [255; 16]]];
    pairs.extend((0..100).map(|_| [(); 2].map(|()| std::array::from_fn(|_| random.u8(..)))));
    for [a, b] in pairs {
        let values =
            |packed: parts::Packed| packed.into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let plain: u32 = values(a).zip(values(b)).map(|(a, b)| u32::from(a.abs_diff(b))).sum();
        assert_eq!(parts::distance(&a, &b), plain);
    }
}
