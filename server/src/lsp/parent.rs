//! The editor's process, which the server must not outlive even if its input stays open.

use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};

#[derive(Clone, Copy)]
pub struct Parent(Pid);

impl Parent {
    /// `None` if the process cannot be seen from here, as from inside a container.
    pub fn with_id(id: u32) -> Option<Parent> {
        let parent = Parent(Pid::from_raw(id.try_into().ok()?)?);
        (!parent.is_gone()).then_some(parent)
    }

    pub fn is_gone(self) -> bool {
        test_kill_process(self.0) == Err(Errno::SRCH)
    }
}
