#!/usr/bin/env bash
# The gostrs command against `openssl cms` with the gostrs module, and its peak memory.
# Usage: documents.sh speed | cores | store | memory [MEGABYTES]
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

gostrs=$root/target/release/gostrs
gost_identity gostrs
issue gostrs 1
cp issued/* leaf.crt
key=(--key leaf.key --cert leaf.crt)

# race WORK TARGET OURS THEIRS: runs two functions in turns, and compares their best wall times.
race() {
    local ours=() theirs=() _
    for _ in 1 2 3 4 5; do
        rm -f opened
        ours+=("$(seconds wall "$3")")
        rm -f opened
        theirs+=("$(seconds wall on gostrs "$4")")
    done
    local a b
    a=$(printf '%s\n' "${ours[@]}" | sort -n | sed -n 1p)
    b=$(printf '%s\n' "${theirs[@]}" | sort -n | sed -n 1p)
    echo "| $1 | $(calc %.2f "$a") | $(calc %.2f "$b") | $(calc %.2fx "$b / $a") | ${2}x: $(verdict "$b / $a >= $2") |"
}

our_decrypt() { "$gostrs" decrypt sealed --key leaf.key --out opened; }
their_decrypt() { openssl cms -decrypt -binary -inform DER -in sealed -inkey leaf.key -out opened; }
our_verify() { "$gostrs" verify --trust gost.crt "${documents[@]}"; }
their_verify() {
    local name
    for name in "${documents[@]}"; do
        openssl cms -verify -binary -inform DER -in "$name.sig" -content "$name" -out /dev/null \
            -CAfile gost.crt -no-CApath -no-CAstore -purpose any || return
    done
}

speed() {
    echo "| Work | \`gostrs\`, s | \`openssl cms\`, s | Ratio | Target |"
    echo '|---|--:|--:|--:|---|'
    head -c 200MB /dev/urandom >message
    local row cipher name documents=(document-{1..1000})
    for row in kuznyechik-ctr-acpkm:3 kuznyechik-ctr-acpkm-omac:1.7; do
        cipher=${row%:*}
        quietly "$gostrs" encrypt message --to leaf.crt --cipher "$cipher" --out sealed --force
        race "Decrypt 200 MB to a file, \`$cipher\`" "${row#*:}" our_decrypt their_decrypt
        quietly cmp opened message
    done
    for name in "${documents[@]}"; do echo "$name" >"$name"; done
    quietly "$gostrs" sign "${documents[@]}" "${key[@]}"
    race 'Verify 1,000 signatures of one signer' 10 our_verify their_verify
}

# on_cores LIST ARGUMENTS...: the best wall time of five runs of the command on these cores.
on_cores() {
    local _
    for _ in 1 2 3 4 5; do
        [[ $2 != sign ]] || find . -name '*.sig' -delete
        seconds wall taskset -c "$1" "$gostrs" "${@:2}"
    done | sort -n | sed -n 1p
}

# Many small files on a RAM disk, on one core and on two.
cores() {
    local folder name words job one two mb documents=({1..10000})
    folder=$(mktemp -d -p /dev/shm)
    trap 'rm -rf "$folder"; clean_up' EXIT
    cp leaf.key leaf.crt gost.crt "$folder"
    cd "$folder"
    for name in "${documents[@]}"; do echo "$name" >"$name"; done
    echo '| 10,000 small files | One core, s | Two cores, s | Ratio | Target |'
    echo '|---|--:|--:|--:|---|'
    for words in "sign ${key[*]}" 'verify --trust gost.crt'; do
        read -ra job <<<"$words"
        one=$(on_cores 0 "${job[@]}" "${documents[@]}")
        two=$(on_cores 0,1 "${job[@]}" "${documents[@]}")
        echo "| \`${job[0]}\` | $(calc %.2f "$one") | $(calc %.2f "$two") | $(calc %.2fx "$one / $two") | 1.7x: $(verdict "$one / $two >= 1.7") |"
    done
    watched json verify --json --trust gost.crt "${documents[@]}" >/dev/null
    mb=$(calc %.1f "$(<json.peak) * 1024 / 1e6")
    echo
    echo "\`verify --json\` on them peaks at $mb MB. Under 40 MB: $(verdict "$mb < 40")."
    rm -rf "$folder"
    trap clean_up EXIT
}

verify_with() { XDG_CONFIG_HOME=$PWD/$1 "$gostrs" verify message --trust gost.crt; }

# What a store of 2,400 CAs adds to one check. Their certificates are as long as the real ones.
store() {
    local requests=() none=() full=() _ a b
    printf '%s\n' 'basicConstraints = CA:true' "nsComment = $(printf %01500d 0)" >ca.ext
    for _ in {1..2400}; do requests+=(leaf.csr); done
    mkdir authorities
    quietly on gostrs openssl ca -batch -config ca.cnf -rand_serial -notext -days 2 -outdir authorities \
        -extfile ca.ext -md md_gost12_256 -cert gost.crt -keyfile gost.key -infiles "${requests[@]}"
    XDG_CONFIG_HOME=$PWD/full quietly "$gostrs" trust add gost.crt
    XDG_CONFIG_HOME=$PWD/full "$gostrs" trust update --from authorities >kept
    grep -q 'kept: 2400,' kept || die "the store is not full: $(<kept)"
    echo text >message
    quietly "$gostrs" sign message "${key[@]}" --force
    for _ in {1..20}; do
        none+=("$(seconds wall verify_with none)")
        full+=("$(seconds wall verify_with full)")
    done
    a=$(printf '%s\n' "${none[@]}" | sort -n | sed -n 1p)
    b=$(printf '%s\n' "${full[@]}" | sort -n | sed -n 1p)
    echo '| Work | No store, ms | 2,400 CAs, ms | At most 20 ms more |'
    echo '|---|--:|--:|---|'
    echo "| Verify one signature | $(calc %.0f "$a * 1000") | $(calc %.0f "$b * 1000") | $(verdict "$b - $a <= 0.02") |"
}

# watched ROW ARGUMENTS...: runs the command, and leaves its peak size in the file ROW.peak.
watched() {
    /usr/bin/time -o "$1.peak" -f %M "$gostrs" "${@:2}" 2>"$1.log" || die "$1 failed: $(<"$1.log")"
}

# The jobs run side by side, which does not change their sizes.
memory() {
    local jobs=() job row mb
    truncate -s "$1MB" message
    { watched sign sign message "${key[@]}" && watched verify verify message --trust gost.crt >/dev/null; } &
    jobs+=($!)
    watched 'sign --attached' sign message "${key[@]}" --attached --out - |
        watched 'verify --out' verify - --trust gost.crt --out - | cmp - message &
    jobs+=($!)
    watched encrypt encrypt message --to leaf.crt --out - |
        watched decrypt decrypt - --key leaf.key | cmp - message &
    for job in "${jobs[@]}" $!; do wait "$job"; done
    echo "| $1 MB through \`gostrs\` | Peak, MB | Under 40 MB |"
    echo '|---|--:|---|'
    for row in sign verify 'sign --attached' 'verify --out' encrypt decrypt; do
        mb=$(calc %.1f "$(<"$row.peak") * 1024 / 1e6")
        echo "| \`$row\` | $mb | $(verdict "$mb < 40") |"
    done
}

case ${1-} in
speed) speed ;;
store) store ;;
cores) cores ;;
memory) memory "${2:-5000}" ;;
*) die 'expected speed, store, cores or memory' ;;
esac
