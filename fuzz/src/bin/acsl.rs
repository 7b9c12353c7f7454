//! Any text, as ACSL: as definitions, as a contract, and before a loop.

#![no_main]

libfuzzer_sys::fuzz_target!(|acsl: &str| {
    let program = format!(
        "int g; struct ring {{ int count, data[4]; }};
         /*@ predicate Same{{K,L}}(int *p, integer n) = \\at(p[n], K) == \\at(p[n], L);
             logic integer Count(int *p, integer n) = n <= 0 ? 0 : Count(p, n - 1) + p[n - 1]; */
         /*@ {acsl} */
         int f(int *a, int n, char *s, struct ring *r) {{
             /*@ {acsl} */
             for (int i = 0; i < n; i++) a[i] = g;
             return n;
         }}
         int caller(int *b, struct ring *r) {{ return f(b, 3, \"text\", r); }}"
    );
    squeeze_fuzz::on_large_stack(|| squeeze_fuzz::lower_all(&program));
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    squeeze_fuzz::mutate(data, size, max_size, seed)
});
