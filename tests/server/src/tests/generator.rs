//! What the generator emits for a server, and what it refuses.

use regbus_codegen::Spec;

fn spec(registers: &str) -> Spec {
    Spec::from_memory("probe", &[("registers.csv", registers.as_bytes())]).unwrap()
}

#[test]
fn the_servers_side_is_one_item_that_comes_only_on_request() {
    let spec = spec(
        "name,address,type,access,min,cip\nlevel,0,u16,rw,44,\nremote,,u16,r,,64:01:01\nfree,0x05??,u16,rw,,\nraw,1,u16,r,,\n",
    );
    let item = r#"    ::regbus::__server! {
        device: Probe,
        row::Level = 0 starts b"\x2C\x00",
        row::Raw = 3,
    }

"#;
    let code = spec.generate_with_server().unwrap();
    assert!(code.contains(item), "{code}");
    assert_eq!(code.replace(item, ""), spec.generate());
}

#[test]
fn a_row_that_cannot_be_served_rightly_is_named() {
    for (registers, problem) in [
        (
            "name,address,type,access,function\ntotal,0,u32,rw,6\n",
            "`total` is written one register at a time",
        ),
        (
            "name,address,type,access\ntotal,0 2,u32,rw\nother,1,u16,r\n",
            "`total` is written one register at a time",
        ),
        (
            "name,address,type,cip,same_as\nblob,,bytes[2],64:01:01,\nshown,0,u16,,blob\n",
            "`blob` has a type that only CIP can carry",
        ),
        (
            "name,address,type,cip\nremote,,u16,64:01:01\n",
            "no row with a Modbus address",
        ),
        (
            "name,address,type,count\nlog,0,u64,10000\n",
            "more than 65,535",
        ),
    ] {
        let error = spec(registers)
            .generate_with_server()
            .unwrap_err()
            .to_string();
        assert!(error.contains(problem), "{error}");
    }
}
