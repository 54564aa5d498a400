//! Saved segments come back as they were decoded, or not at all.

use std::fs;

use vcd_extractors::{Extractor, open_saved_segments, save_segments};

use crate::{Studio, Video, assert_says};

fn save(studio: &Studio) -> Vec<u8> {
    let segments = Extractor::in_process().open(&studio.original, 1).unwrap();
    save_segments(segments, &studio.path("saved")).unwrap();
    fs::read(studio.path("saved")).unwrap()
}

#[test]
fn saved_segments_equal_the_decoded_ones() {
    let studio = Studio::new(2.36);
    save(&studio);
    let saved = open_saved_segments(&studio.path("saved")).unwrap();
    assert_eq!(Video::of(saved), Video::read(&studio.original));
}

#[test]
fn a_cut_off_or_foreign_file_is_an_error() {
    let studio = Studio::new(2.0);
    let bytes = save(&studio);
    let cut = open_saved_segments(&studio.write("cut", &bytes[..bytes.len() - 9])).unwrap();
    assert_says(&cut.last().unwrap().unwrap_err(), "save them again");
    let other_settings = [b"\"x", &bytes[1..]].concat();
    for path in [studio.write("other", other_settings), studio.original.clone()] {
        assert_says(&open_saved_segments(&path).unwrap_err(), "save them again");
    }
}
