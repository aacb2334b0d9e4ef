# shellcheck shell=bash
# rig: steady
# Software synths, with Debian's FluidSynth for one, and Linux's limits.

# start_fluidsynth LOG: it logs each event that it gets. Its process id is $fluidsynth.
start_fluidsynth() {
    stdbuf -oL fluidsynth --server --no-shell --dump --midi-driver alsa_seq --audio-driver file \
        -o audio.file.name=/dev/null -o audio.file.type=raw --sample-rate 8000 --reverb 0 --chorus 0 \
        -o synth.polyphony=8 /usr/share/sounds/sf2/TimGM6mb.sf2 >"$1" 2>&1 &
    fluidsynth=$!
    wait_for "FluidSynth's port" grep -q "Synth input port ($fluidsynth:" /proc/asound/seq/clients
}

# logged LOG EVENT [TIMES]
logged() { (($(grep -c "^event_pre_$2" "$1") >= ${3:-1})); }

test_a_restarted_fluidsynth_gets_its_state_and_plays_on() {
    printf '[[track]]\nout = "fluid"\nprogram = 38\ncc.7 = 90\ncycle = "100"\nnotes = "c3*400"\n' >song.toml
    start_fluidsynth before.log
    start_daemon song.toml
    ictus ctl start
    wait_for "the first notes" logged before.log noteon 2
    kill -KILL "$fluidsynth"
    wait_for "the loss to show" status_has '"connected":false'
    start_fluidsynth after.log
    wait_for "notes after the restart" logged after.log noteon 2
    expect_equal "patch, volume and note" "prog 0 38,cc 0 7 90,noteon 0 48 100" \
        "$(sed -En 's/^event_pre_(prog.*|cc 0 7 .*|noteon.*)/\1/p' after.log | sed -n 1,3p | paste -sd,)"
}

test_960_notes_at_once_all_reach_fluidsynth() {
    local channel out
    printf 'bars = 1\n' >song.toml
    for channel in {1..16}; do
        printf '[[track]]\nchannel = %d\nnotes = "[%s]"\n' "$channel" "$(seq -s, 30 89)"
    done >>song.toml
    printf '[output.direct]\nport = "fluid"\n[output.offered]\nvirtual = true\n' >ictus.toml
    start_fluidsynth fluid.log
    local sent=0
    for out in direct offered; do
        sed "s/^channel/out = \"$out\"\n&/" song.toml >$out.toml
        start_daemon $out.toml --config ictus.toml
        aconnect "ictus offered" "FLUID Synth"
        ictus ctl start
        sent=$((sent + 960))
        wait_for "the note-offs of $out" logged fluid.log noteoff $sent
        expect_equal "note-ons by way of $out" $sent "$(grep -c '^event_pre_noteon' fluid.log)"
        stop_daemon
    done
}

test_a_start_releases_what_a_killed_daemon_left_on_a_port_of_its_song() {
    printf '[[track]]\nout = "synth"\nnotes = "[c4,e4]"\ncycle = "100"\ncc.64 = 127\n' >song.toml
    record Synth
    local rescue
    for rescue in start_daemon "ictus silence --after signal"; do
        ictus play song.toml --socket killed.sock >/dev/null &
        wait_for "the chord" eval '! is_silent Synth'
        sleep 0.1
        kill -KILL $!
        wait $! || true
        $rescue
        wait_for "the release by $rescue" is_silent Synth
    done
    stop_daemon
    start_daemon
    expect_equal "starts that silenced it" 2 "$(grep -c 'killed ictus' daemon.log)"
}

test_under_a_real_time_limit_of_70_the_threads_take_what_it_allows() {
    printf '[output.synth]\n[input.keys]\nvirtual = true\n' >ictus.toml
    export ICTUS_SOCKET=$PWD/ictus.sock
    prlimit --rtprio=70 setpriv --bounding-set -sys_nice ictus daemon --config ictus.toml 2>daemon.log &
    daemon=$!
    wait_for "the daemon" daemon_answers
    expect_equal "real-time threads" "(ictus-midi-in) 69,(ictus-midi-out) 70,(ictus-scheduler) 67" \
        "$(awk '$41 == 1 { print $2, $40 }' "/proc/$daemon"/task/*/stat | sort | paste -sd,)"
}
