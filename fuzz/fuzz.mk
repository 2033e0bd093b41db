# `make fuzz` gives each target ten minutes; `make -j2 fuzz` runs two at a time, and
# `make fuzz-keys FUZZ_SECONDS=60` one for a minute.
FUZZ_SECONDS ?= 600
FUZZ_TARGETS := keys exchange ciphers macs cryptopro config messages mail pdf xml
FUZZ_RUNS := $(FUZZ_TARGETS:%=fuzz-%)

# The counters that libFuzzer reads, which the stable compiler can emit. Naming the target keeps
# them out of build scripts.
FUZZ_HOST = $(shell rustc --print host-tuple)
FUZZ_FLAGS := -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
	-Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table

.PHONY: fuzz fuzzer $(FUZZ_RUNS)

fuzz: $(FUZZ_RUNS)

$(FUZZ_RUNS): fuzz-%: fuzzer
	@fuzz/run $(FUZZ_SECONDS) $*

fuzzer:
	@scripts/need-packages $(BUILD_PACKAGES) g++
	RUSTFLAGS="$(FUZZ_FLAGS)" $(CARGO) build --release --manifest-path fuzz/Cargo.toml \
		--target $(FUZZ_HOST)
	@ln -sf $(FUZZ_HOST)/release/gostrs-fuzz fuzz/target/gostrs-fuzz
