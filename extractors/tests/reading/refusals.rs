//! What is not a video, or is beyond the limits, is told apart and refused.

use std::io;
use std::net::TcpListener;
use std::process::Command;

use vcd_testdata::Clip;

use crate::{Studio, assert_says, refusal};

#[test]
fn sound_text_and_still_images_are_plainly_not_video() {
    let studio = Studio::new(0.2);
    let still = |name| studio.recode(name, "-frames:v 1");
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..50_000).map(|_| random.u8(..)).collect();
    let subtitles = "1\n00:00:01,000 --> 00:00:02,000\nHello\n";
    for (path, content) in [
        (still("a.png"), "a still image"),
        (still("a.jpg"), "a still image"),
        (still("a.webp"), "a still image"),
        (still("a.bmp"), "a still image"),
        (still("a.gif"), "a still image"),
        (studio.write("a.heic", b"\0\0\0\x10ftypheic\0\0\0\0"), "a still image"),
        (studio.ffmpeg("-f lavfi -i sine=d=1 a.wav"), "sound"),
        (studio.ffmpeg("-i a.wav sound.mp4"), "sound"),
        (studio.ffmpeg("-i a.wav -i a.png -map 0 -map 1 -c:v copy cover.mp3"), "sound"),
        (studio.write("a.txt", "Some words.\n".repeat(500)), "text"),
        (studio.write("a.srt", subtitles), "text"),
        (studio.write("code.ts", "export const a = 1;\n"), "text"),
        (studio.write("list.m3u8", "#EXTM3U\n#EXTINF:1,\noriginal.mp4\n"), "text"),
        (studio.write("noise.bin", noise), "some other kind"),
        (studio.write("empty", ""), "some other kind"),
    ] {
        let error = refusal(&path);
        assert!(error.is_not_video() && error.reason().to_string().starts_with(content), "{error}");
        assert_eq!(error.is_still_image(), content == "a still image");
    }
}

#[test]
fn a_pipe_or_a_folder_is_refused_without_waiting() {
    let studio = Studio::new(0.1);
    assert!(Command::new("mkfifo").arg(studio.path("pipe.mp4")).status().unwrap().success());
    for path in [studio.path("pipe.mp4"), studio.path("")] {
        assert_says(&refusal(&path), "a folder, pipe or device, not a video");
    }
}

#[test]
fn a_missing_file_says_so() {
    let error = refusal("no/such.mp4".as_ref());
    assert_eq!(error.to_string(), "no/such.mp4: no such file; check the path");
}

#[test]
fn a_playlist_in_disguise_opens_no_file_and_no_connection() {
    let studio = Studio::new(0.2);
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let address = server.local_addr().unwrap();
    let local = studio.recode("real.ts", "").display().to_string();
    for target in [local, "real.ts".into(), format!("http://{address}/real.ts")] {
        let hls =
            format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{target}\n#EXT-X-ENDLIST\n");
        let concat = format!("ffconcat version 1.0\nfile '{target}'\n");
        let dash = format!(
            "<MPD profiles=\"urn:mpeg:dash:profile:isoff-on-demand:2011\" type=\"static\"><Period>\
             <AdaptationSet contentType=\"video\"><Representation><BaseURL>{target}</BaseURL>\
             </Representation></AdaptationSet></Period></MPD>"
        );
        for script in [hls, concat, dash] {
            let error = refusal(&studio.write("disguised.mp4", &script));
            assert_says(&error, "a playlist or script");
        }
    }
    assert_eq!(server.accept().unwrap_err().kind(), io::ErrorKind::WouldBlock);
}

#[test]
fn frames_beyond_the_limit_are_refused_by_their_header() {
    let studio = Studio::new(0.1);
    for (width, height) in [(12_000, 12_000), (40_000, 16)] {
        let path = studio.write("a.y4m", format!("YUV4MPEG2 W{width} H{height} F25:1\nFRAME\n"));
        let message = refusal(&path).to_string();
        assert!(message.contains(&format!("{width}x{height} is beyond the limit")), "{message}");
    }
}

#[test]
fn a_video_of_more_than_a_week_is_refused_on_opening() {
    let studio = Studio::new(0.1);
    let eight_days = Clip::generated("color=s=16x16:r=1/500:d=691200").write(studio.path("a.mkv"));
    assert_says(&refusal(&eight_days), "longer than the limit of 7 days");
}
