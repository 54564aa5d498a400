//! A manifest and a shard, read in every way.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vcd::fuzz_shard(bytes));
