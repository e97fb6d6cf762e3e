//! The same meter on rmodbus. Finding frames, the gap, access, ranges and undoing a refused write are
//! left to the program there, so they are written out here in the plainest way.

#![no_std]
#![no_main]

use embedded_io::{Read, ReadReady, Write};
use regbus::io::blocking::Clock;
use regbus_flash::{Port, Timer, input, output, power_up};
use rmodbus::ModbusProto;
use rmodbus::consts::{ModbusErrorCode, ModbusFunction};
use rmodbus::server::{ModbusFrame, storage::ModbusStorage};

type Storage = ModbusStorage<1, 1, 8, 33>;
type Reply = heapless::Vec<u8, 256>;

const GAP_MICROS: u32 = 4011;

#[cortex_m_rt::entry]
fn main() -> ! {
    power_up();
    let (unit, mut storage) = (input() as u8, Storage::default());
    storage.holdings[..3].copy_from_slice(&[0x454D, 0x2D31, 0x3200]);
    storage.holdings[16..20].copy_from_slice(&[100, 0, 11000, 4]);
    let (mut request, mut reply) = ([0; 256], Reply::new());
    loop {
        let len = receive(&mut request);
        if answer(unit, &request[..len], &mut storage, &mut reply).is_some() {
            output(true);
            reply.iter().for_each(|byte| _ = Port.write(&[*byte]));
            let Ok(()) = Port.flush();
            output(false);
        }
    }
}

/// Takes bytes until the line falls silent.
fn receive(buffer: &mut [u8; 256]) -> usize {
    let (mut len, mut heard_at) = (0, 0);
    loop {
        let now = Timer.now().as_micros();
        if Port.read_ready() == Ok(true) {
            let Ok(count) = Port.read(&mut buffer[len.min(255)..]);
            (len, heard_at) = ((len + count).min(256), now);
        } else if len > 0 && now.wrapping_sub(heard_at) > GAP_MICROS {
            return len;
        }
    }
}

fn answer(unit: u8, request: &[u8], storage: &mut Storage, reply: &mut Reply) -> Option<()> {
    let mut frame = ModbusFrame::new(unit, request, ModbusProto::Rtu, reply);
    frame.parse().ok()?;
    if frame.processing_required {
        let end = frame.reg.saturating_add(frame.count);
        let is_allowed = match frame.func {
            ModbusFunction::GetHoldings => end <= 4 || frame.reg >= 16 && end <= 20,
            ModbusFunction::SetHolding | ModbusFunction::SetHoldingsBulk => {
                matches!((frame.reg, end), (16 | 17 | 19, 17 | 19 | 20) | (32, 33))
            }
            _ => true,
        };
        if !is_allowed {
            frame.error = Some(ModbusErrorCode::IllegalDataAddress);
        } else if frame.readonly {
            measure(storage);
            frame.process_read(storage).ok()?;
        } else {
            let before = storage.holdings;
            frame.process_write(storage).ok()?;
            if let Some(code) = act(storage, frame.reg, end) {
                storage.holdings = before;
                frame.response.clear();
                frame.error = Some(code);
            }
        }
    }
    (frame.response_required && frame.finalize_response().is_ok()).then_some(())
}

fn power_limit(storage: &Storage) -> u32 {
    u32::from(storage.holdings[17]) << 16 | u32::from(storage.holdings[18])
}

fn measure(storage: &mut Storage) {
    storage.inputs[0] = input() as u16;
    for address in [1, 3, 6] {
        let value = input();
        storage.inputs[address..][..2].copy_from_slice(&[(value >> 16) as u16, value as u16]);
    }
    storage.inputs[5] = u16::try_from(input()).unwrap_or(0xFFFF);
    storage.discretes[0] = (input() as i32).unsigned_abs() > power_limit(storage);
}

/// Acts on a write of the addresses from `first` up to `end`, unless it is to be refused.
fn act(storage: &Storage, first: u16, end: u16) -> Option<ModbusErrorCode> {
    let [ratio, wiring, command] = [16, 19, 32].map(|address| storage.holdings[address]);
    let is_valid = (5..=5000).contains(&ratio)
        && ratio.is_multiple_of(5)
        && (100..=100_000).contains(&power_limit(storage))
        && matches!(wiring, 1 | 3 | 4)
        && (first != 32 || command == 0xA55A);
    match (first, end) {
        _ if !is_valid => return Some(ModbusErrorCode::IllegalDataValue),
        (_, 20) if storage.coils[0] => return Some(ModbusErrorCode::SlaveDeviceBusy),
        (0, _) => output(storage.coils[0]),
        (32, _) => output(2_u8),
        _ => {}
    }
    None
}
