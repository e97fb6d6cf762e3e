//! One test for each check: the spec has that error and no other.

use crate::{assert_refused, read};

macro_rules! refused {
    ($($name:ident: $($spec:literal)+ => $message:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_refused(read(concat!($($spec, "\n"),+)), $message);
        }
    )*};
}

/// The same, for tables beside a sound `registers.csv`.
macro_rules! refused_beside_registers {
    ($($name:ident: $($spec:literal)+ => $message:literal;)*) => {
        refused! { $($name: "name,address,type\na,0,u16" $($spec)+ => $message;)* }
    };
}

// Columns and rows
refused! {
    misspelt_column: "name,address,type,scael" "a,0,u16,2" => "unknown column `scael`";
    synonym_of_a_column: "name,address,type,Gain" "a,0,u16,2" => "unknown column `Gain`";
    synonym_within_a_title: "name,address,type,Min. value" "a,0,u16,2" => "unknown column `Min. value`";
    divisor_beside_scale: "name,address,type,scale,divisor" "a,0,u16,2,10" => "unknown column `divisor`";
    column_twice: "name,address,type,Type" "a,0,u16,u32" => "two `type` columns";
    column_missing: "name,type" "a,u16" => "no `address` column";
    no_header: "a,0,u16" => "has no header";
    no_rows: "name,address,type" => "no registers";
    cell_past_the_header: "name,address,type,scale" "a,0,u16,2,5" => "more cells than the header";
    unquoted_decimal_comma: "name,address,type,scale,max" "a,0,u16,1,9" "b,1,u16,2,4," => "`2,4` may be one number";
    unclosed_quote: "name,address,type,note" "a,0,u16,\"open" "b,1,u16,\"shut\"" => "quote is not closed";
    no_name: "name,address,type" ",0,u16" => "no `name`";
    no_address: "name,address,type" "a,,u16" => "no `address`";
    doubt_without_note: "name,address,type,confidence" "a,0,u16,unsure" => "needs a note";
    unknown_model: "name,address,type,models" "a,0,u16,other" => "unknown model `other`";
    unknown_access: "name,address,type,access" "a,0,u16,rw?" => "unknown access";
}

// Names
refused! {
    name_not_ascii: "name,address,type" "größe,0,u16" => "cannot contain `ö`";
    name_commented_out: "name,address,type" "#a,0,u16" => "cannot contain `#`";
    name_without_letters: "name,address,type" "__,0,u16" => "no letter or digit";
    name_twice: "name,address,type" "RunTime,0,u16" "run_time,1,u16" => "`run_time` is used twice";
    same_marker: "name,address,type" "in_1,0,u16" "in1,1,u16" => "both become `In1`";
    same_former_marker: "name,address,type,former_names" "in1,0,u16," "b,1,u16,in_1" => "both become `In1`";
    former_name_in_use: "name,address,type,former_names" "a,0,u16," "b,1,u16,a" => "`a` is used twice";
    constant_like_device: "name,address,type" "p1,0,u16" "== device\nsetting,value\nname,p1" => "device's own type";
    block_like_register: "name,address,type,block" "a,0,u16,a" "== blocks\nname\na" => "`a` is used twice";
    block_like_enum: "name,address,type,block" "a,0,u16,b" "== blocks\nname\nb" "== enums\nenum,value,name\nb,0,x" => "`b` is used twice";
    block_fields_alike: "name,address,type,block" "b_x,0,u16,b" "x,1,u16,b" "== blocks\nname\nb" => "`x` is used twice";
    made_bit_like_register: "name,address,type,bits_at" "w_x,0,u16," "w,1,t,coil:0" "== bits\nbitfield,bits,name\nt,0,x" => "`w_x` is used twice";
    code_twice: "name,code,address,type" "a,F1,0,u16" "b,f1,1,u16" => "two rows have the code";
    code_like_name: "name,code,address,type" "a,B,0,u16" "b,,1,u16" => "another row's name";
    code_with_quote: "name,code,address,type" "a,F'1,0,u16" => "cannot be a code";
}

