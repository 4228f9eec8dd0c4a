//! Turns signals into cancellation, and ends a run that does not stop by itself at a limit.
//!
//! The library checks its limits as it works, but it cannot while it waits for input or for the
//! allocator. So a second thread watches the clock, the memory and the signals. If the run is still
//! going shortly after it should have stopped, that thread prints the answer that is owed and ends
//! the process:
//!
//! ```text
//! $ sleep 9 | saturay --lang c --time-limit 1
//! unknown
//! the time limit cut the run short
//! ```
//!
//! Two threads may then want standard output. Each writes only while it holds the [`Floor`], and
//! the run writes whole lines, so an answer is neither torn nor given twice.

use saturay::{Canceller, Error, Options, Source};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How long a run may take to stop by itself, after its time limit or a signal.
const GRACE: Duration = Duration::from_millis(130);
/// A run may exceed its memory limit by one part in this many, so that it can stop by itself first.
const MEMORY_MARGIN: usize = 16;
/// A file of up to this many bytes is read without asking whether it fits the memory limit.
const LARGE_FILE: usize = 1 << 20;
/// The time between two looks at the clock and the signals. It is small beside [`GRACE`].
const PAUSE: Duration = Duration::from_millis(10);
/// The same under a memory limit. Even in this time, memory can grow by more than a mebibyte.
const SHORT_PAUSE: Duration = Duration::from_millis(1);
/// How long a slow reader of the output may delay the end after a signal.
const PATIENCE: Duration = Duration::from_secs(1);

/// Why a run is cut short.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Time,
    Memory,
    Signal,
}

impl Cause {
    fn name(self) -> &'static str {
        match self {
            Cause::Time => "the time limit",
            Cause::Memory => "the memory limit",
            Cause::Signal => "a signal",
        }
    }
}

/// The answers for a run that is cut short.
pub struct LastWords {
    pub at_time_limit: String,
    pub at_memory_limit: String,
    pub at_signal: String,
}

impl LastWords {
    /// The same line, whatever the cause.
    pub fn always(line: &str) -> LastWords {
        LastWords {
            at_time_limit: line.into(),
            at_memory_limit: line.into(),
            at_signal: line.into(),
        }
    }

    /// The answers in the language of `source`.
    pub fn for_problem(source: &Source, options: &Options) -> LastWords {
        let line = |cause| saturay::answer_at_limit(source, options, cause == Cause::Memory);
        LastWords {
            at_time_limit: line(Cause::Time),
            at_memory_limit: line(Cause::Memory),
            at_signal: line(Cause::Signal),
        }
    }

    fn at(&self, cause: Cause) -> &str {
        match cause {
            Cause::Time => &self.at_time_limit,
            Cause::Memory => &self.at_memory_limit,
            Cause::Signal => &self.at_signal,
        }
    }
}

/// The right to speak: whoever holds its lock may write to standard output.
struct Floor {
    last_words: LastWords,
    /// The run has ended by itself, so the watchdog has nothing to say.
    is_over: bool,
}

/// What the run and the thread that watches it share.
pub struct Watchdog {
    floor: Mutex<Floor>,
    /// Whether the reader is owed an answer. The library sets it, and [`Output`] clears it.
    answer_is_due: Arc<AtomicBool>,
    /// The run is to end.
    is_signalled: Arc<AtomicBool>,
    /// Ctrl-C was pressed, and has not been dealt with.
    is_interrupted: Arc<AtomicBool>,
    /// Whether commands are answered as they arrive on standard input.
    is_dialogue: AtomicBool,
    canceller: Canceller,
    deadline: Option<Instant>,
    memory_limit: Option<usize>,
}

