//! How threads divide a list of tasks: of two threads and the tasks `a b c`, one gets `a c` and one
//! `b`.

/// The part that falls to one of `count` threads. The default is all of it.
#[derive(Clone, Copy, Debug)]
pub struct Portion {
    /// Which thread this is, counted from zero.
    pub position: usize,
    pub count: usize,
}

impl Default for Portion {
    fn default() -> Portion {
        Portion {
            position: 0,
            count: 1,
        }
    }
}

impl Portion {
    /// Whether the task at `position` falls to this thread. With more threads than tasks, some get
    /// the same one, which their seeds tell apart.
    pub fn includes(self, position: usize, task_count: usize) -> bool {
        let stride = self.count.min(task_count).max(1);
        position % stride == self.position % stride
    }
}
