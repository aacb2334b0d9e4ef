"""link.py SCREEN: prints how many microseconds four downbeats at most lie from LinkHut's bar lines.

SCREEN is a pipe with LinkHut's output. The downbeats are note-ons at aseqdump's port.
"""

import os
import re
import select
import statistics
import subprocess
import sys
import time

QUANTUM, DOWNBEATS, SAMPLES = 4, 4, 100
TEMPO_AND_BEAT = re.compile(rb"(\d+\.\d\d) +\| +(-?\d+\.\d\d) +\|")


def main() -> None:
    screen = os.open(sys.argv[1], os.O_RDONLY)
    dump = subprocess.Popen(["stdbuf", "-oL", "aseqdump"], stdout=subprocess.PIPE)
    assert dump.stdout is not None
    notes = dump.stdout.fileno()
    shown: list[tuple[float, float, float]] = []
    gaps: list[float] = []
    while len(gaps) < DOWNBEATS:
        for pipe in select.select([screen, notes], [], [])[0]:
            now, text = time.monotonic(), os.read(pipe, 1 << 16)
            if pipe == screen:
                shown += [(now, float(bpm), float(beat)) for bpm, beat in TEMPO_AND_BEAT.findall(text)]
            elif b"Note on" in text:
                gaps.append(gap(now, shown[-SAMPLES:]))
    # LinkHut renumbers its beats when it starts, which spoils the readings before the first.
    print(round(max(gaps[1:]) * 1e6), flush=True)
    while os.read(screen, 1 << 16):
        pass  # LinkHut would die of a closed pipe.


def gap(now: float, shown: list[tuple[float, float, float]]) -> float:
    """LinkHut shows hundredths of a beat, so only the mean of many readings is fine enough."""
    beat = statistics.fmean(beat + (now - then) * bpm / 60 for then, bpm, beat in shown)
    return abs((beat + QUANTUM / 2) % QUANTUM - QUANTUM / 2) * 60 / shown[-1][1]


if __name__ == "__main__":
    main()
