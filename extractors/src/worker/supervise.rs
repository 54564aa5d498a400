//! The supervisor's side: starts workers, lends them to one job at a time, and ends those that fail.

use std::ffi::OsString;
use std::io::{self, BufReader};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use image::RgbImage;

use super::Job;
use crate::coded::CodedFrame;
use crate::error::ErrorKind;
use crate::info::StreamFacts;
use crate::inventory::Inventory;
use crate::live::{Listener, Source};
use crate::segments::{SegmentSource, Step};
use crate::source::LiveSource;
use crate::time::Micros;
use crate::wire::{Reply, Status, write_line};

/// How long a worker may go without progress: enough for a sleeping disk to wake, or for a 16K
/// frame on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);
/// How long a killed worker is waited for. One that is stuck on a dead disk never goes.
const DYING_TIME: Duration = Duration::from_secs(2);

/// The workers of one extractor. There are never more than there were jobs at one time.
#[derive(Clone, Debug)]
pub(crate) struct WorkerPool {
    program: PathBuf,
    arguments: Vec<OsString>,
    idle: Arc<Mutex<Vec<Worker>>>,
}

impl WorkerPool {
    pub(crate) fn new(program: PathBuf, arguments: Vec<OsString>) -> Self {
        Self { program, arguments, idle: Arc::default() }
    }

    pub(crate) fn read(
        &self,
        source: Source,
        threads: usize,
        listener: &Listener,
    ) -> Result<(StreamFacts, Box<dyn SegmentSource>), ErrorKind> {
        // A worker has its own standard input and may have another working directory.
        let (worker, source) = match source {
            Source::File(path) => {
                let source = Source::File(path.canonicalize()?);
                (self.acquire()?, source)
            }
            live @ Source::Live(LiveSource::Url(_), _) => (self.acquire()?, live),
            live => (self.spawn(Stdio::inherit())?, live),
        };
        let mut task = self.start(worker, &Job::Read { source, threads, sound: listener.sound })?;
        task.listener = listener.clone();
        match task.receive()? {
            Reply::Status(Status::Opened(opening)) => Ok((opening, Box::new(task))),
            _ => Err(out_of_turn()),
        }
    }

    pub(crate) fn grab(
        &self,
        path: &Path,
        times: Vec<Micros>,
        side: u32,
    ) -> Result<Vec<RgbImage>, ErrorKind> {
        let (count, path) = (times.len(), path.canonicalize()?);
        let mut task = self.start(self.acquire()?, &Job::Grab { path, times, side })?;
        let receive = |_| match task.receive()? {
            Reply::Image(image) => Ok(image),
            _ => Err(out_of_turn()),
        };
        let images = (0..count).map(receive).collect::<Result<_, _>>()?;
        task.release();
        Ok(images)
    }

    pub(crate) fn grab_coded(
        &self,
        path: &Path,
        times: Vec<Micros>,
        take: &mut dyn FnMut(CodedFrame, usize) -> Result<(), ErrorKind>,
    ) -> Result<(), ErrorKind> {
        let (mut left, path) = (times.len(), path.canonicalize()?);
        let mut task = self.start(self.acquire()?, &Job::GrabCoded { path, times })?;
        while left > 0 {
            let Reply::Frame(frame, count) = task.receive()? else { return Err(out_of_turn()) };
            left = left.checked_sub(count).ok_or_else(out_of_turn)?;
            take(frame, count)?;
        }
        task.release();
        Ok(())
    }

    pub(crate) fn inventory(&self, path: &Path) -> Result<Inventory, ErrorKind> {
        let job = Job::TakeStock(path.canonicalize()?);
        let mut task = self.start(self.acquire()?, &job)?;
        let Reply::Status(Status::Inventory(inventory)) = task.receive()? else {
            return Err(out_of_turn());
        };
        task.release();
        Ok(*inventory)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An idle worker that is still running, or else a new one.
    fn acquire(&self) -> Result<Worker, ErrorKind> {
        let mut idle = std::iter::from_fn(|| self.idle().pop());
        let running = idle.find_map(|mut worker| worker.exit_status().is_none().then_some(worker));
        running.map_or_else(|| self.spawn(Stdio::null()), Ok)
    }

    fn spawn(&self, input: Stdio) -> Result<Worker, ErrorKind> {
        let spawn = || -> io::Result<Worker> {
            let (ours, theirs) = UnixStream::pair()?;
            let child = Command::new(&self.program)
                .args(&self.arguments)
                .stdin(input)
                .stdout(OwnedFd::from(theirs))
                .stderr(Stdio::null())
                // Ctrl-C is for the supervisor to handle, and must not look like a crash.
                .process_group(0)
                .spawn()?;
            Ok(Worker { child, socket: BufReader::new(ours) })
        };
        spawn().map_err(|error| ErrorKind::NoWorker(format!("{}: {error}", self.program.display())))
    }

    fn start(&self, mut worker: Worker, job: &Job) -> Result<Task, ErrorKind> {
        let socket = worker.socket.get_mut();
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.set_write_timeout(Some(PATIENCE))?;
        write_line(socket, job).map_err(|error| worker.diagnose(&error))?;
        Ok(Task { worker: Some(worker), pool: self.clone(), listener: Listener::default() })
    }
}

/// A worker process, which is killed when this is dropped.
#[derive(Debug)]
struct Worker {
    child: Child,
    socket: BufReader<UnixStream>,
}

impl Worker {
    fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    fn end(&mut self) -> Option<ExitStatus> {
        self.child.kill().ok();
        let start = Instant::now();
        while self.exit_status().is_none() && start.elapsed() < DYING_TIME {
            std::thread::sleep(Duration::from_micros(200));
        }
        self.exit_status()
    }

    /// Says what became of a worker whose socket failed.
    fn diagnose(&mut self, error: &io::Error) -> ErrorKind {
        if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut) {
            return ErrorKind::Stalled { seconds: PATIENCE.as_secs_f64() };
        }
        ErrorKind::Crashed(self.end().map_or_else(|| error.to_string(), |end| end.to_string()))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end();
    }
}

/// A worker on a job. It goes back to the pool if it sees the job through, and is ended if not.
struct Task {
    worker: Option<Worker>,
    pool: WorkerPool,
    listener: Listener,
}

impl Task {
    fn receive(&mut self) -> Result<Reply, ErrorKind> {
        loop {
            let worker = self.worker.as_mut().ok_or_else(out_of_turn)?;
            match Reply::read(&mut worker.socket) {
                Ok(Reply::Status(Status::Alive)) if self.listener.is_cancelled() => {
                    return Err(io::Error::from(io::ErrorKind::Interrupted).into());
                }
                Ok(Reply::Status(Status::Alive)) => {}
                Ok(Reply::Status(Status::Notice(notice))) => self.listener.tell(notice),
                Ok(Reply::Status(Status::Failed(error))) => {
                    self.release();
                    return Err(error);
                }
                Ok(reply) => return Ok(reply),
                Err(error) => return Err(worker.diagnose(&error)),
            }
        }
    }

    fn release(&mut self) {
        self.pool.idle().extend(self.worker.take());
    }
}

impl SegmentSource for Task {
    fn step(&mut self) -> Result<Step, ErrorKind> {
        match self.receive()? {
            Reply::Segment(segment) => Ok(Step::Segment(segment)),
            Reply::Status(Status::Ended(info)) => {
                self.release();
                Ok(Step::End(info))
            }
            _ => Err(out_of_turn()),
        }
    }
}

fn out_of_turn() -> ErrorKind {
    ErrorKind::Crashed("it answered out of turn".into())
}
