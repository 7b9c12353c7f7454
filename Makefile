# `make` builds target/release/squeeze. The other targets are in README.md.

.PHONY: build z3 demo test lint

build: z3
	cargo build --release --locked

z3:
	python3 scripts/fetch_z3.py

demo: build
	target/release/squeeze check examples

test: z3
	cargo test --release --locked --workspace

lint: z3
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
