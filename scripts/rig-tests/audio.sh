# shellcheck shell=bash
# rig: steady
# The built-in sound, recorded from the loopback card.

measure() { python3 "$TESTS/audio.py" "$@"; }

is_longer() { (($(stat -c %s heard.raw) > $1)); }

# start_arecord CHANNELS: into heard.raw. The card then offers the player this format alone.
start_arecord() {
    : >heard.raw
    arecord -q -D hw:Loopback,1,0 -t raw -f S16_LE -r 48000 -c "$1" >heard.raw &
    arecord=$!
    wait_for "the recording" is_longer 48000
}

stop_arecord() {
    wait_for "the end of the recording" is_longer $(($(stat -c %s heard.raw) + 100000))
    kill "$arecord"
    wait "$arecord" || true
}

test_the_built_in_synth_is_heard_at_the_right_pitch() {
    printf 'bars = 1\n[[track]]\nnotes = "a4"\nprogram = 4\ncc.74 = 0\n' >song.toml
    start_arecord 2
    ictus play song.toml 2>play.log
    stop_arecord
    expect_equal "the pitch of a4" 440 "$(measure pitch heard.raw 2)"
}

test_every_kind_of_sound_lands_where_events_says() {
    measure files
    printf '[audio]\ndevice = "loopback"\n' >ictus.toml
    cat >song.toml <<'SONG'
bars = 2
[[track]]
name = "click"
click = true
audio_channels = 3
[[track]]
name = "font"
notes = "a4 e5 c5"
soundfont = "tone.sf2"
gate = 0.5
cc.91 = 0
[[track]]
name = "kit"
notes = "bd*7"
kit.bd = "hit.wav"
audio_channels = 4
[[track]]
name = "sync"
pulse = 2
audio_channels = 5
[[track]]
name = "band"
sample = "backing.wav"
audio_channels = 6
SONG
    start_arecord 6
    ictus play song.toml --config ictus.toml 2>play.log
    stop_arecord
    ictus events song.toml --json >events.json
    # The backing track has a hit on each beat, like the click.
    samples=$(measure onsets heard.raw 6 click=3 kit=4 sync=5 click=6 <events.json)
    font=$(measure onsets heard.raw 6 click=3 font=1 <events.json)
    echo "note: worst onset: $samples µs for click, samples, pulses and backing; $font µs for the SoundFont"
    expect_below "the worst onset, in µs" 500 "$samples"
    expect_below "the worst SoundFont onset, in µs" 2000 "$font"
}

card() { echo snd_aloop.0 >"/sys/bus/platform/drivers/snd_aloop/$1"; }

is_real_time() { [[ $(ps -L -o cls=,comm= -p "$1") =~ FF\ +cpal ]]; }

test_a_card_that_comes_and_goes_is_played_on_while_midi_carries_on() {
    trap 'card bind 2>/dev/null || true' EXIT
    printf '[[track]]\nnotes = "a4*8"\n[[track]]\nnotes = "c4*8"\nout = "Synth"\n' >song.toml
    record Synth
    card unbind
    start_daemon song.toml
    ictus ctl start
    for _ in 1 2; do
        wait_for "the loss" status_has '"name":"audio","connected":false'
        wait_for "MIDI with no card" heard Synth '^90' $(($(count Synth '^90') + 8))
        forbid_leaps
        card bind
        began=${EPOCHREALTIME/./}
        wait_for "the card" status_has '"name":"audio","connected":true'
        expect_below "the wait for the card, in µs" 1000000 $((${EPOCHREALTIME/./} - began))
        allow_leaps
        arecord -q -D plughw:Loopback,1,0 -t raw -f S16_LE -r 48000 -c 2 -d 1 >heard.raw
        [[ $(tr -d '\0' <heard.raw | wc -c) -gt 50000 ]] || fail "the card is back but silent"
        # shellcheck disable=SC2154 # set by start_daemon
        is_real_time "$daemon" || fail "the callback has no real-time priority"
        card unbind
    done
    stop_daemon
    expect_equal "lines about the missing card" 1 "$(grep -c 'no sound card' daemon.log)"
}

test_a_device_that_never_blocks_is_not_spun_on() {
    printf 'bars = 2\n[[track]]\nnotes = "a4*8"\n' >song.toml
    printf '[audio]\ndevice = "null"\n' >ictus.toml
    TIMEFORMAT=%P
    { time ictus play song.toml --config ictus.toml >/dev/null 2>play.log; } 2>share
    expect_equal "warnings" "" "$(grep -i 'card' play.log || true)"
    expect_below "the share of a core, in percent" 50 "$(<share)"
}
