# shellcheck shell=bash
# rig: steady
# `ictus play` on real ports.

# Four bars of 8 bass notes and 16 drum hits.
write_song() {
    cat >song.toml <<'SONG'
bars = 4
[[track]]
notes = "c2 c3 eb2 eb3 g2 g3 bb2 bb3"
bank = [1, 2]
program = 5
[[track]]
notes = "[bd hh sd hh]*4"
SONG
}

expect_whole_song() {
    expect_equal "bass notes" 32 "$(count "$1" '^90')"
    expect_equal "drum hits" 64 "$(count "$1" '^99')"
    expect_equal "note-offs" 96 "$(count "$1" '^8')"
    expect_equal "left sounding" "" "$(sounding "$1")"
    expect_equal "the patch and first note" "b0 00 01,b0 20 02,c0 05,90 24 64" \
        "$(messages "$1" '^(b0 [02]0|c0|90)' | sed -n 1,4p | paste -sd,)"
}

test_a_song_reaches_a_port() {
    write_song
    record Synth
    ictus play song.toml --out synth
    stop_recording Synth
    expect_whole_song Synth
}

test_a_song_reaches_a_usb_synth() {
    write_song
    plug 0 Minilogue
    record Inside "$(usb-synth inside 0)"
    ictus play song.toml --out minilogue
    wait_for "the last note-off" heard Inside '^8' 96
    expect_whole_song Inside
}

test_a_midi_file_plays_as_aplaymidi_plays_it() {
    awk 'BEGIN {
        print "0, 0, Header, 1, 3, 96"
        print "1, 0, Start_track\n1, 0, Tempo, 400000\n1, 384, Tempo, 300000\n1, 384, End_track"
        for (track = 2; track <= 3; track++) {
            print track ", 0, Start_track"
            for (note = 0; note < 40; note++) {
                print track ", " note * 24 + track ", Note_on_c, " track ", " 40 + note ", " 60 + note
                print track ", " note * 24 + 20 ", Note_off_c, " track ", " 40 + note ", 0"
            }
            print track ", 960, End_track"
        }
        print "0, 0, End_of_file" }' | csvmidi >song.mid
    record Ours
    record Theirs
    ictus play song.mid --out Ours
    aplaymidi -p Theirs song.mid
    stop_recording Ours
    stop_recording Theirs
    expect_equal "note-ons" 80 "$(count Ours '^9')"
    expect_equal "notes" "$(messages Theirs '^9')" "$(messages Ours '^9')"
    expect_equal "left sounding" "" "$(sounding Ours)"
}

# interrupt_a_chord SIGNAL
interrupt_a_chord() {
    printf '[[track]]\nnotes = "[c4,e4,g4]"\ncycle = "100"\ncc.64 = 127\nbend = 4000\n' >song.toml
    record Synth
    ictus play song.toml --out Synth --clock &
    local player=$! asked
    wait_for "the chord" heard Synth '^90' 3
    expect_equal "notes, pedal and bend" 5 "$(sounding Synth | wc -l)"
    forbid_leaps
    asked=${EPOCHREALTIME/./}
    kill "-$1" $player
    wait $player
    expect_below "microseconds to end" 1000000 $((${EPOCHREALTIME/./} - asked))
    allow_leaps
    stop_recording Synth
    expect_equal "left sounding" "" "$(sounding Synth)"
    expect_equal "note-offs" 3 "$(count Synth '^80')"
    expect_equal "the last word on the transport" fc "$(messages Synth '^f[abc]' | tail -n 1)"
}

test_ctrl_c_in_mid_chord_leaves_nothing_sounding() { interrupt_a_chord INT; }

test_sigterm_in_mid_chord_leaves_nothing_sounding() { interrupt_a_chord TERM; }

test_an_unknown_or_ambiguous_port_lists_the_candidates() {
    write_song
    record "Port 1"
    record "Port 10"
    local wish
    for wish in Moog Port; do
        if ictus play song.toml --out $wish 2>error.log; then fail "$wish was accepted"; fi
        grep -q '"Port 1:Port 1", "Port 10:Port 10"' error.log
    done
    ictus play song.toml --out "port 1"
    stop_recording "Port 1"
    expect_whole_song "Port 1"
    expect_equal "messages to Port 10" 0 "$(count "Port 10" .)"
}