// Addresses and access
refused! {
    overlap: "name,address,type" "a,0,u32" "b,1,u16" => "`b` overlaps `a` at address 1";
    overlap_of_a_repeat: "name,address,type,count,stride" "a,0,u16,5,10" "b,29,u32,," => "`b` overlaps `a[3]` at address 30";
    stride_below_width: "name,address,type,count,stride" "a,0,u32,2,1" => "`a[1]` overlaps `a[0]`";
    overlap_of_a_gap: "name,address,type,count" ",0,reserved,4" "a,3,u16," => "`a` overlaps `reserved`";
    overlap_of_made_bits: "name,address,type,bits_at" "v,0,t,coil:0" "w,1,t,coil:8" "== bits\nbitfield,bits,name\nt,0,x" => "`w_x` overlaps";
    address_past_the_end: "name,address,type" "a,400001,u16" => "past 65535";
    value_past_the_end: "name,address,type" "a,65535,u32" => "past 65535";
    repeat_past_the_end: "name,address,type,count" "a,65530,u16,7" => "past address 65535";
    padded_address: "name,address,type" "a,0100,u16" => "`0100` is ambiguous";
    hex_or_exponent: "name,address,type" "a,1E02,u16" => "`1E02` is ambiguous";
    stride_without_count: "name,address,type,stride" "a,0,u16,2" => "`stride` does not apply";
    writable_input: "name,table,address,type,access" "a,input,0,u16,rw" => "input register cannot be written";
    writable_discrete: "name,table,address,type,access" "a,discrete,0,bool,w" => "discrete input cannot be written";
    wide_coil: "name,table,address,type" "a,coil,0,u16" => "does not fit one bit";
    wider_than_a_read: "name,address,type" "a,0,u64" "== device\nsetting,value\nmax_read,3" => "one read holds 3";
    wider_than_a_write: "name,address,type,access" "a,0,u16[124],rw" => "one write holds 123";
    read_not_served: "name,table,address,type" "a,input,0,u16" "== device\nsetting,value\nfunctions,3" => "takes function 4";
    write_not_served: "name,address,type,access" "a,0,u32,rw" "== device\nsetting,value\nfunctions,3 6" => "takes function 16";
    path_twice: "name,type,cip" "a,u16,70:1:A" "b,u16,70:01:0a" => "both have the path 70:01:0A";
    path_of_a_repeat: "name,type,cip,count,cip_step" "a,u16,70:1:9,3,0:1" "b,u16,70:1:B,," => "both have the path 70:01:0B";
    path_without_step: "name,type,cip,count" "a,u16,70:1:1,2" => "same CIP path";
    path_past_the_end: "name,type,cip,count,cip_step" "a,u16,70:FFFF:1,2,1:0" => "past FFFF";
    path_too_short: "name,type,cip" "a,u16,70:1" => "not a CIP path";
    index_in_a_block: "name,address,type,block" "a,0x05??,u16,b" "== blocks\nname\nb" => "`block` does not apply";
}

