# The AVX-512 tier without the processor, in the Bochs emulator. scripts/get-bochs fetches it.

BOCHS := target/bochs

.PHONY: test-avx512 ct-avx512 bochs

bochs:
	@scripts/need-packages $(BUILD_PACKAGES) debian-archive-keyring cpio xorriso
	@scripts/get-bochs

test-avx512: bochs
	@built=$$($(CARGO) test --release -p gostrs --lib --no-run --message-format json-render-diagnostics) && \
		tests/avx512/unit "$$(printf '%s\n' "$$built" | sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')"

$(BOCHS)/trace: tests/ct/trace.c tests/ct/cases.c tests/ct/cases.h tests/avx512/marker.c | bochs
	$(CC) -O2 -Wall -Wextra -pthread -o $@ $(filter %.c,$^) -lcrypto

ct-avx512: all $(BOCHS)/trace
	@tests/avx512/ct
