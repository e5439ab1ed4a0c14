//! The memory that a worker's tasks share.

use std::fmt;

use datafusion::common::resources_err;
use datafusion::error::Result;
use datafusion::execution::memory_pool::{
    FairSpillPool, MemoryConsumer, MemoryLimit, MemoryPool, MemoryReservation,
};

/// DataFusion's fair pool lets an operator that is alone take everything, and a task that starts
/// beside it then fails. Here one that can spill leaves a share for each other slot, and one more.
#[derive(Debug)]
pub(crate) struct TaskMemory {
    pool: FairSpillPool,
    share: usize,
}

impl TaskMemory {
    pub fn new(bytes: usize, slots: usize) -> Self {
        Self { pool: FairSpillPool::new(bytes), share: bytes / (slots + 1) }
    }
}

impl MemoryPool for TaskMemory {
    fn try_grow(&self, reservation: &MemoryReservation, additional: usize) -> Result<()> {
        let consumer = reservation.consumer();
        let held = reservation.size();
        // With nothing to spill, a refusal would fail the task.
        if consumer.can_spill() && held > 0 && held + additional > self.share {
            return resources_err!("{} may hold {} bytes", consumer.name(), self.share);
        }
        self.pool.try_grow(reservation, additional)
    }

    fn name(&self) -> &str {
        "tasks"
    }

    fn register(&self, consumer: &MemoryConsumer) {
        self.pool.register(consumer);
    }

    fn unregister(&self, consumer: &MemoryConsumer) {
        self.pool.unregister(consumer);
    }

    fn grow(&self, reservation: &MemoryReservation, additional: usize) {
        self.pool.grow(reservation, additional);
    }

    fn shrink(&self, reservation: &MemoryReservation, shrink: usize) {
        self.pool.shrink(reservation, shrink);
    }

    fn reserved(&self) -> usize {
        self.pool.reserved()
    }

    fn memory_limit(&self) -> MemoryLimit {
        self.pool.memory_limit()
    }
}

impl fmt::Display for TaskMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pool.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn a_sort_that_is_alone_leaves_room_for_a_task_that_starts_later() {
        let pool: Arc<dyn MemoryPool> = Arc::new(TaskMemory::new(900, 2));
        let sort = MemoryConsumer::new("sort").with_can_spill(true).register(&pool);
        while sort.try_grow(100).is_ok() {}
        assert_eq!(sort.size(), 300);
        MemoryConsumer::new("merge").register(&pool).try_grow(600).unwrap();
    }
}
