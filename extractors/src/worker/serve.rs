//! The worker's side: one thread listens, one decodes and one replies.

use std::io::{self, BufReader, BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::ExitCode;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use super::Job;
use crate::decode;
use crate::error::ErrorKind;
use crate::heartbeat;
use crate::live::Listener;
use crate::segments::Step;
use crate::wire::{Reply, Status, read_line};

/// How far decoding may run ahead of a supervisor that works in bursts: 2.6 MB.
const QUEUED_SEGMENTS: usize = 16;
const HEARTBEAT: Duration = Duration::from_millis(200);
/// Holds a whole segment, so that it takes one system call.
const BUFFER_BYTES: usize = 192 << 10;

/// Serves a supervising [`Extractor`](crate::Extractor) until it goes away. A program that is
/// started as a worker calls this before anything else.
pub fn worker_main() -> ExitCode {
    match serve() {
        Ok(()) => ExitCode::SUCCESS,
        Err(_) => ExitCode::FAILURE,
    }
}

fn serve() -> io::Result<()> {
    let socket = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    // Fails unless this is a socket, as when a person starts the worker.
    socket.local_addr()?;
    let listening = socket.try_clone()?;
    let (job_sender, jobs) = mpsc::channel();
    let (replies, reply_receiver) = mpsc::sync_channel(QUEUED_SEGMENTS);
    thread::Builder::new().spawn(move || listen(listening, &job_sender))?;
    thread::Builder::new().spawn(move || reply(socket, &reply_receiver))?;
    for job in jobs {
        if let Err(error) = work(job, &replies) {
            replies.send(Reply::Status(Status::Failed(error))).ok();
        }
    }
    Ok(())
}

/// Passes jobs on, and ends the process when the supervisor is gone, even if the decoder is stuck.
#[allow(unsafe_code)]
fn listen(socket: UnixStream, jobs: &Sender<Job>) -> ! {
    let mut socket = BufReader::new(socket);
    while read_line(&mut socket).is_ok_and(|job| jobs.send(job).is_ok()) {}
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it runs no library's destructors under
    // the feet of threads that are still decoding.
    unsafe { libc::_exit(0) }
}

fn reply(socket: UnixStream, replies: &Receiver<Reply>) -> io::Result<()> {
    let mut socket = BufWriter::with_capacity(BUFFER_BYTES, socket);
    loop {
        let reply = match replies.recv_timeout(HEARTBEAT) {
            Ok(reply) => reply,
            Err(RecvTimeoutError::Timeout) if heartbeat::is_alive() => Reply::Status(Status::Alive),
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        };
        reply.write(&mut socket)?;
        socket.flush()?;
    }
}

fn work(job: Job, replies: &SyncSender<Reply>) -> Result<(), ErrorKind> {
    let send = |reply| replies.send(reply).map_err(|_| io::Error::from(io::ErrorKind::BrokenPipe));
    match job {
        Job::Read { source, threads, sound } => {
            let notices = replies.clone();
            let mut listener = Listener::new(move |notice| {
                // If the supervisor is gone, the next segment finds that out.
                notices.send(Reply::Status(Status::Notice(notice))).ok();
            });
            listener.sound = sound;
            let (opening, mut decoding) = decode::open(&source, threads, &listener)?;
            send(Reply::Status(Status::Opened(opening)))?;
            loop {
                match decoding.step()? {
                    Step::Segment(segment) => send(Reply::Segment(segment))?,
                    Step::End(info) => return Ok(send(Reply::Status(Status::Ended(info)))?),
                }
            }
        }
        Job::TakeStock(path) => {
            Ok(send(Reply::Status(Status::Inventory(Box::new(decode::inventory(&path)?))))?)
        }
        Job::Grab { path, times, side } => {
            let images = decode::grab(&path, &times, side)?;
            Ok(images.into_iter().map(Reply::Image).try_for_each(send)?)
        }
        Job::GrabCoded { path, times } => decode::grab_coded(&path, &times, &mut |frame, count| {
            Ok(send(Reply::Frame(frame, count))?)
        }),
    }
}
