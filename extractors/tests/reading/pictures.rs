//! Each picture is what a player shows, however it is stored.

use std::fs;

use vcd_extractors::Extractor;
use vcd_testdata::Clip;

use crate::{LOSSLESS, Studio, Video, WITH_B_FRAMES, difference};

#[test]
fn a_known_picture_gives_the_descriptors_worked_out_by_hand() {
    let studio = Studio::new(0.1);
    // Black and white bars, each one pixel wide at 64x64.
    let bars = "nullsrc=s=256x128:d=2,format=yuv420p,geq=16+219*gte(mod(X\\,8)\\,4):128:128";
    let video = Video::read(&Clip::generated(bars).encode(LOSSLESS).write(studio.path("bars.mp4")));
    assert_eq!(video.segments.len(), 2);
    assert_eq!(video.tick(0).pixels()[..8], [0, 0, 255, 255, 0, 0, 255, 255]);
    let descriptors = video.segments[1].descriptors;
    assert_eq!(descriptors.eh, std::array::from_fn(|at| if at % 10 == 0 { 255 } else { 0 }));
    // A zone is 64/11 pixels wide, so the first holds 2 + 9/11 white ones: 255 * 31/64.
    assert_eq!(descriptors.kf[0], 124);
}

#[test]
fn every_pixel_format_gives_the_same_picture() {
    let studio = Studio::new(0.4);
    let formats = "yuv444p yuv410p nv12 yuyv422 uyvy422 yuva420p yuv420p10le yuv422p12be \
        yuv444p16le gray gray16be gray10le ya8 rgb24 bgra gbrp rgb48le";
    for format in formats.split_whitespace() {
        let path =
            studio.recode(&format!("{format}.nut"), &format!("-c:v rawvideo -pix_fmt {format}"));
        studio.assert_same_footage(&path, 1.5);
    }
}

#[test]
fn palette_formats_give_the_same_picture() {
    let studio = Studio::new(0.4);
    let clip = studio.clip().filter("split[a][b];[a]palettegen[p];[b][p]paletteuse");
    studio.assert_same_footage(&clip.clone().encode("-c:v png").write(studio.path("a.mov")), 3.0);
    studio.assert_same_footage(&clip.encode("-f gif").write(studio.path("a.gif")), 3.0);
}

#[test]
fn full_and_limited_range_give_the_same_picture() {
    let studio = Studio::new(0.4);
    for (name, arguments) in [
        ("full.mp4", "-c:v libx264 -qp 0 -color_range pc"),
        ("full.webm", "-c:v libvpx-vp9 -lossless 1 -deadline realtime -color_range pc"),
    ] {
        let clip = studio.clip().filter("scale=out_range=full").encode(arguments);
        studio.assert_same_footage(&clip.write(studio.path(name)), 1.0);
    }
}

#[test]
fn common_codecs_and_containers_give_the_same_footage() {
    let studio = Studio::new(1.2);
    for (name, arguments) in [
        ("mjpeg.avi", "-c:v mjpeg -q:v 2"),
        ("bare.mjpeg", "-c:v mjpeg -q:v 2"),
        ("mpeg4.avi", "-c:v mpeg4 -q:v 2 -bf 2"),
        ("mpeg1.mpg", "-c:v mpeg1video -q:v 2 -bf 2"),
        ("mpeg2.vob", "-c:v mpeg2video -q:v 2 -flags +ildct+ilme"),
        ("bare.m2v", "-c:v mpeg2video -q:v 2 -bf 2"),
        ("bare.h264", WITH_B_FRAMES),
        ("h264.flv", WITH_B_FRAMES),
        ("h264.mkv", WITH_B_FRAMES),
        ("h264.ts", WITH_B_FRAMES),
        ("fragmented.mp4", "-c:v libx264 -crf 12 -g 10 -movflags frag_keyframe+empty_moov"),
        ("wmv2.wmv", "-c:v wmv2 -q:v 2"),
        ("prores.mov", "-c:v prores"),
        ("raw.y4m", ""),
    ] {
        studio.assert_same_footage(&studio.recode(name, arguments), 2.5);
    }
}

#[test]
fn hdr_looks_like_its_standard_copy() {
    let studio = Studio::new(0.4);
    for transfer in ["smpte2084", "arib-std-b67"] {
        let filter = format!(
            "zscale=tin=bt709:min=bt709:pin=bt709:t={transfer}:m=2020_ncl:p=2020:npl=203,\
             format=yuv420p10le"
        );
        let clip =
            studio.clip().filter(&filter).encode(&format!("{LOSSLESS} -color_trc {transfer}"));
        studio.assert_same_footage(&clip.write(studio.path("hdr.mp4")), 6.0);
    }
}