impl Watchdog {
    /// Watches from now on. It adds to `options` what it shares with the library.
    pub fn start(last_words: LastWords, options: &mut Options) -> io::Result<Arc<Watchdog>> {
        let answer_is_due = Arc::new(AtomicBool::new(true));
        options.answer_is_due = Some(answer_is_due.clone());
        let watchdog = Arc::new(Watchdog {
            floor: Mutex::new(Floor {
                last_words,
                is_over: false,
            }),
            answer_is_due,
            is_signalled: Arc::default(),
            is_interrupted: Arc::default(),
            is_dialogue: false.into(),
            canceller: options.canceller.get_or_insert_default().clone(),
            deadline: options
                .time_limit
                .and_then(|limit| Instant::now().checked_add(limit)),
            memory_limit: options.memory_limit,
        });

        signal_hook::flag::register(signal_hook::consts::SIGINT, watchdog.is_interrupted.clone())?;
        let signals = [
            signal_hook::consts::SIGTERM,
            #[cfg(unix)]
            signal_hook::consts::SIGXCPU,
        ];
        for signal in signals {
            signal_hook::flag::register(signal, watchdog.is_signalled.clone())?;
        }
        let own = watchdog.clone();
        std::thread::Builder::new().spawn(move || {
            let cause = own.watch();
            own.end(cause);
        })?;
        Ok(watchdog)
    }

    /// Learns how to answer for `source`.
    pub fn attend_to(&self, source: &Source, options: &Options) {
        self.floor().last_words = LastWords::for_problem(source, options);
    }

    /// From here on, Ctrl-C during a query ends only that query.
    pub fn attend_to_dialogue(&self) {
        self.is_dialogue.store(true, Ordering::Relaxed);
    }

    /// Ends the run, as a signal does, when standard input closes.
    pub fn end_with_input(&self) -> io::Result<()> {
        let is_signalled = self.is_signalled.clone();
        let wait = move || {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            is_signalled.store(true, Ordering::Relaxed);
        };
        std::thread::Builder::new().spawn(wait)?;
        Ok(())
    }

