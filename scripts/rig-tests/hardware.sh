# shellcheck shell=bash
# rig: steady
# Devices that come and go, inputs, virtual ports and the commands that look at them.

write_duet() {
    cat >song.toml <<'SONG'
[[track]]
out = "synth"
program = 38
cc.7 = 90
notes = "c3*8"
[[track]]
out = "drums"
notes = "bd*8"
SONG
}

# output_is NAME true|false
output_is() { status_has "\"name\":\"$1\",\"connected\":$2"; }

address_of() { aplaymidi -l | awk -v name="$1" '$2 == name { print $1 }'; }

test_a_replugged_synth_plays_on_under_another_number() {
    write_duet
    printf 'autoplay = true\n[output.synth]\nport = "Minilogue"\n[output.drums]\n' >ictus.toml
    record Drums
    plug 0 Minilogue
    record Before "$(usb-synth inside 0)"
    start_daemon song.toml --config ictus.toml
    wait_for "the first notes" heard Before '^90' 4
    local old_address
    old_address=$(address_of Minilogue)

    unplug 0
    wait_for "the loss to show" output_is synth false
    plug 0 Newcomer
    record Newcomer_end "$(usb-synth inside 0)"
    expect_equal "the newcomer's address" "$old_address" "$(address_of Newcomer)"
    wait_for "the drums to play on" heard Drums '^99' $(($(count Drums '^99') + 8))

    # The synth's own end can be heard only once it is plugged in, so ictus is held until then.
    kill -STOP "${daemon:?}"
    plug 1 Minilogue
    record After "$(usb-synth inside 1)"
    kill -CONT "$daemon"
    wait_for "notes after the replug" heard After '^90' 8
    output_is synth true
    stop_daemon

    # The song sends its volume again at each bar line, and one may come before the first note.
    expect_equal "silence, patch, volume and note" "b0 7b 00,c0 26,b0 07 5a,90 30 64" \
        "$(messages After '^(b0 7b|c0|b0 07|90)' | awk '!/b0 07 5a/ || !seen++' | sed -n 1,4p | paste -sd,)"
    expect_below "seconds to the first note" 1 "$(awk '$2 == "90" { print $1; exit }' After.log)"
    expect_equal "notes of a backlog" 0 \
        "$(awk '$2 == "90" { bunched += last && $1 - last < 0.04; last = $1 } END { print bunched }' After.log)"
    expect_equal "messages to the newcomer" 0 "$(count Newcomer_end .)"
    wait_for "silence" is_silent After
}

test_a_synth_that_is_absent_at_the_start_is_named_and_then_attached() {
    write_duet
    printf 'autoplay = true\n[output.synth]\nport = "Minilogue"\n[output.drums]\n' >ictus.toml
    record Drums
    start_daemon song.toml --config ictus.toml
    output_is synth false
    wait_for "drums" heard Drums '^99' 4
    plug 0 Minilogue
    record Inside "$(usb-synth inside 0)"
    wait_for "notes" heard Inside '^90' 4
    output_is synth true
    stop_recording Drums
    expect_below "the drums' worst error in µs" 1000 "$(awk '$2 == "99" {
        error = last ? ($1 - last - 0.25) * 1e6 : 0; last = $1
        if (error * error > worst * worst) worst = error < 0 ? -error : error
    } END { print worst + 0 }' Drums.log)"
}

test_twins_are_chosen_by_serial_or_socket() {
    printf 'bars = 1\n[[track]]\nnotes = "c4"\n' >song.toml
    plug 0 Synth AAA
    plug 1 Synth BBB
    record First "$(usb-synth inside 0)"
    record Second "$(usb-synth inside 1)"
    if ictus play song.toml --out Synth 2>error.log; then fail "a twin was picked"; fi
    grep -q '@AAA.*@BBB' error.log
    ictus ports --json | grep -q '"usb":"1-1","serial":"AAA"'

    ictus play song.toml --out "Synth @BBB"
    wait_for "the second twin's note" heard Second '^80'
    expect_equal "messages to the first twin" 0 "$(count First .)"
    ictus play song.toml --out "Synth @1-1"
    wait_for "the first twin's note" heard First '^80'
    expect_equal "notes to the second twin" 1 "$(count Second '^90')"
}

