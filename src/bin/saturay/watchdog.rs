//! Turns signals into cancellation, and ends a run that does not stop by itself at a limit.

use saturay::{Canceller, Error, Options, Source};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How long a run may take to stop by itself, after its time limit or a signal.
const GRACE: Duration = Duration::from_millis(130);
/// A run may hold one part in this many more than its memory limit.
const MEMORY_MARGIN: usize = 16;
const LARGE_FILE: usize = 1 << 20;
const PAUSE: Duration = Duration::from_millis(10);
/// Memory can grow by more than a mebibyte in this time.
const SHORT_PAUSE: Duration = Duration::from_millis(1);
/// How long a slow reader of the output may delay the end after a signal.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Time,
    Memory,
    Signal,
}

/// The answers for a run that is cut short.
pub struct LastWords {
    pub at_time_limit: String,
    pub at_memory_limit: String,
    pub at_signal: String,
}

impl LastWords {
    pub fn always(line: &str) -> LastWords {
        LastWords {
            at_time_limit: line.into(),
            at_memory_limit: line.into(),
            at_signal: line.into(),
        }
    }

    pub fn for_problem(source: &Source, options: &Options) -> LastWords {
        let line = |is_memory| saturay::answer_at_limit(source, options, is_memory);
        LastWords {
            at_memory_limit: line(true),
            ..LastWords::always(&line(false))
        }
    }
}

/// Whoever holds this may write to standard output.
struct Floor {
    last_words: LastWords,
    is_over: bool,
}

pub struct Watchdog {
    floor: Mutex<Floor>,
    answer_is_due: Arc<AtomicBool>,
    /// The run is to end.
    is_signalled: Arc<AtomicBool>,
    /// Ctrl-C was pressed, and has not been dealt with.
    is_interrupted: Arc<AtomicBool>,
    is_dialogue: AtomicBool,
    canceller: Canceller,
    deadline: Option<Instant>,
    memory_limit: Option<usize>,
}

impl Watchdog {
    /// Watches from now on.
    pub fn start(last_words: LastWords, options: &mut Options) -> io::Result<Arc<Watchdog>> {
        let watchdog = Arc::new(Watchdog {
            floor: Mutex::new(Floor {
                last_words,
                is_over: false,
            }),
            answer_is_due: options.answer_is_due.insert(Arc::new(true.into())).clone(),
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
        std::thread::Builder::new().spawn(move || own.end(own.watch()))?;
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
        std::thread::Builder::new().spawn(wait).map(drop)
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

    /// Ends the run if `file` does not fit: one call to the system would read it faster than it can be watched.
    pub fn admit(&self, file: &Path) {
        let size = file
            .metadata()
            .map_or(0, |data| usize::try_from(data.len()).unwrap_or(usize::MAX));
        if size > LARGE_FILE && self.lacks_room_for(size) {
            self.end(Cause::Memory);
        }
    }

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

    fn lacks_room_for(&self, bytes: usize) -> bool {
        self.memory_limit.is_some_and(|limit| {
            let most = limit.saturating_add(limit / MEMORY_MARGIN);
            memory_stats::memory_stats()
                .is_some_and(|usage| usage.physical_mem.saturating_add(bytes) > most)
        })
    }

    /// Ctrl-C ends the run unless it can end a query of a dialogue, so pressing it again always gets out.
    fn heed_interrupt(&self) {
        if self.is_interrupted.swap(false, Ordering::Relaxed) {
            let ends_query =
                self.is_dialogue.load(Ordering::Relaxed) && self.canceller.cancel_query();
            self.is_signalled.fetch_or(!ends_query, Ordering::Relaxed);
        }
    }

    fn watch(&self) -> Cause {
        let mut stop = self.deadline.map(|deadline| (deadline, Cause::Time));
        loop {
            sleep(if self.memory_limit.is_some() {
                SHORT_PAUSE
            } else {
                PAUSE
            });
            let now = Instant::now();
            self.heed_interrupt();
            if self.is_signalled.load(Ordering::Relaxed) {
                self.canceller.cancel();
                stop = stop
                    .filter(|stop| stop.0 < now)
                    .or(Some((now, Cause::Signal)));
            }
            match stop {
                Some((moment, cause)) if now.saturating_duration_since(moment) >= GRACE => {
                    return cause;
                }
                _ if self.lacks_room_for(0) => return Cause::Memory,
                _ => {}
            }
        }
    }

    /// Waits for the lines that are being written. Only a signal cuts them off.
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

    fn end(&self, cause: Cause) {
        let Some(floor) = self.take_floor() else {
            std::process::exit(1)
        };
        if floor.is_over {
            return;
        }
        self.canceller.cancel();
        let (line, what) = match cause {
            Cause::Time => (&floor.last_words.at_time_limit, "the time limit"),
            Cause::Memory => (&floor.last_words.at_memory_limit, "the memory limit"),
            Cause::Signal => (&floor.last_words.at_signal, "a signal"),
        };
        let is_due = self.answer_is_due.load(Ordering::Relaxed);
        let (remark, status) = match if is_due {
            writeln!(io::stdout(), "{line}")
        } else {
            Ok(())
        } {
            Ok(()) => (format!("{what} cut the run short\n"), 0),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => (String::new(), 0),
            Err(error) => (format!("error: {error}\n"), 1),
        };
        let _ = io::stderr().write_all(remark.as_bytes());
        #[cfg(unix)]
        await_preprocessor();
        std::process::exit(status)
    }
}

/// The run ends its only child as soon as it sees that it is cancelled.
#[cfg(unix)]
fn await_preprocessor() {
    use rustix::process::{WaitId, WaitIdOptions, waitid};
    let (start, peek) = (
        Instant::now(),
        WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT,
    );
    while matches!(waitid(WaitId::All, peek), Ok(None)) && start.elapsed() < GRACE {
        sleep(SHORT_PAUSE);
    }
}

/// Standard output, in whole lines, so that the watchdog never speaks inside one or after an answer.
pub struct Output<'a> {
    watchdog: &'a Watchdog,
    unfinished: Vec<u8>,
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = bytes
            .iter()
            .rposition(|&byte| byte == b'\n')
            .map_or(0, |last| last + 1);
        if end > 0 {
            let (_floor, mut stdout) = (self.watchdog.floor(), io::stdout().lock());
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
