// Prints the events a second that Strudel computes: the work of `events` in ictus-song's benchmark.
import { mini } from "@strudel/mini";
import { medianSeconds } from "./timing.mjs";

const [TRACKS, STEPS, BARS] = [16, 16, 100];
const tracks = Array.from({ length: TRACKS }, () =>
  mini("36 38 40 41 43 45 47 48 50 52 53 55 57 59 60 62"),
);

const seconds = medianSeconds(() => {
  let events = 0;
  for (let bar = 0; bar < BARS; bar++) {
    for (const track of tracks) events += track.queryArc(bar, bar + 1).length;
  }
  if (events !== TRACKS * STEPS * BARS) throw new Error(`Strudel gave ${events} events`);
});
console.log(Math.round((TRACKS * STEPS * BARS) / seconds));