// Types and values
refused! {
    unknown_type: "name,address,type" "a,0,u24" => "unknown type `u24`";
    type_without_width: "name,address,type" "a,0,int" => "unknown type `int`";
    empty_array: "name,address,type" "a,0,u16[0]" => "no valid length";
    text_without_length: "name,address,type" "a,0,ascii" => "needs a length";
    value_too_wide: "name,type,cip" "a,u32[63],70:1:1" => "252 bytes";
    bytes_in_registers: "name,address,type" "a,0,u8[2]" => "cannot have a Modbus address";
    cip_text_in_registers: "name,address,type" "a,0,string[4]" => "cannot have a Modbus address";
    zero_scale: "name,address,type,scale" "a,0,u16,0" => "scale is zero";
    inexact_scale: "name,address,type,scale" "a,0,u16,1/3" => "not an exact decimal";
    long_scale: "name,address,type,scale,offset" "a,0,u16,1e-18,100" => "too many digits";
    scaled_text: "name,address,type,scale" "a,0,ascii[2],0.1" => "`scale` does not apply";
    factor_in_unit: "name,address,type,unit" "a,0,u16,0.1V" => "starts with a number";
    max_past_the_type: "name,address,type,scale,max" "a,0,u16,0.1,6553.6" => "does not fit `u16`";
    negative_unsigned: "name,address,type,min" "a,0,u16,-1" => "does not fit `u16`";
    min_between_counts: "name,address,type,scale,min" "a,0,u16,0.1,0.05" => "not a whole number of counts";
    step_between_counts: "name,address,type,scale,min,step" "a,0,u16,2,0,3" => "not a whole number of counts";
    step_without_min: "name,address,type,step" "a,0,u16,5" => "needs a `min`";
    range_upside_down: "name,address,type,min,max" "a,0,u16,2,1" => "`max` is below `min`";
    max_between_steps: "name,address,type,min,max,step" "a,0,u16,1,10,2" => "not reached from 1";
    default_out_of_range: "name,address,type,max,default" "a,0,u16,5,6" => "above `max`";
    default_not_a_code: "name,address,type,default" "a,0,e,0" "== enums\nenum,value,name\ne,1,x" => "not a value of `e`";
    default_code_or_name: "name,address,type,default" "a,0,e,1" "== enums\nenum,value,name\ne,0,1\ne,1,2" => "`1` is ambiguous";
    default_too_short: "name,address,type,default" "a,0,u16[3],1 2" => "has 3 elements";
    default_too_long: "name,address,type,default" "a,0,ascii[2],abc" => "does not fit";
    missing_too_wide: "name,address,type,missing" "a,0,u16,0x10000" => "out of range";
    missing_float_in_decimal: "name,address,type,missing" "a,0,f32,-1" => "raw pattern";
    active_low_number: "name,address,type,active" "a,0,u16,low" => "`active` does not apply";
    command_without_payload: "name,address,type" "a,0,command" => "no `payload`";
    readable_command: "name,address,type,access,payload" "a,0,command,rw,1" => "command cannot be read";
    payload_too_wide: "name,address,type,payload" "a,0,command,65536" => "out of range";
    payload_without_command: "name,address,type,payload" "a,0,u16,1" => "`payload` does not apply";
    standard_function: "name,address,type,function,payload" "a,0,u16,3,1" => "standard function";
    write_function_of_a_read_only_row: "name,address,type,function" "a,0,u16,6" => "a read-only row";
    write_function_of_a_coil: "name,table,address,type,access,function" "a,coil,0,bool,rw,16" => "writes holding registers";
    write_function_not_served: "name,address,type,access,function" "a,0,u16,rw,6" "== device\nsetting,value\nfunctions,3 16" => "takes function 6,";
    write_function_with_no_address: "name,cip,type,access,function" "a,64:01:01,u16,rw,6" => "a row with no `address`";
    vendor_read_with_no_address: "name,address,type,function,payload" "a,,u16,0x42,1" => "no `address`";
    bare_command_of_a_served_function: "name,address,type,function" "a,,command,8" "== device\nsetting,value\nfunctions,3 8" => "has other requests";
    bare_command_beside_an_addressed_one: "name,address,type,function,payload" "a,,command,0x42," "b,1,command,0x42,1" => "has other requests";
    alone_with_no_address: "name,cip,type,alone" "a,64:01:01,u16,yes" "== device\nsetting,value\nformat,2" => "a row with no `address`";
    overlap_of_writes: "name,address,type,access" "a,0,u16,rw" "b,0,u16,w" => "`b` overlaps `a`";
    overlap_of_reads: "name,address,type,access" "a,0,u16,rw" "b,0,u16,r" => "`b` overlaps `a`";
    writable_vendor_value: "name,address,type,access,function,payload" "a,0,u16,rw,70,1" => "is read-only";
}

