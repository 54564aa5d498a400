//! Input beyond the limits is refused at once, and a media file reaches nothing else.

use std::io;
use std::net::TcpListener;
use std::process::Command;

use crate::common::{Outcome, Sandbox};
use crate::{days_of_video, listed, short_clip};

/// Runs `vcd` with 512 MiB of data and 20 s of processor time for each of its processes.
fn run_capped(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let script = format!("ulimit -d 524288 && ulimit -t 20 && exec \"$0\" --threads 2 {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_vcd")]).current_dir(sandbox.root());
    shell.env_remove("VCD_DB").output().unwrap().into()
}

#[test]
fn huge_frames_and_endless_videos_are_refused_within_a_cap_on_memory_and_time() {
    let sandbox = Sandbox::new();
    short_clip(&sandbox, 1, "refs/good.mp4");
    sandbox.write("refs/huge.y4m", "YUV4MPEG2 W16000 H16000 F25:1 C444p16\nFRAME\n");
    days_of_video(&sandbox, 30, "refs/month.mkv");
    for command in ["index refs", "detect refs"] {
        run_capped(&sandbox, command)
            .exits_with(1)
            .says("huge.y4m: a picture of 16000x16000 is beyond the limit")
            .says("month.mkv: longer than the limit of 7 days");
    }
    assert_eq!(listed(&sandbox), ["good.mp4"]);
}

#[test]
fn a_playlist_in_disguise_is_refused_and_what_it_names_is_not_touched() {
    let sandbox = Sandbox::new();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/a.ts", server.local_addr().unwrap());
    short_clip(&sandbox, 1, "refs/real.ts");
    sandbox
        .write("refs/remote.mp4", format!("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{url}\n"));
    sandbox.write("refs/local.mkv", "ffconcat version 1.0\nfile real.ts\n");
    for command in ["index refs", "detect refs"] {
        let outcome = sandbox.run(command).exits_with(1);
        outcome.says("remote.mp4: a playlist").says("local.mkv: a playlist");
    }
    sandbox.run(&format!("detect {url}")).exits_with(2);
    assert_eq!(listed(&sandbox), ["real.ts"]);
    assert_eq!(server.accept().unwrap_err().kind(), io::ErrorKind::WouldBlock);
}
