# shellcheck shell=bash
# The unit that is shipped, unchanged, under a real systemd.

# The guest's /usr is read-only, so ictus joins a folder of links that is mounted over /usr/bin.
install_binary() {
    mkdir -p /run/usr /run/bin
    mount --bind /usr /run/usr
    ln -s -t /run/bin /run/usr/bin/*
    cp --remove-destination "$(command -v ictus)" /run/bin/ictus
    mount --bind /run/bin /usr/bin
}

property() { systemctl show --value --property "$1" ictus; }

has_restarted() { [[ $(property NRestarts) == "$1" && $(property ActiveState) == active ]]; }

realtime_threads() {
    awk '$41 == 1 { print $2, $40 }' "/proc/$(property MainPID)"/task/*/stat | sort -u | paste -sd,
}

strike_the_chord() {
    ictus ctl start
    wait_for "the chord" is_sounding
}

# A stalled emulator may make the chord too late to be played, so it is asked for again.
is_sounding() {
    sleep 0.5
    [[ $(sounding Synth) == *note* ]] || { ictus ctl seek 1; false; }
}

drive_the_service() {
    record Synth
    systemctl start ictus
    status_has '"name":"synth","connected":true'
    [[ $(stat -c %u "/proc/$(property MainPID)") != 0 ]] || fail "it runs as root"
    expect_equal "real-time threads" "(ictus-midi-out) 80,(ictus-scheduler) 70" "$(realtime_threads)"
    grep -Eq '^VmLck:\s+[1-9]' "/proc/$(property MainPID)/status"
    setpriv --reuid nobody --regid nogroup --groups audio env -u XDG_RUNTIME_DIR ictus ctl status >/dev/null
    systemctl reload ictus

    strike_the_chord
    kill -KILL "$(property MainPID)"
    wait_for "a restart" has_restarted 1
    expect_equal "left sounding after SIGKILL" "" "$(sounding Synth)"

    strike_the_chord
    kill -STOP "$(property MainPID)"
    wait_for "the watchdog" has_restarted 2
    expect_equal "left sounding after the watchdog" "" "$(sounding Synth)"

    strike_the_chord
    sleep 12
    has_restarted 2 || fail "the watchdog struck a healthy daemon"
    systemctl stop ictus
    expect_equal "the result" success "$(property Result)"
    wait_for "silence after a stop" is_silent Synth
}

fail_once_on_a_typo() {
    local before
    before=$(count Synth .)
    sed -i 's/^song/snog/' /etc/ictus/ictus.toml
    if systemctl start ictus; then fail "it started with a typo"; fi
    sleep 3
    expect_equal "the state after a typo" "failed 78" "$(property ActiveState) $(property ExecMainStatus)"
    expect_equal "reports of the typo" 1 "$(grep -c 'ictus.toml:1:1' /run/driver.log)"
    expect_equal "messages sent" "$before" "$(count Synth .)"
}

# with_the_service FILE FUNCTION...: calls functions of a test file beside a systemd with the unit.
with_the_service() {
    trap 'rm -r /etc/ictus' EXIT
    cat >drive <<'DRIVE'
set -euo pipefail
trap 'echo "line $LINENO: $BASH_COMMAND failed"' ERR
set -E
source "$TESTS/../rig/helpers.sh"
source "$TESTS/$1"
for step in "${@:2}"; do "$step"; done
DRIVE
    systemd-sysusers "$CONFIG/ictus.sysusers"
    export -f install_binary
    # shellcheck disable=SC2016 # The inner shell expands these.
    unshare --mount bash -ec 'install_binary
        under-systemd "$CONFIG/ictus.service" -- env TESTS="$TESTS" bash drive "$@"' - "$@"
}

test_the_service_plays_in_real_time_returns_silent_from_a_crash_and_fails_once_on_a_typo() {
    mkdir /etc/ictus
    printf 'song = "song.toml"\n[output.synth]\n[audio]\ndevice = "none"\n' >/etc/ictus/ictus.toml
    printf '[[track]]\nout = "synth"\nnotes = "[c4,e4,g4]"\ncycle = "1000"\ncc.64 = 127\n' >/etc/ictus/song.toml
    with_the_service service.sh drive_the_service fail_once_on_a_typo
}
