//! The README and the pages under docs/, so that their examples are doctests.

macro_rules! pages {
    ($($module:ident $path:literal)*) => {$(
        #[doc = include_str!(concat!("../", $path))]
        #[cfg(doctest)]
        mod $module {}
    )*};
}

pages! {
    readme "README.md"
    typed_api "docs/typed-api.md"
    drivers "docs/drivers.md"
    shared_bus "docs/shared-bus.md"
    modbus "docs/modbus.md"
    ethernet_ip "docs/ethernet-ip.md"
    simulator "docs/simulator.md"
    n700 "docs/devices/n700.md"
    fda7000 "docs/devices/fda7000.md"
    df51_dv51 "docs/devices/df51-dv51.md"
    tesys_tera "docs/devices/tesys-tera.md"
}

/// Cargo does not discover tests that lie beside their manifest, so a new one would never run.
#[test]
fn every_test_is_in_the_manifest() {
    let manifest = include_str!("Cargo.toml");
    for entry in std::fs::read_dir(".").unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let path = match name.ends_with(".rs") {
            true => name,
            false => format!("{name}/main.rs"),
        };
        let is_listed = manifest.contains(&format!("path = \"{path}\""));
        let exists = std::path::Path::new(&path).exists();
        assert!(is_listed || !exists, "{path} is not in tests/Cargo.toml");
    }
}
