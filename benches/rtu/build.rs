//! Writes and generates a device with blocks of 10 and of 125 registers, each a field of its own.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut registers = String::from("name,address,type,scale,unit,block\nsingle,0,u16,0.01,Hz,\n");
    let mut sums = String::new();
    for (block, record, first, count) in [("short", "Short", 100, 10), ("long", "Long", 200, 125)] {
        let mut fields = Vec::new();
        for index in 0..count {
            writeln!(
                registers,
                "{block}_r{index},{},u16,0.01,Hz,{block}",
                first + index
            )?;
            fields.push(format!("u32::from(block.r{index}.scaled())"));
        }
        writeln!(
            sums,
            "fn sum_{block}(block: &meter::{record}) -> u32 {{ {} }}",
            fields.join(" + ")
        )?;
    }

    let out_dir = env::var("OUT_DIR")?;
    let spec = Path::new(&out_dir).join("meter");
    fs::create_dir_all(&spec)?;
    fs::write(spec.join("registers.csv"), registers)?;
    fs::write(spec.join("blocks.csv"), "name\nshort\nlong\n")?;
    fs::write(Path::new(&out_dir).join("sums.rs"), sums)?;
    let code = regbus_codegen::Spec::read(spec)?.generate_with_server()?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(fs::write(Path::new(&out_dir).join("meter.rs"), code)?)
}
