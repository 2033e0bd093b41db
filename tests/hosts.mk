# The tests of tests/openssl on Debian's other OpenSSL versions, with one test binary for all.
# `make test-hosts HOSTS=4.0 TESTS=cms` selects hosts, and tests by name.
# Those of `make install` are left out: they use the system's OpenSSL on any host.

HOSTS ?= 3.5 3.6 4.0 no-header no-engine
HOST_DIR = $(CURDIR)/target/hosts/$*
HOST_CARGO = PATH='$(HOST_DIR)/linker':"$$PATH" OPENSSL_DIR='$(HOST_DIR)' \
	$(CARGO) $(1) --release --target-dir '$(HOST_DIR)'

.PHONY: test-hosts

test-hosts: $(HOSTS:%=test-host-%)

get-host-%:
	@scripts/need-packages $(BUILD_PACKAGES) debian-archive-keyring
	@scripts/get-host $*

# The module and the command, built against the host. The copy spares them the crates that do not
# depend on OpenSSL, as long as all packages are built together: `-p` would change their features.
# The host's libssl needs a newer C library than the linker has. A `cc` of its own says so, because
# RUSTFLAGS would build every crate again.
build-host-%: all get-host-%
	@[ -d '$(HOST_DIR)/release' ] || cp -a $(RELEASE) '$(HOST_DIR)/release'
	@mkdir -p '$(HOST_DIR)/linker'
	@printf '#!/bin/sh\nexec gcc -Wl,--allow-shlib-undefined "$$@"\n' >'$(HOST_DIR)/linker/cc'
	@chmod +x '$(HOST_DIR)/linker/cc'
	$(call HOST_CARGO,build)

# `make lint` sees only the code that is built for the system's OpenSSL.
lint-host-%: build-host-%
	$(call HOST_CARGO,clippy) -- -D warnings

# Every OpenSSL 3 takes what was built for the system's. `no-header` shows that a module which was
# built without engine.h still finds the library's ENGINE.
OWN_BUILD := 4.0 no-header
test-host-4.0: build-host-4.0
test-host-no-header: TESTS := $(or $(TESTS),compatibility:: tls::suites::)
test-host-no-header: build-host-no-header

$(addprefix test-host-,3.5 3.6 no-engine $(OWN_BUILD)): test-host-%: all peer-tools get-host-%
	GOSTRS_TEST_HOST=target/hosts/$* \
		GOSTRS_TEST_MODULE=$(if $(filter $*,$(OWN_BUILD)),target/hosts/$*/release,$(RELEASE))/libgostrs.so \
		$(CARGO) test --test openssl -- --quiet --skip install:: $(TESTS)
