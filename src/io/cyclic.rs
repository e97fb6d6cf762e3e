//! The EtherNet/IP calls of the blocking and the tokio driver, which differ only in how they wait.

/// The calls of the caller's `Bus` and `Cyclic`; with `async await`, as futures. The caller also has
/// `waitable`, which makes its own kind of socket, and `wait`, which waits on one.
macro_rules! enip_calls {
    ($($async:tt $await:tt)?) => {
        use core::fmt::Display;

        use crate::{
            enip::{CarriesPkw, Close, ListIdentity, PkwOperation, ScanSettings},
            exchange::Error,
            io::host,
        };

        impl Bus<Tcp, Client> {
            /// EtherNet/IP to `"HOST:PORT"`, where the port is usually 44818, with unconnected
            /// messages. It connects as [`Bus::tcp`] does. For class 3, give [`Bus::new`] a
            /// [`Client::connected`].
            pub $($async)? fn enip(address: impl Display) -> io::Result<Self> {
                let tcp = Tcp::connect(address, host::CONNECT_TIMEOUT)$(.$await)??;
                Ok(Self::new(tcp, Client::unconnected()))
            }
        }

        impl<const N: usize> Bus<Tcp, Client<N>> {
            /// Opens a class 1 connection, at zero and idle, and waits for its first input.
            ///
            /// It binds UDP on the TCP connection's local address alone, and takes only the
            /// device's packets.
            pub $($async)? fn scan<C: Assemblies>(
                self,
                connection: C,
                settings: ScanSettings,
            ) -> Result<Cyclic<C, N>, Error<io::Error>> {
                let mut cyclic = Cyclic {
                    udp: UdpScanner::new(connection, settings)?,
                    socket: None,
                    bus: self,
                };
                cyclic.reopen()$(.$await)??;
                Ok(cyclic)
            }
        }

        impl<C: Assemblies, const N: usize> Cyclic<C, N> {
            /// As [`Scanner::set_output`](crate::enip::Scanner::set_output). It goes out with the next
            /// [`cycle`](Self::cycle).
            pub fn set_output(&mut self, output: C::Output) -> Result<(), Error<io::Error>> {
                self.udp.scanner.try_set_output(&output)
            }

            /// As [`Scanner::run`](crate::enip::Scanner::run).
            pub fn run(&mut self) -> Result<(), Error<io::Error>> {
                Ok(self.udp.scanner.run()?)
            }

            /// As [`Scanner::idle`](crate::enip::Scanner::idle). It takes effect with the next
            /// [`cycle`](Self::cycle).
            pub fn idle(&mut self) {
                self.udp.scanner.idle();
            }

            /// The input as of the last call that waited. `None` once the connection has ended.
            pub fn input(&self) -> Option<C::Input> {
                self.udp.scanner.input()
            }

            /// The bus, for explicit messages. No packets go out during one, so a slow one ends the
            /// connection: give those a bus of their own.
            pub const fn bus_mut(&mut self) -> &mut Bus<Tcp, Client<N>> {
                &mut self.bus
            }

            /// Sends the output when it is due, and returns the next input after that. A device may
            /// take some cycles to show the effect.
            ///
            /// After [`Error::Lost`] nothing is sent until [`reopen`](Self::reopen).
            pub $($async)? fn cycle(&mut self) -> Result<C::Input, Error<io::Error>> {
                self.udp.begin_cycle();
                self.until(UdpScanner::end_cycle)$(.$await)?
            }

            /// Opens the connection anew, at zero and idle, and waits for its first input.
            pub $($async)? fn reopen(&mut self) -> Result<(), Error<io::Error>> {
                self.stop()$(.$await)?;
                if self.bus.transport.peer_addr().is_none() {
                    // Any request makes the bus connect, and this one changes nothing.
                    self.bus.run(ListIdentity::new())$(.$await)??;
                }
                let tcp = &self.bus.transport;
                let socket = self.udp.bind(tcp.local_addr(), tcp.peer_addr());
                self.socket = Some(socket.and_then(waitable).map_err(Error::Transport)?);
                self.bus.run(self.udp.scanner.open())$(.$await)??;
                self.cycle()$(.$await)?.map(drop)
            }

            /// Sets the output to zero, gives the device a cycle to see that, and closes the connection
            /// and the session.
            pub $($async)? fn close(&mut self) -> Result<(), Error<io::Error>> {
                self.stop()$(.$await)?;
                self.bus.run(self.udp.scanner.close())$(.$await)??;
                self.bus.run(Close::new())$(.$await)?
            }

            $($async)? fn stop(&mut self) {
                self.idle();
                // The first cycle sends the zeros at once, and the second gives them a whole
                // interval. If one fails the connection is gone, and the device's own timeout takes
                // over.
                for _ in 0..2 {
                    let _ = self.cycle()$(.$await)?;
                }
                self.udp.unbind();
                self.socket = None;
            }

            /// Keeps the packets going until there is a result.
            $($async)? fn until<T>(
                &mut self,
                mut result: impl FnMut(&mut UdpScanner<C>) -> Option<T>,
            ) -> Result<T, Error<io::Error>> {
                loop {
                    let left = self.udp.poll()?;
                    if let Some(result) = result(&mut self.udp) {
                        return Ok(result);
                    }
                    if let Some(socket) = &self.socket {
                        wait(socket, left)$(.$await)?.map_err(Error::Transport)?;
                    }
                }
            }
        }

        impl<C: CarriesPkw, const N: usize> Cyclic<C, N> {
            /// Carries out a PKW read or write, while the cycles go on. It needs [run mode](Self::run).
            ///
            /// A request that fails is taken out of the output, so no later cycle sends it.
            pub $($async)? fn pkw<O: PkwOperation<C::Device>>(
                &mut self,
                operation: O,
            ) -> Result<O::Output, Error<io::Error>> {
                let exchange = self.udp.scanner.try_start_pkw(operation)?;
                let poll = |udp: &mut UdpScanner<C>| udp.scanner.try_poll_pkw(&exchange);
                let result = self.until(poll)$(.$await)?;
                result.unwrap_or_else(|error| self.udp.withdraw_pkw(&exchange, error))
            }
        }
    };
}

pub(super) use enip_calls;
