# shellcheck shell=bash
# rig: stock
# The sound card on Linux as it is installed.

# shellcheck source=scripts/rig-tests/service.sh
source "$TESTS/service.sh"

# How much of a second of the loopback card's sound is not silence.
loud_bytes() {
    arecord -q -D plughw:Loopback,1,0 -t raw -f S16_LE -r 48000 -c 2 -d 1 | tr -d '\0' | wc -c
}

# hear WHAT: each attempt takes over a second, so there are fewer than wait_for makes.
hear() {
    for _ in {1..30}; do (($(loud_bytes) < 10000)) || return 0; done
    fail "$1 is not heard"
}

# expect_card LEVEL TEXT [ARGUMENT]...: what doctor must say of the sound card.
expect_card() {
    ictus doctor --json "${@:3}" >doctor.log 2>&1 || true
    grep -q "\"sound card\",\"level\":\"$1\".*$2" doctor.log || fail "doctor: no $1 with '$2'"
}

hear_the_demo() {
    expect_card ok ""
    ictus play "$CONFIG/songs/demo.toml" >/dev/null 2>play.log &
    local player=$!
    hear "the demo"
    kill "$player"
    wait "$player"
}

test_the_demo_is_heard_through_dmix_beside_another_program() {
    aplay -q -f dat /dev/zero &
    wait_for "dmix" grep -q RUNNING /proc/asound/Loopback/pcm0p/sub0/status
    hear_the_demo
}

test_a_card_is_found_without_hints_and_takes_three_byte_samples() {
    export XDG_CONFIG_HOME=$PWD
    mkdir alsa
    echo 'defaults.namehint.extended off' >alsa/asoundrc
    printf '[audio]\ndevice = "Loopback"\n' >card.toml
    # While this records, the card takes no other format.
    arecord -q -D hw:Loopback,1,0 -t raw -f S24_3LE -r 48000 -c 2 >heard.raw &
    wait_for "the recording" test -s heard.raw
    ictus ports >ports.log
    grep -q 'hw:CARD=Loopback,DEV=0, 2 channels at 48000' ports.log
    expect_card ok Loopback --config card.toml
    ictus play "$CONFIG/songs/demo.toml" --config card.toml >/dev/null 2>play.log &
    wait_for "the demo" grep -qaP '[^\x00]{6}' heard.raw
}

test_doctor_finds_a_default_that_would_be_silent() {
    export XDG_CONFIG_HOME=$PWD
    mkdir alsa
    trap 'printf Loopback 2>/dev/null >/sys/class/sound/card0/id || true' EXIT
    printf vc4hdmi0 >/sys/class/sound/card0/id
    expect_card problem 'HDMI.*hw:CARD=vc4hdmi0'
    printf Loopback >/sys/class/sound/card0/id

    # The loopback card has no mixer, so softvol gives it one.
    echo 'pcm.!default { type softvol; slave.pcm "plughw:0"; control { name Master; card 0 } }' >alsa/asoundrc
    expect_card ok ""
    amixer -q -c 0 set Master 0%
    expect_card problem 'Master is muted'
    amixer -q -c 0 set Master 100%

    echo 'pcm.!default "hw:0,0,0"' >alsa/asoundrc
    aplay -q -f dat /dev/zero &
    wait_for "the other program" grep -q RUNNING /proc/asound/Loopback/pcm0p/sub0/status
    expect_card problem busy
}

# The guest has no udev and no D-Bus, so PipeWire is told of the card, and WirePlumber only routes.
start_pipewire() {
    export XDG_CONFIG_HOME=$PWD XDG_RUNTIME_DIR=$PWD
    cp -r "$PIPEWIRE_PLUGIN"/usr/lib/*/alsa-lib plugins
    export ALSA_PLUGIN_DIR=$PWD/plugins
    mkdir -p alsa pipewire/pipewire.conf.d wireplumber/{bluetooth,main}.lua.d
    cat "$PIPEWIRE_PLUGIN"/usr/share/alsa/alsa.conf.d/* >alsa/asoundrc
    : >wireplumber/bluetooth.lua.d/90-enable-all.lua
    echo 'load_module("metadata") device_defaults.enable() stream_defaults.enable()' \
        >wireplumber/main.lua.d/90-enable-all.lua
    cat >pipewire/pipewire.conf.d/card.conf <<'CARD'
context.properties = { support.dbus = false }
context.objects = [ { factory = adapter, args = {
    factory.name = api.alsa.pcm.sink, node.name = speakers, media.class = Audio/Sink
    api.alsa.path = "hw:Loopback,0,0", audio.format = S16LE, audio.rate = 48000
    audio.channels = 2, audio.position = "FL,FR" } } ]
CARD
    pipewire >pipewire.log 2>&1 &
    wait_for "PipeWire" test -S pipewire-0
    wireplumber >wireplumber.log 2>&1 &
    wait_for "a default output" has_default_sink $!
}

has_default_sink() {
    ! is_gone "$1" || fail "WirePlumber has ended"
    [[ $(pw-metadata 0 default.audio.sink) == *speakers* ]]
}

test_the_demo_is_heard_through_pipewire_and_a_click_on_missing_channels_is_not() {
    start_pipewire
    hear_the_demo
    printf 'tempo = 480\n[[track]]\nclick = true\naudio_channels = [3, 4]\n' >song.toml
    start_daemon song.toml
    ictus ctl start
    wait_for "the warning" grep -q 'has 2 channels.*sound server' daemon.log
    expect_equal "bytes of the click in the main outputs" 0 "$(loud_bytes)"
    ictus ctl set track1 audio_channels 1
    hear "the click on a channel that is there"
    stop_daemon
}

dmix_memory() { awk 'NR > 1 && $1 != 0 { print $1 }' /proc/sysvipc/shm; }

share_dmix_with_the_service() {
    aplay -q -f dat /dev/zero &
    wait_for "dmix" grep -q RUNNING /proc/asound/Loopback/pcm0p/sub0/status
    local before
    before=$(dmix_memory)
    systemctl start ictus
    hear "the service"
    systemctl stop ictus
    expect_equal "dmix's shared memory after the stop" "${before:-some}" "$(dmix_memory)"
}

test_the_service_shares_dmix() {
    mkdir /etc/ictus
    printf 'song = "song.toml"\nautoplay = true\n' >/etc/ictus/ictus.toml
    printf '[[track]]\nnotes = "a4*8"\n' >/etc/ictus/song.toml
    with_the_service stock.sh share_dmix_with_the_service
}