// Blocks, aliases and connections
refused! {
    unknown_block: "name,address,type,block" "a,0,u16,b" => "unknown block `b`";
    write_only_in_a_block: "name,address,type,access,block" "a,0,u16,w,b" "== blocks\nname\nb" => "cannot be in a block";
    repeat_in_a_repeat: "name,address,type,block,count" "a,0,u16,b,2" "== blocks\nname,count\nb,2" => "`count` does not apply";
    unknown_alias: "name,address,type,same_as" "a,0,u16,b" => "unknown row `b`";
    alias_of_another_size: "name,address,type,same_as" "a,0,u16," "b,1,u32,a" => "`a` has 2 bytes";
    alias_of_a_repeat: "name,address,type,count,same_as" "a,0,u16,2," "b,2,u16,,a" => "`a` repeats";
    alias_of_an_unknown_bit: "name,address,type,same_as" "a,0,t," "b,1,bool,a.y" "== bits\nbitfield,bits,name\nt,0,x" => "no one-bit field `y`";
    alias_cycle: "name,address,type,same_as" "a,0,u16,b" "b,1,u16,a" => "leads back";
    alias_cycle_through_a_field: "name,address,type,same_as" "a,0,t," "b,1,bool,a.x" "== bits\nbitfield,bits,name,same_as\nt,0,x,b" => "leads back";
    via_a_wide_row: "name,address,type,via" "a,0,u32," "b,2,u16,a" => "cannot hold an address";
    bits_of_a_number: "name,address,type,bits_at" "a,0,u16,coil:0" => "`bits_at` does not apply";
    bits_of_a_repeat: "name,address,type,count,bits_at" "a,0,t,2,coil:0" "== bits\nbitfield,bits,name\nt,0,x" => "`bits_at` does not apply";
    bits_in_a_repeated_block: "name,address,type,block,bits_at" "a,0,t,b,coil:0" "== bits\nbitfield,bits,name\nt,0,x" "== blocks\nname,count\nb,2" => "`bits_at` does not apply";
    assembly_of_another_size: "name,type,access,cip" "a,u16,rw,4:1:3" "== connections\nname,output,output_size,input,input_size\nc,a,2,a,4" => "`a` has 2 bytes";
    not_an_assembly: "name,type,access,cip" "a,u16,rw,4:1:3" "b,u16,r,5:1:3" "== connections\nname,output,output_size,input,input_size\nc,a,2,b,2" => "not an assembly";
    read_only_output: "name,type,cip" "a,u16,4:1:3" "== connections\nname,output,output_size,input,input_size\nc,a,2,a,2" => "wrong access";
}

