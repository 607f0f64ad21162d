// One scan in a process of its own, so that its peak memory is its own: `scan-process CHANNELS SECONDS RATE TYPE`.
import { bruco, defineSource, type Frame, Pipeline, Ratio, SeriesBuffer, z } from 'strainflow';
import { timed } from './measure.js';

const [channels, duration, rate] = process.argv.slice(2, 5).map(Number);
const noise = Float64Array.from({ length: 2 ** 22 }, () => Math.random() - 0.5);
const pool = process.argv[5] === 'float32' ? new Float32Array(noise) : noise;
const names = Array.from({ length: channels + 1 }, (_, index) => `C${index}`);
let making = 0;

/** New arrays for every frame, as a reader makes them. The time that this takes is left out. */
function* frames(): Generator<Frame> {
  for (let second = 0; second < duration; second++) {
    const began = performance.now();
    const start = Ratio.of(1400000000 + second);
    const exactRate = Ratio.of(rate);
    const buffers = names.map((name) => {
      const from = Math.floor(Math.random() * (pool.length - rate));
      return [
        name,
        [new SeriesBuffer({ offset: start, rate: exactRate, data: pool.slice(from, from + rate) })],
      ] as const;
    });
    making += (performance.now() - began) / 1000;
    yield { start, end: start.plus(1), channels: new Map(buffers), records: [] };
  }
}

const pipeline = new Pipeline();
const site = defineSource({
  type: 'site',
  summary: '',
  options: z.strictObject({}),
  example: {},
  open: () => ({ frames }),
});
pipeline.from(site()).pipe(bruco({ target: 'C0', fftLength: 2 }));
const { seconds } = await timed(() => pipeline.run());
console.log(JSON.stringify({ seconds: seconds - making, bytes: process.resourceUsage().maxRSS * 1024 }));
