#!/usr/bin/env bash
# Full GOST handshakes from curl against two nginx workers. Fails if one handshake fails, or if
# the workers' memory grows after the first tenth. Usage: handshakes.sh [COUNT]
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

step=$((${1:-20000} / 10))
# The smallest block of malloc, leaked once a handshake, comes to over 500 kB in a default run.
readonly FLAT_KB=256

workers() {
    pgrep -P "$(<nginx-gostrs/pid)"
}

private_kb() {
    local pid
    for pid in $(workers); do cat "/proc/$pid/status"; done | awk '/^RssAnon:/ { sum += $2 } END { print sum }'
}

gost_identity gostrs
serve gostrs 2

echo '| Handshakes | Workers'"'"' private memory, kB |'
echo '|--:|--:|'
for tenth in {1..10}; do
    fetch gostrs "ok?[1-$step]" --parallel --parallel-immediate --parallel-max 4 --no-progress-meter \
        -w '%{http_code} %{num_connects}\n' >answers
    [[ $(grep -cx '204 1' answers) == "$step" ]] || die "not every request took its own handshake"
    memory=$(private_kb)
    ((tenth > 1)) || first_memory=$memory first_workers=$(workers)
    echo "| $((tenth * step)) | $memory |"
done

[[ $(workers) == "$first_workers" && ! -s nginx-gostrs/errors ]] ||
    die "nginx lost a worker or logged an error: $(head nginx-gostrs/errors)"
echo
echo "No failure. Growth after the first $step: $((memory - first_memory)) kB; flat means at most $FLAT_KB kB."
((memory - first_memory <= FLAT_KB)) || die "the workers' memory grew"
