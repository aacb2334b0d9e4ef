"""Makes the sound files for audio.sh, and measures its recordings (raw, 16 bits, 48 kHz).

audio.py files                            writes hit.wav, backing.wav and tone.sf2
audio.py pitch RAW CHANNELS               the pitch of the first channel, in hertz
audio.py onsets RAW CHANNELS TRACK=N...   reads `ictus events --json`, and prints the worst
                                          distance in microseconds between a track's notes and
                                          the onsets on its channel N
"""

import json
import math
import re
import struct
import sys
import wave
from array import array
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

RATE = 48_000


def words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}h", *values)


def chunk(name: bytes, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return name + struct.pack("<I", len(body)) + body


def write_wav(name: str, rate: int, frames: bytes) -> None:
    with wave.open(name, "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(frames)


def soundfont() -> bytes:
    """One preset, of one looped cosine."""
    name = b"x" * 20
    cosine = [round(16_000 * math.cos(math.tau * frame / 50)) for frame in range(150)]
    tables = [
        chunk(b"phdr", name, bytes(18), name, words(0, 0, 1), bytes(12)),
        chunk(b"pbag", words(0, 0, 1, 0)),
        chunk(b"pgen", words(41, 0, 0, 0)),
        chunk(b"inst", name, words(0), name, words(1)),
        chunk(b"ibag", words(0, 0, 3, 0)),
        # No delay before the attack, looped, and the first sample.
        chunk(b"igen", words(33, -32_768, 54, 1, 53, 0, 0, 0)),
        chunk(b"shdr", name, struct.pack("<5I3h", 0, 100, 0, 50, 22_000, 69, 0, 1), bytes(46)),
    ]
    return chunk(
        b"RIFF",
        b"sfbk",
        chunk(b"LIST", b"INFO", chunk(b"ifil", words(2, 1))),
        chunk(b"LIST", b"sdta", chunk(b"smpl", words(*cosine))),
        chunk(b"LIST", b"pdta", *tables),
    )


def write_files() -> None:
    hit = words(*(round(16_000 * math.exp(-frame / 100)) for frame in range(1_000)))
    write_wav("hit.wav", 44_100, hit)
    write_wav("backing.wav", RATE, hit.ljust(RATE, b"\0") * 8)
    Path("tone.sf2").write_bytes(soundfont())


def read_channel(path: str, channels: int, number: int) -> "array[int]":
    raw = Path(path).read_bytes()
    return array("h", raw[: len(raw) // 2 * 2])[number - 1 :: channels]


def onsets(sound: "array[int]") -> list[float]:
    """The seconds at which sound begins after at least 20 ms of silence."""
    raw = sound.tobytes()
    ends = (match.end() for match in re.finditer(rb"\0{%d,}" % (RATE // 25), raw))
    return [end // 2 / RATE for end in ends if end < len(raw)]


def pitch(sound: "array[int]") -> float:
    """From the rising zero crossings of the second after the first onset."""
    second = sound[round(onsets(sound)[0] * RATE) :][RATE // 10 : RATE]
    rises = [frame for frame, (a, b) in enumerate(pairwise(second)) if a < 0 <= b]
    return (len(rises) - 1) * RATE / (rises[-1] - rises[0])


def worst_onset(path: str, channels: int, routes: Sequence[str]) -> float:
    """All tracks share one origin, which is the first track's first note."""
    notes = [event for event in map(json.loads, sys.stdin) if event["type"] == "note"]
    lags: list[float] = []
    for track, number in (route.split("=") for route in routes):
        due = [note["seconds"] for note in notes if note["track"] == track]
        heard = onsets(read_channel(path, channels, int(number)))
        if not due or len(due) != len(heard):
            sys.exit(f"{track}: {len(due)} notes, but onsets on channel {number} at {heard}")
        lags += [at - wanted for at, wanted in zip(heard, due, strict=True)]
    return max(abs(lag - lags[0]) for lag in lags) * 1e6


match sys.argv[1:]:
    case ["files"]:
        write_files()
    case ["pitch", path, channels]:
        print(round(pitch(read_channel(path, int(channels), 1))))
    case ["onsets", path, channels, *routes]:
        print(round(worst_onset(path, int(channels), routes)))
    case _:
        sys.exit(__doc__)
