// Prints the nanoseconds that Tone.js takes for a position at a random instant, after the same
// 10,000 changes as in ictus-time's benchmark.
import "./web-audio.mjs";
import { OfflineContext } from "tone/build/esm/core/context/OfflineContext.js";
import { TickSource } from "tone/build/esm/core/clock/TickSource.js";
import { medianSeconds } from "./timing.mjs";

const [CHANGES, QUERIES, TICKS_PER_QUARTER] = [10_000, 20_000, 192];
const hertz = (bpm) => (bpm / 60) * TICKS_PER_QUARTER;
const context = new OfflineContext(1, 1, 44_100);
const source = new TickSource({ context, frequency: hertz(120) });

for (let at = 0; at < CHANGES; at++) {
  const start = () => source.start(at);
  const rate = hertz(80 + (at % 97));
  const setTempo = () => source.frequency.setValueAtTime(rate, at);
  const seek = () => source.setTicksAtTime((at % 64) * TICKS_PER_QUARTER, at);
  const ramp = () => source.frequency.linearRampTo(rate, 0.5, at);
  const [pause, stop] = [() => source.pause(at), () => source.stop(at)];
  [start, setTempo, seek, ramp, pause, start, setTempo, stop][at % 8]();
}

let at = 0;
const seconds = medianSeconds(() => {
  let ticks = 0;
  for (let query = 0; query < QUERIES; query++) {
    at = (at + CHANGES * 0.618033988749895) % CHANGES;
    ticks += source.getTicksAtTime(at);
  }
  if (!(ticks > 0)) throw new Error(`Tone.js gave ${ticks} ticks`);
});
console.log(Math.round((seconds / QUERIES) * 1e9));
process.exit();