holdings() {
    local descriptors=("/proc/$daemon/fd"/*) threads=("/proc/$daemon/task"/*)
    echo "${#descriptors[@]} descriptors, ${#threads[@]} threads, $(grep -c '^Client .*ictus' /proc/asound/seq/clients) clients"
}

holds() { [[ $(holdings) == "$1" ]]; }

# These two start no process, which keeps 200 rounds quick under emulation.
both_are_connected() { read -rd '' </proc/asound/seq/clients; [[ $REPLY == *'"to synth"'* && $REPLY == *'"from keys"'* ]]; }

neither_is_connected() { read -rd '' </proc/asound/seq/clients; [[ $REPLY != *'"to synth"'* && $REPLY != *'"from keys"'* ]]; }

test_200_replugs_leak_nothing() {
    printf '[output.synth]\n[input.keys]\nport = "Synth"\n' >ictus.toml
    start_daemon --config ictus.toml
    sleep 1
    local before round synth
    before=$(holdings)
    for ((round = 0; round < 200; round++)); do
        synth=$(listen Synth Synth.log)
        wait_for "the connections" both_are_connected
        kill "$synth"
        wait_for "their end" neither_is_connected
    done
    wait_for "$before again" holds "$before"
    echo "note: $before before and after"
}

# Each `set` of a port that is not there makes `play` look through all the ports.
test_10000_rescans_leak_nothing() {
    printf '[[track]]\nname = "a"\nout = "synth"\n' >song.toml
    record Synth
    export ICTUS_SOCKET=$PWD/ictus.sock
    ictus play song.toml >/dev/null &
    local daemon=$! before
    wait_for "the player" status_has '"state":"started"'
    sleep 1
    before=$(holdings)
    expect_equal "refusals" 10000 "$(python3 "$TESTS/repeat.py" 10000 "set a out nowhere" | grep -c unknown-port)"
    wait_for "$before again" holds "$before"
}

# play_keys SLOT HEX: bytes from the USB device's own end.
play_keys() { amidi -p "hw:synth$1" -S "$2"; }

test_an_input_passes_through_and_an_unplug_releases_its_notes() {
    printf '[output.synth]\n[input.keys]\nport = "Keystep"\nthru = "synth"\n' >ictus.toml
    record Synth
    plug 0 Keystep
    start_daemon --config ictus.toml
    play_keys 0 "90 3C F8 64 FE 3E 64 F0 7D 01 F8 02 F7 B0 40 7F"
    wait_for "the pedal" heard Synth '^b0 40 7f'
    expect_equal "notes" "90 3c 64,90 3e 64" "$(messages Synth '^9' | paste -sd,)"
    expect_equal "SysEx" "f0 7d 01 02 f7" "$(messages Synth '^f')"
    unplug 0
    wait_for "the release" is_silent Synth
}

test_thru_keeps_back_pads_and_resets_and_obeys_active_sensing() {
    printf '%s\n' '[output.synth]' '[input.keys]' 'port = "Keystep"' 'thru = "synth"' 'transport = true' \
        '[[map]]' 'note = 36' 'command = "tempo 99"' >ictus.toml
    record Synth
    plug 0 Keystep
    start_daemon --config ictus.toml
    wait_for "the first silencing" heard Synth '^bf 78'
    local before
    before=$(count Synth .)
    play_keys 0 "90 24 7F 80 24 00 FF F0 7F 7F 06 02 F7 90 3C 64 80 3C 11 FE 90 3E 64 B0 45 7F"
    wait_for "the release" heard Synth . $((before + 6))
    expect_equal "passed on" "90 3c 64,80 3c 11,90 3e 64,b0 45 7f,80 3e 40,b0 45 00" \
        "$(messages Synth | tail -n +$((before + 1)) | paste -sd,)"
    status_has '"tempo":99'
    status_has '"state":"started"'
}

test_a_thru_that_leads_back_is_broken_off() {
    printf '[output.out]\nvirtual = true\n[input.in]\nvirtual = true\nthru = "out"\n' >ictus.toml
    start_daemon --config ictus.toml
    record Listener "ictus out"
    aconnect "ictus out" "ictus in"
    floor "ictus in" 1 0.5
    wait_for "the warning" status_has "leads back"
    stop_recording Listener
    expect_equal "left sounding" "" "$(sounding Listener)"
    expect_below "messages that went round" 100 "$(count Listener .)"
}

test_other_programs_connect_to_virtual_ports() {
    printf '[output.out]\nvirtual = true\n[input.in]\nvirtual = true\nthru = "out"\n' >ictus.toml
    start_daemon --config ictus.toml
    record Listener "ictus out"
    floor "ictus in" 5 0.02
    wait_for "notes through both ports" heard Listener '^90 3c 64' 5
}

test_a_busy_port_is_reported_and_taken_when_free() {
    printf '[output.synth]\nport = "Minilogue"\n' >ictus.toml
    plug 0 Minilogue
    local device holder
    device=/dev/snd/midiC$(readlink /proc/asound/Minilogue | tr -d card)D0
    sleep 1000 3>"$device" &
    holder=$!
    wait_for "the port to be held" test -e "/proc/$holder/fd/3"
    start_daemon --config ictus.toml
    output_is synth false
    status_has "another program"
    kill $holder
    wait_for "the connection" output_is synth true
}

test_doctor_times_a_loopback_cable() {
    plug 0 Interface
    if ictus doctor --loopback Interface >no-cable.log; then fail "it timed a missing cable"; fi
    aconnect "$(usb-synth inside 0)" "$(usb-synth inside 0)"
    ictus doctor --json --loopback Interface >report.log
    grep -q '"check":"loopback","level":"ok".*"lost":0' report.log
}

test_silence_releases_what_a_killed_player_left() {
    printf '[[track]]\nnotes = "[c4,e4]"\ncycle = "100"\ncc.64 = 127\nchannel = 16\n' >song.toml
    record Synth
    ictus play song.toml --out Synth &
    wait_for "the chord" heard Synth '^9f' 2
    kill -KILL $!
    if is_silent Synth; then fail "nothing was left to silence"; fi
    ictus silence --every-note Synth
    stop_recording Synth
    expect_equal "left sounding" "" "$(sounding Synth)"
}
