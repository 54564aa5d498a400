//! A truth file of any kind.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vcd::fuzz_truth(bytes));
