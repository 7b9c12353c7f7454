//! Any text, as C: every function is converted and lowered.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    squeeze_fuzz::on_large_stack(|| squeeze_fuzz::lower_all(text));
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    squeeze_fuzz::mutate(data, size, max_size, seed)
});
