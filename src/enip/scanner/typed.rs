//! The calls of an engine that know a connection's types, for every kind of scanner.

use super::engine::{Engine, ZEROS};
use crate::{
    enip::{Assemblies, PkwExchange, PkwOperation},
    exchange::Error,
    map::Refusal,
};

impl Engine {
    pub(crate) fn set_output<C: Assemblies>(
        &mut self,
        connection: C,
        output: &C::Output,
    ) -> Result<(), Error> {
        let mut raw = ZEROS;
        connection.encode(output, &mut raw)?;
        Ok(self.run(Some(&raw))?)
    }

    pub(crate) fn input<C: Assemblies>(&self, connection: C) -> Option<C::Input> {
        self.raw_input().map(|raw| connection.decode(raw))
    }

    pub(crate) fn start_pkw<C: Assemblies, O: PkwOperation<C::Device>>(
        &mut self,
        connection: C,
        operation: O,
    ) -> Result<PkwExchange<O>, Error> {
        let request = operation.request(connection.device())?;
        let refusal = match self.parameters.output.pkw_at {
            None => Refusal::NoPkw,
            _ if !self.is_open() => Refusal::NotOpen,
            _ if !self.is_running() => Refusal::Idle,
            _ => {
                return Ok(PkwExchange {
                    operation,
                    ticket: self.pkw.start(request),
                    index: 0,
                });
            }
        };
        Err(refusal.into())
    }

    pub(crate) fn poll_pkw<D, O: PkwOperation<D>, E>(
        &mut self,
        exchange: &PkwExchange<O>,
    ) -> Option<Result<O::Output, Error<E>>> {
        let outcome = self.pkw.outcome(exchange.ticket)?;
        Some(outcome.map(|data| exchange.operation.finish(data)))
    }

    pub(crate) const fn cancel_pkw(&mut self) {
        self.pkw.cancel();
    }

    /// Fails the PKW request under way, because its packets no longer go out.
    #[cfg(feature = "tcp")]
    pub(crate) const fn withdraw_pkw(&mut self) {
        self.pkw.interrupt(crate::exchange::Symptom::Disconnect);
    }
}
