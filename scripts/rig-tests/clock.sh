# shellcheck shell=bash
# rig: steady
# Leading and following MIDI clock on real ports.

# The transport's messages, with each run of pulses after one of them shown once.
transport() { messages "$1" '^f[28abc]' | sed -n '/^fa/,$p' | uniq | paste -sd,; }

test_a_leader_starts_relocates_and_stops_its_followers() {
    printf '[[track]]\nout = "synth"\nnotes = "c4*4"\n' >song.toml
    printf '[output.synth]\nclock = true\n' >ictus.toml
    record Synth
    start_daemon song.toml --config ictus.toml
    ictus ctl start
    wait_for "two bars" heard Synth '^90' 9
    ictus ctl pause
    ictus ctl seek 9
    ictus ctl start
    wait_for "more notes" heard Synth '^90' $(($(count Synth '^90') + 2))
    stop_daemon
    stop_recording Synth

    [[ $(transport Synth) == fa,f8,fc,*"f2 00 01,"*fb,f8,fc* ]] || fail "the transport: $(transport Synth)"
    local gaps
    gaps=$(awk '$2 ~ /^f[ab]$/ { told = $1 } $2 == "f8" && told { printf "%.0f\n", ($1 - told) * 1e6; told = 0 }' Synth.log)
    echo "note: µs from Start and from Continue to the next pulse: $(paste -sd' ' <<<"$gaps")"
    expect_below "a millisecond" "$(sort -n <<<"$gaps" | head -n 1)" 1000
    sed -n '/ fa$/,/ fc$/p' Synth.log >run.log
    expect_equal "pulses from each note to the next" 24 \
        "$(awk '$2 == "f8" { pulses++ } $2 == "90" { if (notes++) print pulses; pulses = 0 }' run.log | sort -u)"
    expect_below "the worst pulse's error in µs" 500 "$(worst_error run.log 0.020833333333 f8)"
}

test_a_follower_plays_with_its_leader_and_survives_its_loss() {
    printf 'tempo = 97\n[[track]]\nout = "ear"\nnotes = "c4*4"\n' >leader.toml
    printf '[output.ear]\n[output.wire]\nvirtual = true\nclock = true\n' >leader-rig.toml
    printf '[[track]]\nout = "ear"\nchannel = 2\nnotes = "c4*4"\ngate = 1\n' >follower.toml
    printf 'sync = "clock"\n[output.ear]\n[input.clock]\nport = "ictus wire"\n' >follower-rig.toml
    record Ear
    ictus daemon leader.toml --config leader-rig.toml --socket leader.sock 2>leader.log &
    local leader=$!
    start_daemon follower.toml --config follower-rig.toml
    wait_for "the clock's port" status_has '"name":"clock","connected":true'
    wait_for "the leader" ictus ctl --socket leader.sock start
    wait_for "five bars" heard Ear '^91' 20
    status_has '"tempo":97' || status_has '"tempo":96.9'

    # The nth note of each, from the third bar on.
    expect_below "the widest gap in µs" 250 "$(awk '
        $2 == "90" { led[leads++] = $1 }
        $2 == "91" { followed[follows++] = $1 }
        END { for (n = 8; n < 19; n++) { gap = (led[n] - followed[n]) * 1e6; gap = gap < 0 ? -gap : gap
                  if (gap > widest) widest = gap }
              print widest + 0 }' Ear.log)"

    kill -KILL $leader
    wait_for "the follower to pause" status_has '"state":"paused"'
    wait_for "its release" follower_is_silent
}

follower_is_silent() { [[ $(sounding Ear) != *"note 1"* ]]; }

test_reloads_of_a_large_song_leave_the_pulses_even() {
    local track
    for ((track = 0; track < 200; track++)); do
        printf '[[track]]\nout = "synth"\nnotes = "~ [c4 e4 <g4 a4>]*2"\nchance = 0.01\n'
    done >song.toml
    printf 'autoplay = true\n[output.synth]\nclock = true\n' >ictus.toml
    record Synth
    start_daemon song.toml --config ictus.toml
    for track in 1 2 3; do
        printf '[[track]]\nname = "new%d"\nout = "synth"\nchannel = 2\nnotes = "%d"\n' "$track" "$track" >>song.toml
        wait_for "version $track" heard Synth "^91 0$track"
    done
    stop_daemon
    stop_recording Synth
    sed -n '/ fa$/,/ fc$/p' Synth.log >run.log
    expect_below "the worst pulse's error in µs" 500 "$(worst_error run.log 0.020833333333 f8)"
}
