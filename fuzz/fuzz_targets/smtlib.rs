#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| saturay::internals::reading::smtlib(bytes));
