//! How threads divide a list of tasks.

/// The part that falls to one of `count` threads.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub position: usize,
    pub count: usize,
}

impl Default for Share {
    fn default() -> Share {
        Share {
            position: 0,
            count: 1,
        }
    }
}

impl Share {
    /// Every `count`th task. With more threads than tasks some get the same one, which their seeds tell apart.
    pub fn of<T>(self, tasks: Vec<T>) -> Vec<T> {
        let count = self.count.min(tasks.len()).max(1);
        tasks
            .into_iter()
            .skip(self.position % count)
            .step_by(count)
            .collect()
    }
}
