//! A wait for the first of two futures.

use core::{future::poll_fn, pin::pin, task::Poll};

/// The result of `work`, unless `interrupt` ends first. `work` wins a tie.
pub(super) async fn before<T>(
    work: impl Future<Output = T>,
    interrupt: impl Future<Output = ()>,
) -> Option<T> {
    let (mut work, mut interrupt) = (pin!(work), pin!(interrupt));
    poll_fn(|context| match work.as_mut().poll(context) {
        Poll::Ready(result) => Poll::Ready(Some(result)),
        Poll::Pending => interrupt.as_mut().poll(context).map(|_| None),
    })
    .await
}
