#!/usr/bin/env bash
# XML signatures: the gostrs command against Apache Santuario with Bouncy Castle on small messages,
# and its time and memory on large ones.
# Usage: xml.sh speed | growth
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

gostrs=${GOSTRS:-$root/target/release/gostrs}
readonly COUNT=2000 WARM_SECONDS=${WARM_SECONDS:-10}

# santuario: runs the jobs on the standard input, and prints the answer to each.
santuario() {
    local jars
    jars=$(printf '/usr/share/java/%s.jar:' xmlsec bcprov bcpkix bcutil woodstox-core stax2-api \
        commons-codec slf4j-api slf4j-nop)
    java -Dfile.encoding=UTF-8 -cp "$jars" "$root/documents/tests/peers/Santuario.java"
}

# each COMMAND...: the least CPU time of three runs, in microseconds for each of COUNT messages.
each() {
    local best _
    best=$(for _ in 1 2 3; do seconds cpu "$@"; done | sort -n | sed -n 1p)
    calc %f "$best * 1e6 / $COUNT"
}

row() {
    [[ $3 =~ ^[0-9.]+$ ]] || die "Santuario: $3"
    echo "| $1 | $(calc %.0f "$2") | $(calc %.0f "$3") | $(calc %.1fx "$3 / $2") | 3x: $(verdict "$3 / $2 >= 3") |"
}

# Santuario's time is that of its best batch in a warm JVM, and it builds no path. Ours includes
# starting the process, the path, and the report.
speed() {
    local kinds=(enveloped smev3 wss xades) kind message i theirs
    cp "$root"/documents/tests/data/{smev3,housing}.xml .
    for kind in "${kinds[@]}"; do
        [[ $kind == smev3 ]] && message=$(<smev3.xml) || message=$(<housing.xml)
        mkdir "$kind"
        for ((i = 0; i < COUNT; i++)); do echo "${message/>1000</>$i<}" >"$kind/$i"; done
    done
    mapfile -t theirs < <(for kind in "${kinds[@]}"; do
        echo "time $WARM_SECONDS sign $kind key.pem $kind/0 $kind.xml"
        echo "time $WARM_SECONDS verify $kind.xml"
    done | santuario)
    echo "| One small message | \`gostrs\`, µs | Santuario, µs | Ratio | Target |"
    echo '|---|--:|--:|--:|---|'
    for i in "${!kinds[@]}"; do
        kind=${kinds[i]}
        row "Sign \`$kind\`" "$(each "$gostrs" sign "$kind"/* --xml "$kind" --key key.pem --force)" "${theirs[2 * i]}"
        row "Verify \`$kind\`" "$(each "$gostrs" verify "$kind"/*.xml --trust key.crt)" "${theirs[2 * i + 1]}"
    done
}

# large MEGABYTES ITEM: a SMEV 3 request of about that size, which is mostly this item repeated.
large() {
    local message
    message=$(<"$root/documents/tests/data/smev3.xml")
    echo "${message%%1000*}"
    awk -v item="$2" -v size="$1" 'BEGIN { for (n = 0; n < size * 1e6; n += length(item)) printf "%s", item }'
    echo "${message#*1000}"
}

growth() {
    local item size job cpu peak
    echo '| Content | MB | Job | CPU, s | Peak, in sizes of the file | At most 8 |'
    echo '|---|--:|---|--:|--:|---|'
    for item in '<row n="1"><a>12</a><b>345</b></row>' '<a/>'; do
        for size in 25 50; do
            large "$size" "$item" >large.xml
            for job in 'sign large.xml --xml smev3 --key key.pem --force' 'verify large.xml.signed.xml --trust key.crt'; do
                read -ra arguments <<<"$job"
                quietly /usr/bin/time -o used -f '%U %M' "$gostrs" "${arguments[@]}"
                read -r cpu peak <used
                peak=$(calc %.1f "$peak * 1024 / $(wc -c <large.xml)")
                echo "| \`$item\` | $size | ${job%% *} | $cpu | $peak | $(verdict "$peak <= 8") |"
            done
        done
    done
}

[[ $(santuario <<<'key 256 key.pem') == ok ]] || die 'Santuario made no key'
sed -n '/BEGIN CERTIFICATE/,$p' key.pem >key.crt
case ${1-} in
speed | growth) "$1" ;;
*) die 'expected speed or growth' ;;
esac
