//! Work that waits its turn by generation, and comes back when the search backtracks.

/// How many instances lie between the input, which has generation 0, and a term or a formula.
pub type Generation = u32;

/// Later generations share one queue. Nothing is lost by that but their order.
const LAST_QUEUE: usize = 1023;

struct Queue<T> {
    items: Vec<T>,
    /// How many have been taken.
    taken: usize,
}

enum Change {
    Pushed(usize),
    Taken(usize),
}

/// The earliest generation goes first, and within one the oldest item.
pub struct Agenda<T> {
    /// By generation.
    queues: Vec<Queue<T>>,
    changes: Vec<Change>,
    /// No queue before this one has anything left.
    earliest: usize,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Agenda {
            queues: Vec::new(),
            changes: Vec::new(),
            earliest: 0,
        }
    }
}

impl<T> Agenda<T> {
    pub fn push(&mut self, generation: Generation, item: T) {
        let position = LAST_QUEUE.min(generation as usize);
        while self.queues.len() <= position {
            self.queues.push(Queue {
                items: Vec::new(),
                taken: 0,
            });
        }
        self.queues[position].items.push(item);
        self.changes.push(Change::Pushed(position));
        self.earliest = self.earliest.min(position);
    }

    /// The item whose turn it is.
    pub fn first(&mut self) -> Option<&T> {
        while self
            .queues
            .get(self.earliest)
            .is_some_and(|queue| queue.taken == queue.items.len())
        {
            self.earliest += 1;
        }
        let queue = self.queues.get(self.earliest)?;
        Some(&queue.items[queue.taken])
    }

    /// Takes the item that [`Agenda::first`] has just returned.
    pub fn take_first(&mut self) {
        self.queues[self.earliest].taken += 1;
        self.changes.push(Change::Taken(self.earliest));
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Change::Pushed(position) => drop(self.queues[position].items.pop()),
                Change::Taken(position) => {
                    self.queues[position].taken -= 1;
                    self.earliest = self.earliest.min(position);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn early_generations_go_first_and_undoing_brings_items_back() {
        let mut agenda = Agenda::default();
        agenda.push(2, "late");
        agenda.push(1, "early");
        let mark = agenda.mark();
        assert_eq!(agenda.first(), Some(&"early"));
        agenda.take_first();
        agenda.push(0, "input");
        assert_eq!(agenda.first(), Some(&"input"));
        agenda.take_first();
        assert_eq!(agenda.first(), Some(&"late"));
        agenda.undo_to(mark);
        assert_eq!(agenda.first(), Some(&"early"));
    }
}
