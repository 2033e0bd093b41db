# The module on arm64, cross-built and run under qemu-user. scripts/get-arm64 makes the host.

ARM64 := target/arm64
ARM64_RELEASE := $(ARM64)/build/aarch64-unknown-linux-gnu/release
ARM64_CARGO := $(ARM64)/bin/cargo

# The tests of tests/openssl that run on the vector kernels and again on the portable ones.
# They are few, because each start of `openssl` takes qemu half a second.
ARM64_TESTS ?= ciphers::gost_r ciphers_evp::rfc digests::hmac_has macs::gost_r exchange::rfc_7836 \
	kdfs::rfc_7836_kdf

.PHONY: test-arm64 build-arm64 ct-arm64 estimate-arm64

build-arm64:
	@scripts/need-packages $(BUILD_PACKAGES) qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
	@scripts/get-arm64
	$(ARM64_CARGO) build --release -p gostrs-module
	@ln -sf libgostrs.so $(ARM64_RELEASE)/gostrs.so

test-arm64: all build-arm64
	$(ARM64_CARGO) clippy -p gostrs --lib -- -D warnings
	$(ARM64_CARGO) test -p gostrs --lib -- --quiet
	for host in $(ARM64) $(ARM64)/portable; do \
		GOSTRS_TEST_HOST=$$host GOSTRS_TEST_MODULE=$(ARM64_RELEASE)/libgostrs.so \
			$(CARGO) test --test openssl -- --quiet $(ARM64_TESTS) || exit; \
	done

$(ARM64)/taint: tests/ct/taint.c tests/ct/cases.c tests/ct/cases.h | build-arm64
	$(ARM64)/bin/gcc -O2 -g -Wall -Wextra -o $@ $(filter %.c,$^) -lcrypto

# `make ct` with arm64's own valgrind. The two tiers differ only in MGM.
ct-arm64: CT_VALGRIND = OPENSSL_CONF=conf/openssl.cnf OPENSSL_MODULES=$(ARM64_RELEASE) \
	$(ARM64)/bin/valgrind -q --error-limit=no --leak-check=no
ct-arm64: $(ARM64)/taint
	@GOSTRS_CPU=portable $(CT_VALGRIND) --log-file=$(ARM64)/controls.log $< leaky control hash
	@GOSTRS_CPU=neon $(CT_VALGRIND) $< clean mgm
	@GOSTRS_CPU=pmull $(CT_VALGRIND) $< clean hash cipher mgm key transport

$(ARM64)/evp: benches/evp.c benches/measure.c benches/measure.h | build-arm64
	$(ARM64)/bin/gcc -O2 -Wall -Wextra -pthread -o $@ $(filter %.c,$^) -lcrypto

estimate-arm64: $(ARM64)/evp
	@scripts/need-packages llvm-19
	@benches/estimate-arm64.sh
