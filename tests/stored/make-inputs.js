// The data that the stored checkpoints and shards were made from. It is kept in files, so that they do not depend on
// how a later release draws its noise.
import { join } from 'node:path';
import * as sf from 'strainflow';
import { store } from './store.js';

const [START, DURATION] = [1e9, 48];

let seed = 1;
const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const sampled = (rate, value) => Array.from({ length: DURATION * rate }, (_, at) => value(at / rate, at));

function channel(name, rate, unit, data, gaps = []) {
  const isLost = (at) => gaps.some(([from, to]) => at / rate >= from && at / rate < to);
  const kept = data.map((value, at) => (isLost(at) ? NaN : value));
  return new sf.TimeSeries(kept, { name: `X1:${name}`, rate, unit, start: START });
}

const glitches = (time) =>
  [15.2, 23.1, 25.2, 40].reduce(
    (sum, peak) => sum + 25 * Math.exp(-(((time - peak) / 0.08) ** 2)) * Math.cos(16 * Math.PI * (time - peak)),
    0,
  );

const b = sampled(32, (time) => normal() + Math.sin(10 * Math.PI * time));
const c = sampled(16, () => 3 + normal());
const d = sampled(32, (time) => normal() * (time >= 20 && time < 36 ? 20 : 1));
const a = sampled(32, (time, at) => 0.5 * normal() + b[at] + c[at >> 1] - 3 + 0.1 * d[at] + glitches(time));
const state = sampled(16, (time) => [3, 3, 1, 3, 3, 2, 0][Math.floor(time / 2.5) % 7]);

// The checkpoints fall between 25 and 26 s, which is inside the gap of G.
// prettier-ignore
const channels = new sf.TimeSeriesDict([
  channel('A', 32, 'm', a, [[6, 6.5]]),
  channel('B', 32, 'V', b, [[11.25, 12.5], [33, 33.5]]),
  channel('C', 16, 'V', c, [[18.25, 19.5]]),
  channel('D', 32, 'V', d),
  channel('G', 8, 'V', sampled(8, normal), [[15, 15.5], [24.5, 27]]),
  channel('FLAT', 16, 'ct', sampled(16, () => 7)),
  channel('STATE', 16, '', state),
  // Most elements refuse complex samples, and so skip this one.
  new sf.TimeSeries(sampled(16, normal), { name: 'X1:Z', rate: 8, unit: 'V', start: START, complex: true }),
]);

/** Writes the channels as files of `length` seconds, but for those that begin at the times in `missing`. */
async function writeParts(folder, dict, extension, length, missing = []) {
  for (let time = 0; time < DURATION; time += length) {
    if (missing.includes(time)) continue;
    const path = join(folder, `X-PART-${START + time}-${length}.${extension}`);
    await sf.write(path, dict.crop(START + time, START + time + length));
  }
}

export async function makeInputs() {
  const only = (...names) => new sf.TimeSeriesDict(names.map((name) => channels.get(`X1:${name}`)));
  await store('inputs/parts', (path) => writeParts(path, channels, 'h5', 16));
  await store('inputs/live', (path) => writeParts(path, only('C', 'STATE'), 'npz', 6, [12, 36]));

  const curve = (values, about) => new sf.FrequencySeries(values, { frequencies: [0, 4, 16], ...about });
  const fitted = {
    asd: curve([1, 0.5, 0.25], { name: 'X1:MODEL', quantity: 'asd', unit: 'm / Hz(1/2)' }),
    response: curve([1, 0, 2, 1, 1, -1], { name: 'X1:RESPONSE', complex: true }),
    zca: only('A', 'B').apply(sf.fitModel({ method: 'zca' })),
    arima: only('D').apply(sf.arima({ order: [1, 1, 1] })),
  };
  for (const [name, value] of Object.entries(fitted))
    await store(`inputs/${name}.json`, (path) => sf.write(path, value));
}
