#!/usr/bin/env bash
# Verifying PDFs against pyHanko on the same files, and the peak memory on a large scan.
# Usage: pdf.sh [MEGABYTES]
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

megabytes=${1:-200}
ours=("$root/target/release/gostrs" verify --trust root.cer)
pyhanko=("$root/target/tools/python/bin/python" -W ignore "$root/tests/openssl/documents/pdf_cases.py")

# best COMMAND...: prints the least of three wall times.
best() {
    local _
    for _ in 1 2 3; do seconds wall "$@"; done | sort -n | sed -n 1p
}

# race WORK FILE...: each side checks all the files in one process, and must find them valid.
race() {
    local our_time their_time ratio
    our_time=$(best "${ours[@]}" "${@:2}")
    their_time=$(best "${pyhanko[@]}" judge "${@:2}")
    [[ $(grep -c ' 0$' log) == $(($# - 1)) ]] || die "pyHanko refuses a file: $(<log)"
    ratio="$their_time / $our_time"
    echo "| $1 | $(calc %.3f "$our_time") | $(calc %.3f "$their_time") | $(calc %.1fx "$ratio") | 10x: $(verdict "$ratio >= 10") |"
}

echo "| Verify | \`gostrs\`, s | pyHanko, s | Ratio | Target |"
echo '|---|--:|--:|--:|---|'
quietly "${pyhanko[@]}" seeded 60
mapfile -t valid < <(sed -n 's/ 0$//p' log)
race 'One small PDF' "${valid[0]}"
race "${#valid[@]} small PDFs, most with later revisions" "${valid[@]}"
quietly "${pyhanko[@]}" scan "$megabytes"
race "A scan of $megabytes MB, signed twice" scan.pdf
peak=$(peak_mb host "${ours[@]}" scan.pdf)
echo
echo "Peak memory on the scan: $peak MB. Under 100 MB: $(verdict "$peak < 100")."
