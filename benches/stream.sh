#!/usr/bin/env bash
# The peak memory of `openssl cms` on a large file, with gostrs and with the host's own
# algorithms. Usage: stream.sh [MEGABYTES]
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

megabytes=${1:-1000}
truncate -s "${megabytes}MB" message
gost_identity gostrs
self_signed host ecdsa -newkey ec -pkeyopt ec_paramgen_curve:P-256
cms=(openssl cms -binary -outform DER -out /dev/null)

# row WORK GOSTRS_MB HOST_MB
row() {
    echo "| $1 | $2 | $3 | $(calc %.1f "$2 - $3") | $(verdict "$2 - $3 <= 20") |"
}

echo "| $megabytes MB through \`openssl cms\` | gostrs, MB | AES or ECDSA, MB | More | Within 20 MB |"
echo '|---|--:|--:|--:|---|'
host=$(peak_mb host "${cms[@]}" -encrypt -stream -aes-256-cbc -in message ecdsa.crt)
for cipher in kuznyechik-ctr-acpkm kuznyechik-ctr-acpkm-omac magma-ctr-acpkm; do
    ours=$(peak_mb gostrs "${cms[@]}" -encrypt -stream "-$cipher" -in message gost.crt)
    row "\`-encrypt -stream -$cipher\`" "$ours" "$host"
done
host=$(peak_mb host "${cms[@]}" -sign -signer ecdsa.crt -inkey ecdsa.key -in message)
ours=$(peak_mb gostrs "${cms[@]}" -sign -signer gost.crt -inkey gost.key -in message)
row "\`-sign\`, detached" "$ours" "$host"

# OpenSSL reads a whole envelope into memory before it decrypts, so this takes a tenth of the size.
decrypting() {
    quietly on "$1" openssl cms -encrypt -binary -stream "-$3" -outform DER -in message -out sealed "$2.crt"
    peak_mb "$1" "${cms[@]}" -decrypt -inform DER -inkey "$2.key" -in sealed
}
truncate -s "${megabytes}00KB" message
host=$(decrypting host ecdsa aes-256-cbc)
ours=$(decrypting gostrs gost kuznyechik-ctr-acpkm)
row "\`-decrypt\`, a tenth of the size" "$ours" "$host"
