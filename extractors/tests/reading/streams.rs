//! A growing file is read as it is written.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use vcd_extractors::{Extractor, LiveSource, Segments};

use crate::{Studio, Video, WITH_B_FRAMES};

fn follow(path: &Path, patience: Duration) -> Segments {
    let source = LiveSource::GrowingFile { path: path.into(), patience };
    Extractor::in_process().follow(&source, 1).unwrap()
}

#[test]
fn a_segment_is_handed_on_within_a_second_of_its_end() {
    let studio = Studio::new(5.0);
    for (name, options) in
        [("a.ts", ""), ("a.mkv", "-live 1"), ("a.flv", "-flvflags no_duration_filesize")]
    {
        let whole = studio.recode(name, &format!("{WITH_B_FRAMES} {options}"));
        let start =
            studio.recode(&format!("start-{name}"), &format!("{WITH_B_FRAMES} {options} -t 2"));
        let (bytes, written) =
            (fs::read(&whole).unwrap(), fs::metadata(start).unwrap().len() as usize);
        let growing = studio.write("growing", &bytes[..written]);
        // Had it waited for more than the two seconds written, the file would have ended there.
        let mut segments = follow(&growing, Duration::from_secs(1));
        let first = segments.next().unwrap().unwrap();
        File::options().append(true).open(growing).unwrap().write_all(&bytes[written..]).unwrap();
        let mut followed = Video::of(segments);
        followed.segments.insert(0, first);
        assert_eq!(followed, Video::read(&whole), "{name}");
    }
}

#[test]
fn a_finished_mp4_file_can_be_followed_too() {
    let studio = Studio::new(6.0);
    assert_eq!(Video::of(follow(&studio.original, Duration::ZERO)), Video::read(&studio.original));
}
