# The benchmarks. `make bench ROWS=streebog ROUNDS=20` selects rows by a pattern on their names.

BENCH := target/bench
BENCH_PACKAGES := $(DEMO_PACKAGES) libengine-gost-openssl libgcrypt20-dev nettle-dev time procps \
	valgrind ca-certificates
BENCH_PROGRAMS := $(addprefix $(BENCH)/,evp startup parsing libgcrypt nettle)

$(BENCH)/evp $(BENCH)/parsing: LDLIBS = -lcrypto
$(BENCH)/startup: LDLIBS = -lssl -lcrypto
$(BENCH)/libgcrypt: LDLIBS = -lgcrypt
$(BENCH)/nettle: LDLIBS = -lhogweed -lnettle -lgmp

$(BENCH_PROGRAMS): $(BENCH)/%: benches/%.c benches/measure.c benches/measure.h | bench-packages
	@mkdir -p $(@D)
	$(CC) -O2 -Wall -Wextra -pthread -o $@ $(filter %.c,$^) $(LDLIBS)

$(BENCH)/rustcrypto: benches/rustcrypto.rs Cargo.lock | all
	@mkdir -p $(@D)
	$(CARGO) build --release --example rustcrypto
	cp $(RELEASE)/examples/rustcrypto $@

.PHONY: bench bench-documents bench-pdf bench-xml bench-parsing bench-stream bench-handshakes bench-growth bench-packages

bench-packages: all
	@scripts/need-packages $(BENCH_PACKAGES)

bench: $(BENCH_PROGRAMS) $(BENCH)/rustcrypto
	@benches/compare.sh "$$ROWS" "$$ROUNDS"
	@[ -n "$$ROWS" ] || { echo; benches/documents.sh speed; echo; benches/documents.sh cores; }
	@[ -n "$$ROWS" ] || { echo; $(MAKE) --no-print-directory bench-pdf; }
	@[ -n "$$ROWS" ] || { echo; $(MAKE) --no-print-directory bench-xml; }
	@[ -n "$$ROWS" ] || benches/parsing.sh

bench-pdf: bench-packages
	@scripts/need-python tests/requirements.txt
	@benches/pdf.sh

bench-xml: bench-packages
	@scripts/need-packages $(SANTUARIO_PACKAGES)
	@benches/xml.sh speed && echo && benches/xml.sh growth

bench-parsing: $(BENCH)/parsing
	@benches/parsing.sh

bench-stream bench-handshakes bench-growth: bench-%: bench-packages
	@benches/$*.sh

bench-documents: bench-packages
	@benches/documents.sh speed && echo && benches/documents.sh cores && echo && benches/documents.sh store && echo && benches/documents.sh memory
