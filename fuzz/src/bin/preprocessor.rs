//! Any bytes, as a file: decoding, the preprocessor and the declarations.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    squeeze_fuzz::on_large_stack(|| drop(squeeze_fuzz::parse(&squeeze_core::source::decode(data))));
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    squeeze_fuzz::mutate(data, size, max_size, seed)
});
