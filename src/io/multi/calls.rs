//! The calls of the blocking and the tokio `MultiScanner`, which differ only in how they wait.

/// The calls of the caller's `MultiScanner`; with `async await`, as futures. The caller also has
/// `waitable`, which makes its own kind of socket, and `wait`, which waits on one.
macro_rules! multi_scanner_calls {
    ($($async:tt $await:tt)?) => {
        use core::{net::SocketAddr, ops::ControlFlow};

        use crate::{
            enip::{AddError, ConnectionHandle, ConnectionKey, ScanEvent},
            exchange::Timing,
        };

        impl<const N: usize> MultiScanner<N> {
            /// A scanner with no connections, whose UDP socket has that address.
            ///
            /// Give it this host's address on the devices' network, or `0.0.0.0` for every interface,
            /// and port 2222. Any other port, or 0 for a free one, works only with devices that honour
            /// the socket address item 0x8001. TCP connections start from the same IP address.
            pub $($async)? fn bind(address: SocketAddr) -> io::Result<Self> {
                let inner = SocketScanner::bind(address)?;
                let socket = waitable(inner.udp.try_clone()?)?;
                Ok(Self { inner, socket })
            }

            /// The UDP socket's address, with the real port in place of a 0.
            pub const fn local_addr(&self) -> SocketAddr {
                self.inner.local
            }

            /// As [`MultiScanner::set_timing`](crate::enip::MultiScanner::set_timing).
            pub fn set_timing(&mut self, timing: Timing) {
                self.inner.scanner.set_timing(timing);
            }

            /// As [`MultiScanner::set_reopen_delay`](crate::enip::MultiScanner::set_reopen_delay).
            pub fn set_reopen_delay(&mut self, delay: Duration) {
                self.inner.scanner.set_reopen_delay(delay);
            }

            /// Adds a connection to the device at that TCP address, usually with port 44818. It opens
            /// during the calls that follow, so the device need not be there yet.
            ///
            /// It takes no host name, since looking one up would hold back every connection.
            pub fn add<C: Assemblies>(
                &mut self,
                device: SocketAddr,
                connection: C,
                settings: ScanSettings,
            ) -> Result<ConnectionKey<C>, AddError> {
                self.inner.add(device, connection, settings)
            }

            /// As [`MultiScanner::connection`](crate::enip::MultiScanner::connection).
            pub fn connection<C: Assemblies>(
                &mut self,
                key: ConnectionKey<C>,
            ) -> Result<ConnectionHandle<'_, C>, Refusal> {
                self.inner.scanner.connection(key)
            }

            /// Keeps all connections going until one has an event, and returns that with the
            /// connection's [index](ConnectionKey::index). Returns `None` after `timeout`, which may
            /// be zero or [`Duration::MAX`].
            ///
            /// Whatever goes wrong with a device is an event. An error concerns the UDP socket itself.
            pub $($async)? fn next_event(
                &mut self,
                timeout: Duration,
            ) -> io::Result<Option<(usize, ScanEvent<io::Error>)>> {
                let start = std::time::Instant::now();
                loop {
                    let left = match self.inner.poll() {
                        ControlFlow::Break(report) => return Ok(Some(report)),
                        ControlFlow::Continue(left) => left,
                    };
                    match timeout.saturating_sub(start.elapsed()) {
                        Duration::ZERO => return Ok(None),
                        patience => wait(&self.socket, left.min(patience))$(.$await)??,
                    }
                }
            }

            /// [Closes](ConnectionHandle::close) all connections at once, and waits until that is done.
            /// If any device has not confirmed it, this gives the first such error, after all the
            /// others are closed. Other events are dropped.
            pub $($async)? fn close(&mut self) -> Result<(), Error<io::Error>> {
                self.inner.scanner.close();
                let mut result = Ok(());
                while !self.inner.scanner.is_closed() {
                    let report = self.next_event(Duration::MAX)$(.$await)??;
                    if let Some((_, ScanEvent::CloseFailed(error))) = report {
                        result = result.and(Err(error));
                    }
                }
                result
            }
        }
    };
}

pub(in crate::io) use multi_scanner_calls;
