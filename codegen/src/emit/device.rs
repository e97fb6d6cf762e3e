//! The device's own type.

use proc_macro2::TokenStream;
use quote::quote;

use super::context::Context;
use super::tokens::{self, doc, number};
use super::{docs, types};
use crate::model::{Device, Kind};

const MAX_PDU: u16 = 253;

pub(super) fn emit(context: &Context<'_>) -> TokenStream {
    let (device, name) = (context.device, &context.name);
    let reach = types::reach(
        device.registers.iter().any(|row| row.is_on_modbus()),
        device.registers.iter().any(|row| row.cip.is_some()),
    );
    let [rtu, tcp] = [3, 7].map(|framing| number(longest_pdu(device) + framing));
    let summary = doc(&format!("The device: {}", docs::sentence(&device.title)));
    let descriptor_doc = doc("The whole spec as data, for the simulator and for access by name.");
    let [rtu_doc, tcp_doc] = ["an RTU", "a Modbus TCP"].map(|link| {
        doc(&format!(
            "The smallest buffer with which {link} client can make any request of this device."
        ))
    });
    let expected = device.registers.iter().filter(|row| row.expect.is_some());
    let expected = Vec::from_iter(expected.map(|row| tokens::type_name(&row.about.name)));
    let expected =
        (!expected.is_empty()).then(|| quote!(::regbus::__expected_rows!(#(row::#expected),*);));
    quote! {
        #summary
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct #name;

        impl #name {
            #descriptor_doc
            pub const DESCRIPTOR: &'static map::DeviceDescriptor = &data::DESCRIPTOR;
            #rtu_doc
            pub const LONGEST_RTU_FRAME: usize = #rtu;
            #tcp_doc
            pub const LONGEST_TCP_FRAME: usize = #tcp;
        }

        impl map::Device for #name {
            type Reach = #reach;
            ::regbus::__device_methods! {
                descriptor: data::DESCRIPTOR,
                dialect: data::DIALECT,
                readable: data::READABLE,
            }
            #expected
        }
    }
}

fn longest_pdu(device: &Device) -> u16 {
    let settings = &device.settings;
    let width = u16::from(settings.dialect.register_bytes);
    let (read, write) = (
        settings.dialect.max_read * width,
        settings.dialect.max_write * width,
    );
    let standard = (0..32)
        .filter(|&function| settings.dialect.serves(function))
        .map(|function| match function {
            1 | 2 => 2 + settings.dialect.max_read_bits.div_ceil(8),
            3 | 4 => 2 + read,
            15 => 6 + settings.dialect.max_write_bits.div_ceil(16) * 2,
            16 => 6 + write,
            23 => (2 + read).max(10 + write),
            _ => 0,
        });
    let vendor_reads = device
        .registers
        .iter()
        .filter(|register| register.function.is_some() && register.encoding.kind != Kind::Command);
    let vendor = vendor_reads
        .filter_map(|register| register.span)
        .map(|span| 2 + (span.last - span.first + 1) * width);
    standard
        .chain(vendor)
        .fold(3 + width, u16::max)
        .min(MAX_PDU)
}
