//! Many tasks that wait for events.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};
use std::task::{Context, Poll, Wake, Waker};

use regbus::schedule::Event;

use super::plant::{call, line, pass, read};

struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Polls the tasks that have been woken until none is, and returns the results of those that end.
fn settle<F: Future + Unpin>(tasks: &mut Vec<(Arc<Flag>, F)>) -> Vec<F::Output> {
    let mut results = Vec::new();
    for _ in 0..200 {
        let is_woken = |(flag, _): &(Arc<Flag>, F)| flag.0.swap(false, Ordering::Relaxed);
        let Some(index) = tasks.iter().position(is_woken) else {
            return results;
        };
        let (flag, future) = &mut tasks[index];
        let waker = Waker::from(Arc::clone(flag));
        if let Poll::Ready(result) = std::pin::pin!(future).poll(&mut Context::from_waker(&waker)) {
            results.push(result);
            tasks.remove(index);
        }
    }
    panic!("the tasks keep waking each other");
}

#[tokio::test(start_paused = true)]
async fn any_number_of_tasks_sleep_until_there_is_one() {
    let (plant, bus) = line();
    let task = |_| (Arc::new(Flag(true.into())), Box::pin(bus.next_event()));
    let mut tasks = Vec::from_iter((0..12).map(task));
    assert_eq!(settle(&mut tasks), []);
    for index in [11, 5, 0] {
        drop(tasks.remove(index));
        assert_eq!(settle(&mut tasks), []);
    }
    plant.kill(2);
    call(&bus, read(2)).await.unwrap().unwrap_err();
    assert_eq!(settle(&mut tasks), [Some(Event::Down(2))]);
    bus.close();
    pass(1).await;
    assert_eq!(settle(&mut tasks), [None; 8]);
}
