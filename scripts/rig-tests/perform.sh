# shellcheck shell=bash
# rig: steady
# A performance from the socket, an editor, OSC and a pad controller.

# write_song TITLE NOTES: saves as editors do, by renaming over the old file. Its tracks reach one
# port by two names.
write_song() {
    cat >song.new <<SONG
title = "$1"
tempo = 200
[[track]]
name = "bass"
out = "synth"
program = 38
notes = "$2"
cc.74 = "20 90"
[[track]]
name = "lead"
out = "recorder"
channel = 2
meter = "5/8"
notes = "c5 e5? g5 [b5 c6]"
[[section]]
name = "verse"
bars = 2
hold = true
[[section]]
name = "chorus"
bars = 2
hold = true
track.lead.notes = "<f5 a5>*3"
SONG
    mv song.new song.toml
}

write_pads_config() {
    cat >ictus.toml <<CONFIG
[audio]
device = "none"
[osc]
listen = "127.0.0.1:9000"
[output.synth]
port = "Recorder"
[input.pads]
port = "Pads"
[[map]]
input = "pads"
note = 36
command = "mute lead"
toggle = true
light = [1, 5]
CONFIG
}

# A MIDI file of one push and its release, played at the controller's end of the cable.
push_pad() {
    printf 'MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x0c\0\x90\x24\x7f\x10\x90\x24\0\0\xff\x2f\0' >push.mid
    aplaymidi -d 0 -p "$(usb-synth inside 1)" push.mid
}

lead_is_muted() { status_has '"name":"lead","out":"recorder","muted":'"$1"; }

# The bytes of a replay's lines, in the form of a recording.
replayed() { ictus replay song.toml "$1" | awk '$2 == "synth" { $1 = $2 = ""; print tolower(substr($0, 3)) }'; }

test_a_performance_replays_from_its_take_to_the_same_bytes() {
    record Recorder
    plug 1 Pads
    write_song first "c2 eb2 g2 bb2"
    write_pads_config
    start_daemon song.toml --config ictus.toml --take gig.take
    wait_for "the pads" status_has '"inputs":[{"name":"pads","connected":true}]'
    # Opening a port silences it, which is the port's doing and no part of the take.
    wait_for "the opening silence" heard Recorder '^bf 7b'
    sleep 0.5
    local opening
    opening=$(count Recorder .)

    ictus ctl start
    wait_for "the first notes" heard Recorder '^90' 4
    ictus ctl cue chorus
    wait_for "the chorus" status_has '"section":"chorus"'
    push_pad
    wait_for "the pad's mute" lead_is_muted true
    write_song second "d2*2 f2 a2"
    wait_for "the first edit" status_has '"title":"second"'
    oscsend 127.0.0.1 9000 /ictus/ramp ff 150 1.5
    push_pad
    wait_for "the pad's unmute" lead_is_muted false
    write_song broken "d2 [f2"
    wait_for "the broken edit's error" status_has '"error":"song.toml:7:'
    ictus ctl mute bass at bar
    wait_for "the end of the ramp" status_has '"tempo":150.0'
    oscsend 127.0.0.1 9000 /ictus/cue s verse
    wait_for "the verse" status_has '"section":"verse"'
    ictus ctl unmute bass
    write_song third "e2 ~ g2 b2"
    wait_for "the last edit's notes" heard Recorder '^90 2f' 2
    status_has '"dropped":0,"underruns":0}' || fail "the machine was too slow: notes were dropped"
    stop_daemon
    stop_recording Recorder

    expect_equal "left sounding" "" "$(sounding Recorder)"
    expect_equal "versions kept" 3 "$(find gig.take.files -name song.toml | wc -l)"
    diff <(messages Recorder | tail -n +$((opening + 1))) <(replayed gig.take) ||
        fail "the replay differs from the performance"
}

test_a_pad_shows_its_mute() {
    plug 1 Pads
    record Lights "$(usb-synth inside 1)"
    write_song first "c2"
    write_pads_config
    start_daemon song.toml --config ictus.toml
    wait_for "a dim pad" heard Lights '90 24 01'
    ictus ctl mute lead
    wait_for "a lit pad" heard Lights '90 24 05'
    stop_daemon
    wait_for "a dark pad" heard Lights '90 24 00'
}

test_learn_prints_an_entry_that_works() {
    plug 1 Pads
    ictus learn --once >ictus.toml 2>learn.log &
    local learn=$!
    wait_for "learn to listen" grep -q touch learn.log
    push_pad
    wait "$learn"

    sed -i 's/"tap"/"mute lead"/' ictus.toml
    write_song first "c2"
    start_daemon song.toml --config ictus.toml
    push_pad
    wait_for "the learnt pad's mute" lead_is_muted true
    stop_daemon
}
