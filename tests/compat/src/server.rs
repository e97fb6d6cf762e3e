//! A device's side, from code that `regbus generate --server` printed and a user has committed.

use regbus::server::{Handler, LocalDevice, Read, Rejection, Write};
use regbus::{quantity, units::Watt};

include!("../committed-served.rs");

use served::Served;

struct Load {
    watts: i32,
}

impl Handler<Served> for Load {
    fn read(&mut self, read: &mut Read<'_, Served>) -> Result<(), Rejection> {
        Ok(read.answer(served::POWER, || Watt::whole(self.watts))?)
    }

    fn write(&mut self, write: &mut Write<'_, Served>) -> Result<(), Rejection> {
        if write.executes(served::RESET) {
            self.watts = 0;
            write.state_mut().set(served::LIMIT, quantity!(1000 W))?;
        }
        match write.value(served::LIMIT) {
            Some(_) if write.before().get(served::RELAY) => Err(Rejection::Busy),
            _ => Ok(()),
        }
    }
}

#[test]
fn it_answers_from_its_state_and_its_handler() {
    let mut device = LocalDevice::new(7, Load { watts: -2 });
    for (request, reply) in [
        (
            &[4, 0, 0, 0, 3][..],
            &[4, 6, 0xFF, 0xFF, 0xFF, 0xFE, 0xFF, 0xFF][..],
        ),
        (&[3, 0, 0, 0, 1], &[3, 2, 0x03, 0xE8]),
        (&[6, 0, 0, 0, 99], &[0x86, 3]),
        (&[6, 0, 1, 0xA5, 0x5A], &[6, 0, 1, 0xA5, 0x5A]),
        (&[4, 0, 0, 0, 2], &[4, 4, 0, 0, 0, 0]),
        (&[6, 0, 0, 0, 200], &[6, 0, 0, 0, 200]),
        (&[5, 0, 0, 0xFF, 0], &[5, 0, 0, 0xFF, 0]),
        (&[6, 0, 0, 0, 100], &[0x86, 6]),
    ] {
        assert_eq!(device.answer(request, &mut [0; 253]), Some(reply));
    }
    assert_eq!(device.state().get(served::LIMIT), quantity!(200 W));
}