    /// Takes the time that has passed off the limit.
    pub fn deduct_time(&self, options: &mut Options) {
        options.time_limit = self
            .deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()));
    }

    /// Does `work` on a file, from reading it to the last line of output, under watch.
    pub fn guard(
        last_words: LastWords,
        file: &Path,
        mut options: Options,
        work: impl FnOnce(&Source, &Options, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let watchdog = Watchdog::start(last_words, &mut options)?;
        watchdog.admit(file);
        let result = Source::from_file(file)
            .map_err(Error::from)
            .and_then(|source| {
                watchdog.deduct_time(&mut options);
                work(&source, &options, &mut watchdog.output())
            });
        watchdog.dismiss();
        result
    }

    /// Ends the run if `file` does not fit the memory limit. One call to the system would read it
    /// faster than it can be watched.
    pub fn admit(&self, file: &Path) {
        let size = file
            .metadata()
            .map_or(0, |data| usize::try_from(data.len()).unwrap_or(usize::MAX));
        if size > LARGE_FILE && self.lacks_room_for(size) {
            self.end(Cause::Memory);
        }
    }

    /// Where the run must write its answers.
    pub fn output(&self) -> Output<'_> {
        Output {
            watchdog: self,
            unfinished: Vec::new(),
        }
    }

    /// The run has ended by itself.
    pub fn dismiss(&self) {
        self.floor().is_over = true;
    }

    fn floor(&self) -> MutexGuard<'_, Floor> {
        self.floor.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether `bytes` more would take the process past its memory limit and the margin.
    fn lacks_room_for(&self, bytes: usize) -> bool {
        let Some(limit) = self.memory_limit else {
            return false;
        };
        let most = limit.saturating_add(limit / MEMORY_MARGIN);
        let usage = memory_stats::memory_stats();
        usage.is_some_and(|usage| usage.physical_mem.saturating_add(bytes) > most)
    }

    /// Ctrl-C ends the run unless it can end a query of a dialogue. So pressing it again always
    /// gets out.
    fn heed_interrupt(&self) {
        if !self.is_interrupted.swap(false, Ordering::Relaxed) {
            return;
        }
        let ends_query = self.is_dialogue.load(Ordering::Relaxed) && self.canceller.cancel_query();
        if !ends_query {
            self.is_signalled.store(true, Ordering::Relaxed);
        }
    }

    /// Returns when the run has to be cut short.
    fn watch(&self) -> Cause {
        let pause = match self.memory_limit {
            Some(_) => SHORT_PAUSE,
            None => PAUSE,
        };
        // When the run should stop by itself, and why: the deadline, or a signal before it.
        let mut due = self.deadline;
        let mut cause = Cause::Time;
        loop {
            sleep(pause);
            let now = Instant::now();
            self.heed_interrupt();
            if self.is_signalled.load(Ordering::Relaxed) {
                self.canceller.cancel();
                if due.is_none_or(|due| now <= due) {
                    due = Some(now);
                    cause = Cause::Signal;
                }
            }
            if due.is_some_and(|due| now.saturating_duration_since(due) >= GRACE) {
                return cause;
            }
            if self.lacks_room_for(0) {
                return Cause::Memory;
            }
        }
    }

    /// Waits for the lines that are being written. Only a signal cuts them off, which gives `None`.
    fn take_floor(&self) -> Option<MutexGuard<'_, Floor>> {
        let mut waited = Duration::ZERO;
        while waited < PATIENCE {
            match self.floor.try_lock() {
                Ok(floor) => return Some(floor),
                Err(TryLockError::Poisoned(floor)) => return Some(floor.into_inner()),
                Err(TryLockError::WouldBlock) => sleep(SHORT_PAUSE),
            }
            self.heed_interrupt();
            if self.is_signalled.load(Ordering::Relaxed) {
                waited += SHORT_PAUSE;
            }
        }
        None
    }

    /// Gives the answer that is owed and ends the process, unless the run has ended by itself.
    fn end(&self, cause: Cause) {
        // The floor is held to the end, so that the run cannot answer as well.
        let Some(floor) = self.take_floor() else {
            std::process::exit(1)
        };
        if floor.is_over {
            return;
        }
        self.canceller.cancel();
        let answered = if self.answer_is_due.load(Ordering::Relaxed) {
            writeln!(io::stdout(), "{}", floor.last_words.at(cause))
        } else {
            Ok(())
        };
        let (remark, status) = match answered {
            Ok(()) => (format!("{} cut the run short\n", cause.name()), 0),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => (String::new(), 0),
            Err(error) => (format!("error: {error}\n"), 1),
        };
        let _ = io::stderr().write_all(remark.as_bytes());
        #[cfg(unix)]
        await_preprocessor();
        std::process::exit(status)
    }
}

/// Waits a little for the C preprocessor to end, so that it is not left behind. It is the run's
/// only child, and the run ends it as soon as it sees that it is cancelled.
#[cfg(unix)]
fn await_preprocessor() {
    use rustix::process::{WaitId, WaitIdOptions, waitid};
    let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    let has_running_child = || matches!(waitid(WaitId::All, peek), Ok(None));
    let start = Instant::now();
    while has_running_child() && start.elapsed() < GRACE {
        sleep(SHORT_PAUSE);
    }
}

/// Standard output in whole lines, so that the watchdog never speaks inside one or after an answer.
pub struct Output<'a> {
    watchdog: &'a Watchdog,
    /// What has been written since the last line break.
    unfinished: Vec<u8>,
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = bytes
            .iter()
            .rposition(|&byte| byte == b'\n')
            .map_or(0, |last| last + 1);
        if end > 0 {
            let _floor = self.watchdog.floor();
            let mut stdout = io::stdout().lock();
            self.watchdog.answer_is_due.store(false, Ordering::Relaxed);
            stdout.write_all(&std::mem::take(&mut self.unfinished))?;
            stdout.write_all(&bytes[..end])?;
        }
        self.unfinished.extend(&bytes[end..]);
        Ok(bytes.len())
    }

    /// Standard output passes each line on at once.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
