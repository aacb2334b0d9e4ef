# shellcheck shell=bash
# rig: debug
# A fault in ictus itself.

# panic_in_mid_chord THREAD
panic_in_mid_chord() {
    printf '[[track]]\nout = "synth"\nnotes = "[c4,e4,g4]"\ncycle = "100"\ncc.64 = 127\n' >song.toml
    printf 'autoplay = true\n[output.synth]\nclock = true\n' >ictus.toml
    record Synth
    ICTUS_INJECT_FAULT=fault start_daemon song.toml --config ictus.toml
    wait_for "the chord" heard Synth '^90' 3
    echo "panic $1" >fault
    ictus ctl tempo 100 || true
    if wait "${daemon:?}"; then fail "it ended as if all were well"; fi
    stop_recording Synth
    grep -q "thread '$1'.* panicked" daemon.log
    expect_equal "left sounding" "" "$(sounding Synth)"
    expect_equal "the last word on the transport" fc "$(messages Synth '^f[abc]' | tail -n 1)"
}

test_a_panic_of_the_scheduler_releases_the_notes() { panic_in_mid_chord ictus-scheduler; }

test_a_panic_of_the_control_thread_releases_the_notes() { panic_in_mid_chord main; }
