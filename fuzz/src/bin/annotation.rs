//! Any text, as the `@squeezer` annotation of a function that the engine then starts on.

#![no_main]

use std::time::Duration;

use squeeze_core::{engine, lower};

const FUNCTION: &str = "void f(int a[], int n) {
    int l = 0, r = 0;
    for (int i = 0; i < n; i++) { l += a[i]; r += a[n - i - 1]; }
    assert(l == r);
}";

libfuzzer_sys::fuzz_target!(|text: &str| {
    squeeze_fuzz::on_large_stack(|| {
        let unit = squeeze_fuzz::parse(FUNCTION);
        let lowered = lower::lower(&unit, unit.functions[0].id, &lower::Options::default());
        let mut program = lowered.expect("the function is supported").program;
        program.annotation = Some(format!("@squeezer {text}"));
        let settings =
            engine::Settings { timeout: Duration::from_millis(100), ..Default::default() };
        engine::verify(&program, &settings, &mut |_| {});
    });
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    squeeze_fuzz::mutate(data, size, max_size, seed)
});
