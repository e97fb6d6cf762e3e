mod framing;
mod generator;
mod handlers;
mod hosts;
mod parser;
mod rows;
mod second_opinion;
mod uart;

use regbus::server::{Handler, LocalDevice, Servable};

use crate::common::hex;

/// The reply to a PDU, or nothing for silence.
fn answer<D: Servable>(device: &mut LocalDevice<D, impl Handler<D>>, pdu: &[u8]) -> Vec<u8> {
    // Whatever an earlier reply left in the buffer must not show.
    let mut buffer = [0xEE; 253];
    device.answer(pdu, &mut buffer).unwrap_or_default().to_vec()
}

/// Sends each request in turn, and compares its reply. A reply of `=` is the request itself.
#[track_caller]
fn check<D: Servable>(device: &mut LocalDevice<D, impl Handler<D>>, exchanges: &[(&str, &str)]) {
    for &(request, reply) in exchanges {
        let expected = hex(if reply == "=" { request } else { reply });
        assert_eq!(answer(device, &hex(request)), expected, "{request}");
    }
}
