# shellcheck shell=bash
# What the benchmark scripts share. They run in a scratch directory that is removed at the end.
set -euo pipefail
shopt -s inherit_errexit

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export LC_ALL=C PATH=$PATH:/usr/sbin:$root/target/tools/usr/sbin
scratch=$(mktemp -d)
declare -A port

clean_up() {
    local file
    for file in "$scratch"/nginx-*/pid; do
        [[ ! -f $file ]] || kill "$(<"$file")" || true
    done
    rm -rf "$scratch"
}
trap clean_up EXIT
cd "$scratch"

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# on SIDE COMMAND...: runs a command on `host` (OpenSSL alone), `engine`, `gostrs` or one tier.
on() {
    local side=$1
    shift
    case $side in
    host) OPENSSL_CONF=/dev/null "$@" ;;
    engine) OPENSSL_CONF=$root/benches/engine.cnf "$@" ;;
    gostrs) OPENSSL_CONF=$root/conf/openssl.cnf OPENSSL_MODULES=$root/target/release "$@" ;;
    *) GOSTRS_CPU=$side on gostrs "$@" ;;
    esac
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    "$@" >log 2>&1 || die "$* failed: $(tail -n 20 log)"
}

# calc FORMAT EXPRESSION
calc() {
    awk "BEGIN { printf \"$1\n\", ($2) }"
}

# verdict CONDITION
verdict() {
    awk "BEGIN { print ($1) ? \"met\" : \"**missed**\" }"
}

# seconds wall|cpu COMMAND...: prints how long the command takes.
seconds() {
    local TIMEFORMAT='%3U + %3S'
    [[ $1 == cpu ]] || TIMEFORMAT=%3R
    { time quietly "${@:2}" 2>&3; } 3>&2 2>taken
    calc %f "$(<taken)"
}

# peak_mb SIDE COMMAND...: prints the command's largest resident size.
peak_mb() {
    quietly on "$1" /usr/bin/time -o peak -f %M "${@:2}"
    calc %.1f "$(<peak) * 1024 / 1e6"
}

# self_signed SIDE NAME KEY_OPTIONS...: makes NAME.key and NAME.crt for 127.0.0.1.
self_signed() {
    quietly on "$1" openssl req -x509 -config /dev/null -nodes -subj "/CN=$2" -days 2 \
        -addext basicConstraints=critical,CA:true -addext subjectAltName=IP:127.0.0.1 \
        -keyout "$2.key" -out "$2.crt" "${@:3}"
}

# gost_identity SIDE: makes gost.key and gost.crt.
gost_identity() {
    self_signed "$1" gost -newkey gost2012_256 -pkeyopt paramset:A
}

# issue SIDE COUNT: has gost.crt issue certificates into issued/, all for the key leaf.key.
issue() {
    local requests=() i
    mkdir issued
    touch index
    printf '%s\n' '[ca]' 'default_ca = ca' 'database = index' 'serial = serial' 'policy = policy' \
        'unique_subject = no' '[policy]' 'commonName = supplied' >ca.cnf
    quietly on "$1" openssl req -new -config /dev/null -nodes -subj /CN=leaf \
        -newkey gost2012_256 -pkeyopt paramset:A -keyout leaf.key -out leaf.csr
    for ((i = 0; i < $2; i++)); do requests+=(leaf.csr); done
    quietly on "$1" openssl ca -batch -config ca.cnf -rand_serial -notext -days 2 -outdir issued \
        -md md_gost12_256 -cert gost.crt -keyfile gost.key -infiles "${requests[@]}"
}

readonly SUITE=GOST2012-KUZNYECHIK-KUZNYECHIKOMAC

# serve SIDE WORKERS: starts nginx on a free loopback port, serving www/ with gost.crt.
# Every request takes a new connection and a full handshake.
serve() {
    local home=$scratch/nginx-$1 _
    mkdir -p "$home" www
    chmod a+rx . www
    for _ in 1 2 3; do
        port[$1]=$((20000 + RANDOM % 10000))
        cat >"$home/conf" <<EOF
worker_processes $2;
pid pid;
events {}
http {
    access_log off;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    keepalive_timeout 0;
    server {
        listen 127.0.0.1:${port[$1]} ssl;
        ssl_certificate ../gost.crt;
        ssl_certificate_key ../gost.key;
        ssl_protocols TLSv1.2;
        ssl_ciphers $SUITE;
        ssl_session_tickets off;
        root ../www;
        location = /ok { return 204; }
    }
}
EOF
        on "$1" nginx -p "$home" -c conf -e errors 2>log && return
    done
    die "nginx did not start on $1: $(<log)"
}

# fetch SIDE PATH CURL_OPTIONS...: curl against the same side's nginx, dropping the body.
fetch() {
    on "$1" curl -q -sS --fail --fail-early --noproxy '*' --max-time 60 --no-sessionid \
        --cacert gost.crt --ciphers $SUITE -o /dev/null "${@:3}" "https://127.0.0.1:${port[$1]}/$2"
}
