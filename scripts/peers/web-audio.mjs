// Tone.js looks for a browser's Web Audio classes when it loads.
import * as webAudio from "node-web-audio-api";

Object.assign(globalThis, webAudio, { window: globalThis });
