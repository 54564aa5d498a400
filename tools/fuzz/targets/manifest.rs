//! An index's manifest.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vcd::fuzz_manifest(bytes));
