# shellcheck shell=bash
# rig: debug
# Ableton Link, on the guest's loopback interface. The guest has no other network.

# start_peer NAME CHANNEL TEMPO PORT: a daemon with a note on each downbeat.
start_peer() {
    printf 'tempo = %d\n[[track]]\nout = "ear"\nchannel = %d\nnotes = "c4"\n' "$3" "$2" >"$1.toml"
    printf 'sync = "link"\n[output.ear]\nport = "%s"\n' "$4" >ictus.toml
    ictus daemon "$1.toml" --config ictus.toml --socket "$1.sock" 2>"$1.log" &
    wait_for "the daemon $1" peer_has "$1" '"ok":true'
}

peer_has() { ICTUS_SOCKET=$1.sock status_has "$2"; }

# peer_plays_at NAME TEMPO: Link rounds a beat to microseconds, so 133 comes back as 132.999947.
peer_plays_at() {
    ictus ctl --socket "$1.sock" status | grep -Eq "\"tempo\":($2\.0|$(($2 - 1))\.999)"
}

test_two_daemons_share_tempo_phase_start_and_stop() {
    record Ear
    start_peer first 1 133 Ear
    sleep 1
    start_peer second 2 90 Ear
    wait_for "the session's tempo" peer_plays_at second 133
    sed -i 's/^tempo = 90/tempo = 70/' second.toml
    ictus ctl --socket second.sock load second.toml
    sleep 1
    peer_plays_at first 133 || fail "a load changed the session's tempo"
    peer_plays_at second 133 || fail "the new song does not play at the session's tempo"
    ictus ctl --socket first.sock start at bar
    wait_for "three bars" heard Ear '^91' 3
    ictus ctl --socket second.sock tempo 150
    wait_for "three more" heard Ear '^90' 6
    peer_plays_at first 150
    ictus ctl --socket second.sock stop
    wait_for "the other's stop" peer_has first '"state":"stopped"'
    stop_recording Ear

    local widest
    widest=$(awk '$2 == "90" { first[firsts++] = $1 } $2 == "91" { second[seconds++] = $1 }
        END { for (n = 0; n < 6; n++) { gap = (first[n] - second[n]) * 1e6; gap = gap < 0 ? -gap : gap
                  if (gap > widest) widest = gap }
              printf "%.0f", widest }' Ear.log)
    echo "note: the widest gap between their downbeats is $widest µs"
    expect_below "the widest gap in µs" 1000 "$widest"
}

test_ictus_follows_abletons_own_peer() {
    JACK_NO_AUDIO_RESERVATION=1 jackd --no-realtime -d dummy -r 8000 -p 1024 >jack.log 2>&1 &
    jack_wait --wait >/dev/null 2>&1
    mkfifo keys screen
    python3 "$TESTS/link.py" screen >gap &
    LinkHut <keys >screen 2>hut.log &
    exec 3>keys
    # Enable Link and its start and stop, and raise the tempo from 120.
    printf 'ase' >&3
    wait_for "a port to listen at" grep -q aseqdump /proc/asound/seq/clients
    sleep 1
    start_peer ours 1 90 aseqdump
    wait_for "LinkHut's tempo" peer_plays_at ours 121
    printf ' ' >&3
    wait_for "the downbeats" test -s gap
    printf ' ' >&3
    wait_for "LinkHut's stop" peer_has ours '"state":"stopped"'

    echo "note: ictus's downbeats are within $(<gap) µs of LinkHut's"
    expect_below "the widest gap in µs" 1000 "$(<gap)"
}