refused_beside_registers! {
    misspelt_file: "== enum\nenum,value,name" => "enum.csv is not a table";
    newer_format: "== device\nsetting,value\nformat,3\nnovelty,1" "== enums\nnovelty" => "in format 3";
    unknown_setting: "== device\nsetting,value\nbuad,9600" => "unknown setting `buad`";
    setting_twice: "== device\nsetting,value\nbaud,9600\nbaud,4800" => "set twice";
    name_and_models: "== device\nsetting,value\nname,x\nmodels,y z" => "both `name` and `models`";
    more_than_a_frame: "== device\nsetting,value\nregister_bytes,4\nmax_read,63" => "out of range";
    broadcast_among_units: "== device\nsetting,value\nbroadcast,7" => "also a unit's id";
    half_a_pkw_channel: "== device\nsetting,value\npkw_request,a" => "two halves";
    empty_block: "== blocks\nname\nb" => "has no rows";
    column_of_another_table: "== enums\nenum,value,name,scale\ne,0,x,2" => "unknown column `scale`";
    type_like_builtin: "== enums\nenum,value,name\nu16,0,x" => "built-in type";
    type_like_device: "== enums\nenum,value,name\npump,0,x" => "device's own type";
    type_twice: "== enums\nenum,value,name\nt,0,x" "== bits\nbitfield,bits,name\nt,0,x" => "defined twice";
    types_alike: "== enums\nenum,value,name\nt_1,0,x\nt1,0,x" => "both become `T1`";
    variants_alike: "== enums\nenum,value,name\ne,0,x_1\ne,1,x1" => "both become `X1`";
    enum_code_twice: "== enums\nenum,value,name\ne,0,x\ne,0,y" => "code 0 twice";
    enum_code_too_wide: "== enums\nenum,base,value,name\ne,u8,256,x" => "out of range";
    two_bases: "== enums\nenum,base,value,name\ne,,0,x\ne,u8,1,y" => "already `u16`";
    fields_overlap: "== bits\nbitfield,bits,name\nt,0-3,x\nt,3,y" => "`y` overlaps `x` at bit 3";
    field_past_the_base: "== bits\nbitfield,bits,name\nt,16,x" => "bits 0 to 15";
    getter_like_builder: "== bits\nbitfield,bits,name\nt,0,x\nt,1,with_x" => "both become `with_x`";
    field_scale: "== bits\nbitfield,bits,name,scale\nt,0-3,x,0.5" => "a field's scale";
    enum_wider_than_field: "== enums\nenum,value,name\ne,4,x" "== bits\nbitfield,bits,name,type\nt,0-1,x,e" => "does not fit the field";
    signed_enum_in_field: "== enums\nenum,base,value,name\ne,i16,1,x" "== bits\nbitfield,bits,name,type\nt,0-1,x,e" => "based on `i16`";
    part_missing: "== layouts\nname,kind,parts\nv,version,major:16" => "no `minor`";
    part_twice: "== layouts\nname,kind,parts\nv,version,major:16 minor:8 minor:8" => "`minor` twice";
    part_crossing: "== layouts\nname,kind,parts\nv,version,major:8 minor:16 0:8" => "crosses";
    parts_short: "== layouts\nname,kind,parts\nv,version,major:16 minor:8" => "do not fill";
    struct_with_a_hole: "== structs\nstruct,byte,name,type\ns,0,x,u8\ns,2,y,u8" => "leaves a hole";
    struct_overlapping: "== structs\nstruct,byte,name,type\ns,0,x,u16\ns,1,y,u8" => "overlaps";
    struct_nested: "== structs\nstruct,byte,name,type\ns,0,x,s" => "cannot be a field";
    struct_varying_early: "== structs\nstruct,byte,name,type\ns,0,x,bytes[2]\ns,2,y,u8" => "only the last field";
    struct_fields_alike: "== structs\nstruct,byte,name,type\ns,0,x,u8\ns,1,X,u8" => "`x` is used twice";
    exception_twice: "== exceptions\ncode,name\n9,x\n9,y" => "listed twice";
    cause_twice: "== exceptions\ncode,name,raised_for\n8,x,range\n9,y,range" => "a cause is listed twice";
}

