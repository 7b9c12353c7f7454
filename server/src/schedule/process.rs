//! The scheduler's handle on one worker process.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::task::Caller;
use super::wire::{self, Reply, Request};

/// How long [`Process::receive`] waits, and so how soon a job can be stopped.
const TICK: Duration = Duration::from_millis(10);

/// A worker reads all the time, so one that takes this long to do so is stuck.
const WRITE_PATIENCE: Duration = Duration::from_secs(10);

/// Other C libraries than glibc ignore this variable, and the user's own value wins.
const TUNABLES: &str = "GLIBC_TUNABLES";

/// Dropping it kills the worker.
pub struct Process {
    child: Child,
    // A socket, unlike a pipe, can be read with a time-out.
    channel: BufReader<UnixStream>,
    line: Vec<u8>,
}

impl Process {
    pub fn start(memory_megabytes: u64, caller: Caller) -> io::Result<Process> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(TICK))?;
        ours.set_write_timeout(Some(WRITE_PATIENCE))?;
        let child = Command::new(executable())
            .args(["worker", &memory_megabytes.to_string()])
            .env(TUNABLES, std::env::var_os(TUNABLES).unwrap_or(allocator_settings(caller).into()))
            .stdin(OwnedFd::from(theirs.try_clone()?))
            .stdout(OwnedFd::from(theirs))
            .stderr(if crate::log::is_on() { Stdio::inherit() } else { Stdio::null() })
            // Ctrl-C must not reach Z3, which would take it for a reason to answer "unknown".
            .process_group(0)
            .spawn()?;
        Ok(Process { child, channel: BufReader::with_capacity(1 << 16, ours), line: Vec::new() })
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    pub fn send(&mut self, request: &Request) -> io::Result<()> {
        self.channel.get_mut().write_all(&wire::encode(request))
    }

    /// The next reply, if one comes within a tick. An error means that the worker is gone.
    pub fn receive(&mut self) -> io::Result<Option<Reply<'static>>> {
        match self.channel.read_until(b'\n', &mut self.line) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            // A line that is no reply is something that Z3 printed.
            Ok(_) => Ok(wire::decode(&std::mem::take(&mut self.line))),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Ends the worker if it has not ended, and says how it did.
    pub fn end(&mut self) -> String {
        // Killing fails only if the worker has already ended.
        let _ = self.child.kill();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// Each Z3 context fills large tables, and pays for every page of them, so huge pages halve the
/// faults. They halve again if the tables come from the main heap and stay there, but an editor's
/// workers, which are mostly idle, should give their memory back.
fn allocator_settings(caller: Caller) -> &'static str {
    match caller {
        Caller::Editor => "glibc.malloc.hugetlb=1",
        Caller::CommandLine => {
            "glibc.malloc.hugetlb=1:glibc.malloc.arena_max=1:\
             glibc.malloc.mmap_threshold=0x2000000:glibc.malloc.trim_threshold=0x2000000"
        }
    }
}

/// This very program, even after an upgrade has replaced its file.
fn executable() -> std::path::PathBuf {
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or("/proc/self/exe".into())
}