test_without_real_time_it_says_so_once_and_plays() {
    write_song
    record Synth
    chmod a+rw /dev/snd/seq
    ICTUS_SOCKET=/tmp/nobody.sock HOME=/tmp setpriv --reuid nobody --regid nogroup --clear-groups \
        ictus play song.toml --out Synth 2>error.log
    stop_recording Synth
    expect_equal "lines on real time" 1 "$(grep -c rtprio error.log)"
    expect_whole_song Synth
}

test_long_sysex_crosses_usb_whole_at_din_speed() {
    awk 'BEGIN {
        printf "0, 0, Header, 0, 1, 96\n1, 0, Start_track\n1, 0, System_exclusive, 5999"
        for (byte = 0; byte < 5998; byte++) printf ", %d", byte % 128
        print ", 247\n1, 96, End_track\n0, 0, End_of_file" }' | csvmidi >dump.mid
    plug 0 Sampler
    record Inside "$(usb-synth inside 0)"
    ictus play dump.mid --out Sampler --clock
    wait_for "the end of the dump" heard Inside 'f7$'
    expect_equal "the bytes" \
        "$(awk 'BEGIN { printf "f0"; for (byte = 0; byte < 5998; byte++) printf "%02x", byte % 128; print "f7" }' | cksum)" \
        "$(messages Inside '^(f0|f7|[0-7])' | paste -s | tr -d ' \t' | cksum)"
    # A cable takes 1.92 s, but the first stamp comes only with the first 256 bytes.
    expect_below "the least it may take" \
        "$(awk '$2 == "f0" { began = $1 } $NF == "f7" { print $1 - began }' Inside.log)" 1.838
}

test_steps_of_the_wall_clock_move_no_note() {
    printf 'bars = 6\n[[track]]\nnotes = "c4*4"\n' >song.toml
    record Synth
    ictus play song.toml --out Synth &
    wait_for "a bar" heard Synth '^90' 4
    date --set '+1 day'
    wait_for "another" heard Synth '^90' 8
    date --set '-1 hour'
    wait $!
    stop_recording Synth
    expect_equal "notes" 24 "$(count Synth '^90')"
    expect_below "the worst error in µs" 500 "$(worst_error Synth.log 0.5)"
}

test_stop_does_not_wait_for_the_next_note() {
    printf '[[track]]\nout = "synth"\nchannel = 2\nnotes = "c4"\ncycle = "30"\n' >song.toml
    printf '%s\n' 'autoplay = true' '[output.synth]' '[input.pad]' 'virtual = true' \
        '[[map]]' 'note = 60' 'command = "stop"' >ictus.toml
    record Synth
    start_daemon song.toml --config ictus.toml
    wait_for "the note" heard Synth '^91'
    sleep 1
    # Synth gets the pad as well, which stamps its arrival.
    floor "Synth,ictus pad" 1 0.1
    wait_for "its end" heard Synth '^81'
    expect_below "seconds from the pad to the note-off" 0.01 \
        "$(awk '$2 == "90" { pushed = $1 } $2 == "81" { print $1 - pushed }' Synth.log)"
}

test_a_take_catches_up_when_its_full_disk_gets_room() {
    write_song
    mkdir disk
    mount -t tmpfs -o size=64k disk disk
    head -c 1M /dev/zero >disk/ballast 2>/dev/null || true
    record Synth
    ictus play song.toml --out Synth --take disk/gig.take 2>play.log &
    wait_for "the warning" grep -q "No space left" play.log
    wait_for "the music to go on" heard Synth '^90' 12
    rm disk/ballast
    wait $!
    stop_recording Synth
    expect_whole_song Synth
    expect_equal "notes in the take" 96 "$(ictus replay song.toml disk/gig.take | grep -c 'Synth  *9')"
}
