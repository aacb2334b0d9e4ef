# shellcheck shell=bash
# What tests and benchmarks can call in the guest.

# Moves into the guest's own memory, since waiting for a shared folder makes steady time leap.
settle_in() {
    cp -r . /tmp/ictus
    chmod -R a+rX /tmp/ictus
    export PATH=/tmp/ictus/bin:$PATH CONFIG=/tmp/ictus/config TESTS=/tmp/ictus/rig-tests
    cd /tmp || exit
    ictus ports >/dev/null 2>&1
}

fail() { echo "$*" >&2; exit 1; }

# expect_equal WHAT EXPECTED ACTUAL
expect_equal() { [[ $2 == "$3" ]] || fail "$1: expected '$2', found '$3'"; }

# expect_below WHAT LIMIT ACTUAL
expect_below() {
    awk -v limit="$2" -v actual="$3" 'BEGIN { exit !(actual != "" && actual + 0 < limit + 0) }' ||
        fail "$1: expected under $2, found '$3'"
}

# wait_for WHAT COMMAND...: counts attempts, not seconds, so that a slow machine gets longer.
wait_for() {
    local attempt
    for ((attempt = 0; attempt < 1200; attempt++)); do
        "${@:2}" && return
        sleep 0.05
    done
    fail "gave up waiting for $1"
}

# Starting or ending a program waits on the shared /usr, and an idle guest leaps to its next timer.
# So what times such things goes between these two.
forbid_leaps() {
    while :; do :; done &
    busy=$!
    chrt --idle --pid 0 $busy
}

allow_leaps() { kill "$busy"; }

is_gone() { [[ $(cut -d' ' -f3 "/proc/$1/stat" 2>/dev/null) != [A-Y] ]]; }

# record NAME [SOURCE]: a port called NAME, whose messages go to NAME.log as they come.
record() { listen "$1" "$1.log" "${@:2}" >"$1.pid"; }

stop_recording() {
    kill "$(<"$1.pid")"
    wait_for "the end of $1.log" is_gone "$(<"$1.pid")"
}

# messages NAME [REGEX]: the recorded messages in hex, without their times.
messages() { cut -d' ' -f2- "$1.log" | grep -E "${2-}" || true; }

# count NAME REGEX
count() { messages "$1" "$2" | wc -l; }

# heard NAME REGEX [TIMES]
heard() { (($(count "$1" "$2") >= ${3:-1})); }

# sounding NAME: the notes, pedals and bends left on in a synth that ignores All Notes Off.
sounding() {
    awk '{ kind = substr($2, 1, 1); channel = substr($2, 2, 1) }
        kind == "8" || kind == "9" { on["note " channel " " $3] = kind == "9" && $4 != "00" }
        kind == "b" && $3 == "40" { on["pedal " channel] = $4 ~ /^[4-7]/ }
        kind == "e" { on["bend " channel] = ($3 $4) != "0040" }
        END { for (what in on) if (on[what]) print what }' "$1.log" | sort
}

# worst_error LOG STEP [STATUS]: in µs, from an even grid.
worst_error() { "$TESTS/../rig/jitter" --each "$@" | sort -g | tail -n 1; }

is_silent() { [[ -z $(sounding "$1") ]]; }

# start_daemon ARGUMENT...: returns once it answers. Its process id is $daemon.
start_daemon() {
    export ICTUS_SOCKET=$PWD/ictus.sock
    ictus daemon "$@" >>daemon.log 2>&1 &
    daemon=$!
    wait_for "the daemon" daemon_answers
}

daemon_answers() {
    ! is_gone "$daemon" || fail "the daemon has ended"
    status_has '"ok":true'
}

stop_daemon() {
    kill "$daemon"
    wait "$daemon" || fail "the daemon ended with status $?"
}

status_has() { [[ $(ictus ctl --json status 2>/dev/null) == *"$1"* ]]; }

# plug SLOT NAME [SERIAL]
plug() { usb-synth plug "$@"; }

unplug() { usb-synth unplug "$1"; }