#[test]
fn size_and_pixel_format_may_change_in_mid_stream() {
    let studio = Studio::new(3.0);
    let forms = [(160, 120, "yuv420p"), (322, 200, "yuv444p10le"), (96, 96, "yuvj422p")];
    let part = |(second, (width, height, format))| {
        let clip = studio.clip().excerpt(second as f64, 1.0).resize(width, height);
        let arguments = format!("{LOSSLESS} -pix_fmt {format} -output_ts_offset {second}");
        clip.encode(&arguments).write(studio.path(&format!("{second}.h264")))
    };
    let parts: Vec<_> = forms.into_iter().enumerate().map(part).collect();
    let changing = studio.join("changing.h264", &parts);
    studio.assert_same_footage(&changing, 3.0);
    assert_eq!(Video::read(&changing).size(), (160, 120));
}

#[test]
fn all_eight_display_matrices_are_applied() {
    let studio = Studio::new(0.2);
    // How the picture is stored, and the matrix (a, b, c, d) that undoes it.
    for (filter, [a, b, c, d]) in [
        ("null", [1, 0, 0, 1]),
        ("hflip", [-1, 0, 0, 1]),
        ("vflip", [1, 0, 0, -1]),
        ("hflip,vflip", [-1, 0, 0, -1]),
        ("transpose=cclock", [0, 1, -1, 0]),
        ("transpose=clock", [0, -1, 1, 0]),
        ("transpose=cclock_flip", [0, 1, 1, 0]),
        ("transpose=clock_flip", [0, -1, -1, 0i32]),
    ] {
        let stored = studio.clip().filter(filter).encode(LOSSLESS).write(studio.path("a.mp4"));
        let mut bytes = fs::read(stored).unwrap();
        let matrix = bytes.windows(4).rposition(|name| name == b"tkhd").unwrap() + 44;
        for (index, value) in [(0, a), (1, b), (3, c), (4, d)] {
            bytes[matrix + 4 * index..][..4].copy_from_slice(&(value << 16).to_be_bytes());
        }
        let turned = studio.write(&format!("{filter}.mp4"), bytes);
        studio.assert_same_footage(&turned, 0.5);
        assert_eq!(Video::read(&turned).size(), (160, 120), "{filter}");
        let grab = |path| Extractor::in_process().grab(path, &[0.0], 160).unwrap().remove(0);
        assert!(difference(&grab(&turned), &grab(&studio.original)) < 2.0, "{filter}");
    }
}

#[test]
fn the_displayed_size_follows_the_shape_of_pixels() {
    let studio = Studio::new(0.2);
    let wide = studio.clip().filter("setsar=4/3").write(studio.path("wide.mp4"));
    assert_eq!(Video::read(&wide).size(), (213, 120));
    let by_container = studio.ffmpeg("-i original.mp4 -c copy -aspect 2 wide.mkv");
    assert_eq!(Video::read(&by_container).size(), (240, 120));
}

#[test]
fn the_name_of_a_file_does_not_matter() {
    let studio = Studio::new(0.4);
    let bytes = fs::read(&studio.original).unwrap();
    for name in ["A.MP4", "a.avi", "a.txt", "a.jpg", "a.m3u8", "bare", "http:a%03d.mp4", "-a b.mp4"]
    {
        studio.assert_same_footage(&studio.write(name, &bytes), 0.0);
    }
}

#[test]
fn of_several_video_streams_the_default_is_read_and_else_the_largest() {
    let studio = Studio::new(0.4);
    let both = |size: &str, rest: &str| {
        studio.ffmpeg(&format!(
            "-f lavfi -i testsrc=s={size}:d=1 -i original.mp4 -map 0 -map 1 -c:v:0 mpeg4 -c:v:1 copy {rest}"
        ))
    };
    let flagged = both("320x240", "-disposition:v:0 0 -disposition:v:1 default flagged.mp4");
    studio.assert_same_footage(&flagged, 0.0);
    studio.assert_same_footage(&both("64x48", "unflagged.ts"), 0.0);
}

#[test]
fn a_cover_picture_is_not_the_video() {
    let studio = Studio::new(0.4);
    Clip::generated("testsrc=s=640x480:d=1").write(studio.path("cover.png"));
    let covered = studio.ffmpeg(
        "-i cover.png -i original.mp4 -map 0 -map 1 -c copy -disposition:0 attached_pic a.mp4",
    );
    studio.assert_same_footage(&covered, 0.0);
}

#[test]
fn the_shortcut_for_large_frames_does_not_show_in_their_pictures() {
    let studio = Studio::new(1.0);
    let clip = studio.clip().resize(960, 720).encode("-c:v libx264 -preset superfast -crf 36");
    let large = Video::read(&clip.write(studio.path("large.mp4")));
    let exact = Video::read(&studio.ffmpeg("-i large.mp4 exact.y4m"));
    assert!(large.worst_difference(&exact) < 0.1, "{}", large.worst_difference(&exact));
}