// Codings
refused! {
    bcd_marker_in_decimal: "name,address,type,missing" "a,0,bcd16,9999" => "the number or its raw pattern";
    markers_backwards: "name,address,type,missing" "a,0,u16,9..1" => "runs backwards";
    marker_too_wide: "name,address,type,missing" "a,0,u16,0x1 0x10000" => "0x10000";
    markers_like_one_number: "name,address,type,missing" "a,0,u16,254 255" => "could be a list";
    marker_in_groups_of_hex: "name,address,type,missing" "a,0,u32,0x7FC0 1234" => "could be a list";
    marker_in_groups_among_others: "name,address,type,missing" "a,0,u16,1 000 2" => "could be a list";
    bcd_beyond_its_digits: "name,address,type,max" "a,0,bcd16,10000" => "does not fit `bcd16`";
    half_float_with_a_step: "name,address,type,min,step" "a,0,f16,0,0.1" => "too coarse";
    unix_time_with_a_scale: "name,address,type,scale" "a,0,unix32,0.1" => "does not apply";
    wide_text_without_length: "name,address,type" "a,0,wide_ascii" => "needs a length";
    three_halves_of_a_register: "name,address,type" "a,0,u48" "== device\nsetting,value\nregister_bytes,4" => "16-bit registers";
}
refused_beside_registers! {
    signed_bit: "== bits\nbitfield,bits,name,type\nb,0,c,signed" => "one bit cannot be `signed`";
    time_without_minute: "== layouts\nname,kind,parts\nb,time,hour:16" => "no `minute`";
    address_in_bcd: "== layouts\nname,kind,base,parts\nb,ipv4,bcd16,a:8 b:8 c:8 d:8" => "two BCD digits";
}

// Exponents
refused! {
    exponent_unknown: "name,address,type,scale" "a,0,u16,10^b" => "unknown row `b`";
    exponent_is_a_number: "name,address,type,scale" "a,0,u16,10^-2" => "not a number";
    exponent_in_a_formula: "name,address,type,scale" "a,0,u16,10^b-1" "b_1,1,i16," => "not a number";
    exponent_is_a_float: "name,address,type,scale" "a,0,u16,10^b" "b,1,f32," => "is no integer";
    exponent_is_scaled: "name,address,type,scale" "a,0,u16,10^b" "b,1,i16,0.1" => "is scaled itself";
    exponent_of_itself: "name,address,type,scale" "a,0,u16,10^a" => "circle";
    exponent_of_an_exponent: "name,address,type,scale" "a,0,u16,10^b" "b,1,i16,10^c" "c,2,i16," => "circle";
    exponent_write_only: "name,address,type,scale,access" "a,0,u16,10^b," "b,1,i16,,w" => "cannot be read";
    exponent_repeats: "name,address,type,scale,count" "a,0,u16,10^b," "b,1,i16,,2" => "repeats";
    exponent_without_path: "name,address,type,scale,cip" "a,0,u16,10^b,64:1:1" "b,1,i16,," => "no `cip` path";
    exponent_on_a_float: "name,address,type,scale" "a,0,f32,10^b" "b,2,i16," => "cannot scale";
    exponent_with_offset: "name,address,type,scale,offset" "a,0,u16,10^b,1" "b,1,i16,," => "does not apply";
    exponent_with_retry_only: "name,address,type,scale,access,retry" "a,0,u16,10^b,rw,only 5" "b,1,i16,,," => "does not apply";
    exponent_in_a_struct: "name,address,type" "b,1,i16" "== structs\nstruct,byte,name,type,scale\ns,0,a,u16,10^b" => "cannot have an exponent";
}

// Halves apart
refused! {
    gap_unreadable: "name,address,type" "a,78 80,u32" => "address 79, between the halves";
    gap_write_only: "name,address,type,access" "a,78 80,u32," "b,79,u16,w" => "address 79, between the halves";
    half_overlaps: "name,address,type" "a,78 80,u32" "b,79,u32" => "overlaps `a` at address 80";
    halves_descend: "name,address,type" "a,80 78,u32" => "do not ascend";
    halves_of_one_register: "name,address,type" "a,78 80,u16" => "takes 1";
    halves_uneven: "name,address,type" "a,1 2 4,u48" => "not two halves";
    halves_of_text: "name,address,type" "a,1 3,ascii[4]" => "not two halves";
    halves_beyond_any_request: "name,address,type" "a,0x1 0x200,u32" => "no request reaches";
    halves_beyond_max_read: "name,address,type" "a,78 80,u32" "b,79,u16" "== device\nsetting,value\nmax_read,2" => "one read holds 2";
}
