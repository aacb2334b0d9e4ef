// As strudel.mjs, with a scale and three transforms: the work of `scale_and_transforms`.
import { mini } from "@strudel/mini";
import { scale } from "@strudel/tonal";
import { medianSeconds } from "./timing.mjs";

const [TRACKS, STEPS, VOICES, BARS] = [16, 16, 2, 100];
const EVENTS = TRACKS * STEPS * VOICES * BARS;
const track = () =>
  mini("0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15")
    .every(4, (x) => x.rev())
    .off(1 / 8, (x) => x.add(2))
    .add(mini("<0 3>"));
const tracks = Array.from({ length: TRACKS }, () => scale("C:minor", track()));

const seconds = medianSeconds(() => {
  let events = 0;
  // In bar 0, `off` would reach back to where Strudel's `every` has no events.
  for (let bar = 1; bar <= BARS; bar++) {
    for (const track of tracks) events += track.queryArc(bar, bar + 1).length;
  }
  if (events !== EVENTS) throw new Error(`Strudel gave ${events} events`);
});
console.log(Math.round(EVENTS / seconds));
