//! A file of reported copies.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vcd::fuzz_results(bytes));
