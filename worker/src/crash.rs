//! Lets a worker that crashes say so, which one that is stopped from outside never does.
//!
//! After a fatal signal nothing in the process can be trusted, and memory may have run out. So the
//! handler only executes the program anew, with a note in its environment. The new image tells the
//! coordinator and dies of the same signal. It is the same process, so this works as the first
//! process of a container too, whose death would take any watchdog with it.

#![allow(unsafe_code, reason = "the standard library cannot handle signals")]

use std::ffi::{CString, OsString, c_char, c_int};
use std::os::unix::ffi::OsStringExt;
use std::sync::OnceLock;
use std::sync::atomic::AtomicPtr;

use rustix::process::{Resource, Rlimit, setrlimit};
use shopfarm_proto::work::ProcessId;

const VARIABLE: &str = "SHOPFARM_CRASHED";
/// A failed allocation aborts, and a stack overflow is a segmentation fault.
const FATAL_SIGNALS: [(c_int, &str); 5] = [
    (libc::SIGABRT, "SIGABRT"),
    (libc::SIGBUS, "SIGBUS"),
    (libc::SIGFPE, "SIGFPE"),
    (libc::SIGILL, "SIGILL"),
    (libc::SIGSEGV, "SIGSEGV"),
];
/// The new image is ended after this long, whatever it waits for.
const MOST_SECONDS_TO_REPORT: u32 = 10;

/// Pointers to strings that are never freed, and a null one. Atomic only so that threads may share it.
type Strings = Vec<AtomicPtr<c_char>>;

/// All that the handler needs, since it may not allocate.
struct Image {
    program: CString,
    arguments: Strings,
    environments: [(c_int, Strings); FATAL_SIGNALS.len()],
}

static IMAGE: OnceLock<Image> = OnceLock::new();

/// What this process died of, before it was executed anew.
pub(crate) struct Crash {
    pub process: ProcessId,
    pub cause: &'static str,
    signal: c_int,
}

impl Crash {
    pub(crate) fn pending() -> Option<Self> {
        let note = std::env::var(VARIABLE).ok()?;
        let (process, cause) = note.split_once(' ')?;
        let (signal, cause) = FATAL_SIGNALS.into_iter().find(|&(_, name)| name == cause)?;
        Some(Self { process: process.parse().ok()?, cause, signal })
    }

    pub(crate) fn die(self) -> ! {
        // A core dump would be of the wrong image.
        _ = setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
        die_of(self.signal)
    }
}

/// While it lives, a panic that unwinds past it is a crash too.
pub(crate) struct Guard(());

impl Guard {
    /// The handlers stay for the rest of the process.
    pub(crate) fn install(process: ProcessId) -> Self {
        if let Some(image) = Image::of_this_process(process) {
            IMAGE.get_or_init(|| image);
        }
        for (signal, _) in FATAL_SIGNALS {
            // SAFETY: zeroes are a valid `sigaction`, and the handler makes only calls that are
            // async-signal-safe. It runs on the spare stack that Rust gives each thread.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                action.sa_sigaction = on_fatal_signal as extern "C" fn(c_int) as usize;
                // A signal that was blocked here would stay so in the new image.
                action.sa_flags = libc::SA_ONSTACK | libc::SA_NODEFER;
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
        Self(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if std::thread::panicking() {
            std::process::abort();
        }
    }
}

impl Image {
    fn of_this_process(process: ProcessId) -> Option<Self> {
        // This link still leads to the running program after an upgrade has replaced its file.
        let link = std::path::Path::new("/proc/self/exe");
        let program = if link.exists() { link.into() } else { std::env::current_exe().ok()? };
        let environment = |cause| {
            let note = (VARIABLE.into(), format!("{process} {cause}").into());
            let variables = [note].into_iter().chain(std::env::vars_os());
            strings(variables.map(|(name, value)| OsString::from_iter([name, "=".into(), value])))
        };
        Some(Self {
            program: CString::new(program.into_os_string().into_vec()).ok()?,
            arguments: strings(std::env::args_os()),
            environments: FATAL_SIGNALS.map(|(signal, cause)| (signal, environment(cause))),
        })
    }
}

fn strings(texts: impl Iterator<Item = OsString>) -> Strings {
    let pointers =
        texts.filter_map(|text| CString::new(text.into_vec()).ok()).map(CString::into_raw);
    pointers.chain([std::ptr::null_mut()]).map(AtomicPtr::new).collect()
}

extern "C" fn on_fatal_signal(signal: c_int) {
    if let Some(Image { program, arguments, environments }) = IMAGE.get()
        && let Some((_, environment)) = environments.iter().find(|(other, _)| *other == signal)
    {
        // SAFETY: both lists end in a null pointer and never change, and an `AtomicPtr` is laid out
        // as a pointer.
        unsafe {
            libc::alarm(MOST_SECONDS_TO_REPORT);
            libc::execve(program.as_ptr(), arguments.as_ptr().cast(), environment.as_ptr().cast());
        }
    }
    die_of(signal)
}

fn die_of(signal: c_int) -> ! {
    // SAFETY: these take no pointers, and are async-signal-safe.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
        // The first process of a container survives that.
        libc::_exit(128 + signal)
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::*;

    const MANNER: &str = "SHOPFARM_TEST_CRASH";

    fn overflow(depth: u64) -> u64 {
        if black_box(depth) == u64::MAX { 0 } else { black_box(overflow(depth + 1)) + 1 }
    }

    fn crash_by(manner: &str) {
        if let Some(crash) = Crash::pending() {
            println!("process {} had {}", crash.process, crash.cause);
            crash.die();
        }
        let _guard = Guard::install(7);
        let on_a_thread = |work: fn()| std::thread::spawn(work).join().unwrap();
        match manner {
            "abort" => on_a_thread(|| std::process::abort()),
            "overflow" => on_a_thread(|| _ = overflow(0)),
            "allocation" => on_a_thread(|| drop(black_box(Vec::<u8>::with_capacity(1 << 60)))),
            _ => panic!("outside any attempt"),
        }
    }

    /// It runs itself in a process for each manner of crashing.
    #[test]
    fn a_crash_is_known_afterwards_and_still_ends_the_process() {
        if let Ok(manner) = std::env::var(MANNER) {
            return crash_by(&manner);
        }
        let [abort, .., fault] = FATAL_SIGNALS;
        for (manner, (signal, cause)) in
            [("abort", abort), ("overflow", fault), ("allocation", abort), ("panic", abort)]
        {
            let mut test = Command::new(std::env::current_exe().unwrap());
            let ended = test.args(["crash::", "--nocapture"]).env(MANNER, manner).output().unwrap();
            let said = String::from_utf8_lossy(&ended.stdout);
            assert!(said.contains(&format!("process 7 had {cause}")), "{manner}: {said}");
            assert_eq!(ended.status.signal(), Some(signal), "{manner}");
        }
    }
}
