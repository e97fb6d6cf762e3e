//! A write whose call is dropped is not delivered afterwards.

use std::time::Duration;

use regbus::devices::tesys_tera::{self, COMMAND_WORD_1, CommandWord1, TesysTera};
use regbus::enip::{Numbering, Pkw, ScanSettings};
use regbus::io::asynch::{Bus, Tcp};
use regbus::{exchange::Machine, io::serve, quantity, sim::Simulator};
use tokio::time::timeout;

use super::wait;
use crate::cable::{Cable, on_each_connection};
use crate::server::PATIENT;

/// No other call follows, and the runtime stands still: the drop alone must do it.
#[test]
fn on_a_connection_whose_cable_is_pulled() {
    fn case(cable: Cable, client: impl Machine) {
        let bus = Bus::new(Tcp::lazy(cable.address), client).with_timing(PATIENT);
        let mut bus = bus.with_tap(|_| {});
        let write = |word| regbus::Target::<TesysTera>::new(1).write(COMMAND_WORD_1, word);
        wait(bus.run(write(CommandWord1::default()))).unwrap();
        cable.pull();
        let start = bus.run(write(CommandWord1::default().with_run_forward(true)));
        wait(async { timeout(Duration::from_millis(300), start).await }).unwrap_err();
        assert_eq!(cable.late_bytes(), []);
    }
    on_each_connection!(case);
}

#[test]
fn in_a_pkw_channel() {
    let (tera, delay) = (
        Simulator::new(TesysTera),
        tesys_tera::COMMUNICATION_LOSS_DELAY,
    );
    let server = serve::enip(&tera, "127.0.0.1:0").unwrap();
    let settings = ScanSettings::new(Duration::from_millis(500)).with_port(0);
    let pkw = Pkw::new(Numbering::Address);
    wait(async {
        let bus = Bus::enip(server.address())
            .await
            .unwrap()
            .with_timing(PATIENT);
        let mut relay = bus.scan(tesys_tera::PKW, settings).await.unwrap();
        relay.run().unwrap();
        relay.pkw(pkw.write(delay, quantity!(5 s))).await.unwrap();

        // The call is polled once, between two packets.
        tokio::select! {
            biased;
            _ = relay.pkw(pkw.write(delay, quantity!(9 s))) => panic!("no packet has gone out"),
            () = async {} => {}
        }
        for _ in 0..2 {
            relay.cycle().await.unwrap();
        }
    });
    assert_eq!(tera.get(delay), quantity!(5 s));
}
