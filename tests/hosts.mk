# The tests of tests/openssl on Debian's other OpenSSL versions, with one test binary for all.
# `make test-hosts HOSTS=4.0 TESTS=cms` selects hosts, and tests by name.
# Those of `make install` are left out: they use the system's OpenSSL on any host.

HOSTS ?= 3.5 3.6 4.0 no-engine
HOST_DIR = $(CURDIR)/target/hosts/$*

.PHONY: test-hosts hosts-packages

test-hosts: $(HOSTS:%=test-host-%)

hosts-packages: all
	@scripts/need-packages $(TEST_PACKAGES) debian-archive-keyring

get-host-%: hosts-packages
	@scripts/get-host $*

# A module built against the host. The copy spares it the crates that do not depend on OpenSSL.
build-host-%: get-host-%
	@[ -d '$(HOST_DIR)/release' ] || cp -a $(RELEASE) '$(HOST_DIR)/release'
	OPENSSL_DIR='$(HOST_DIR)' $(CARGO) rustc --release --target-dir '$(HOST_DIR)' \
		--lib --crate-type cdylib -- -D warnings

# OpenSSL 3 with ENGINE takes the module that was built for the system's.
OWN_BUILD := 4.0 no-engine
test-host-4.0: build-host-4.0
test-host-no-engine: build-host-no-engine

$(addprefix test-host-,3.5 3.6 $(OWN_BUILD)): test-host-%: get-host-%
	GOSTRS_TEST_HOST=target/hosts/$* \
		GOSTRS_TEST_MODULE=$(if $(filter $*,$(OWN_BUILD)),target/hosts/$*/release,$(RELEASE))/libgostrs.so \
		$(CARGO) test --test openssl -- --quiet --skip install:: $(TESTS)
