#!/usr/bin/env bash
# Time and peak memory at a usual size and at ten times that, for messages, recipients and
# certificates. Linear growth gives at most tenfold; `met` allows twelvefold, for noise.
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

gost_identity gostrs
issue gostrs 2000
certificates=(issued/*)
cms=(openssl cms -binary -inform DER -outform DER)

# Each case takes a size, makes its input, and leaves the command to measure in `command`.

encrypt() {
    head -c "$1MB" /dev/urandom >message
    command=("${cms[@]}" -encrypt -stream -kuznyechik-ctr-acpkm-omac -in message -out sealed gost.crt)
}

decrypt() {
    encrypt "$1"
    quietly on gostrs "${command[@]}"
    command=("${cms[@]}" -decrypt -inkey gost.key -in sealed -out /dev/null)
}

sign() {
    head -c "$1MB" /dev/urandom >message
    command=("${cms[@]}" -sign -signer gost.crt -inkey gost.key -in message -out signature)
}

encrypt_to_many() {
    echo text >message
    command=("${cms[@]}" -encrypt -kuznyechik-ctr-acpkm -in message -out sealed "${certificates[@]:0:$1}")
}

decrypt_among_many() {
    encrypt_to_many "$1"
    quietly on gostrs "${command[@]}"
    command=("${cms[@]}" -decrypt -inkey leaf.key -recip "${certificates[0]}" -in sealed -out /dev/null)
}

verify_many() {
    command=(openssl verify -no-CApath -no-CAstore -CAfile gost.crt "${certificates[@]:0:$1}")
}

load_many() {
    cat "${certificates[@]:0:$1}" >bundle
    command=(openssl verify -no-CApath -no-CAstore -CAfile gost.crt -untrusted bundle "${certificates[0]}")
}

# row WORK CASE SIZE
row() {
    local size ms=() mb=() best _
    for size in "$3" "${3}0"; do
        "$2" "$size"
        best=$(for _ in 1 2 3 4 5; do seconds cpu on gostrs "${command[@]}"; done | sort -n | sed -n 1p)
        ms+=("$(calc %.0f "$best * 1000")")
        mb+=("$(peak_mb gostrs "${command[@]}")")
    done
    local time="${ms[1]} / ${ms[0]}" memory="${mb[1]} / ${mb[0]}"
    echo "| $1 | $3, ${3}0 | ${ms[0]}, ${ms[1]} | $(calc %.1fx "$time") | ${mb[0]}, ${mb[1]} |" \
        "$(calc %.1fx "$memory") | $(verdict "$time <= 12 && $memory <= 12") |"
}

echo '| Work | Sizes | CPU time, ms | Growth | Memory, MB | Growth | Linear |'
echo '|---|--:|--:|--:|--:|--:|---|'
row 'Encrypt a message, MB' encrypt 10
row 'Decrypt a message, MB' decrypt 10
row 'Sign a message, MB' sign 10
row 'Encrypt to recipients' encrypt_to_many 200
row 'Decrypt as one of the recipients' decrypt_among_many 200
row 'Verify certificates' verify_many 200
row 'Load a bundle of certificates' load_many 200
