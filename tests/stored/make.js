// Writes those files of tests/fixtures that are missing. One that exists is never written again: it stands for what
// users have on their disks. Usage: node tests/stored/make.js
import { cpSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as sf from 'strainflow';
import { makeCheckpoints } from './make-checkpoints.js';
import { makeInputs } from './make-inputs.js';
import { makeShards } from './make-shards.js';
import { scratch, specOf, store } from './store.js';

// Series, in each layout.
const start = '1000000000.123456789';
const gappy = new sf.TimeSeries([1e-21, NaN, NaN, 4e-21], { name: 'X1:A/B', unit: 'strain', rate: '1/3', start });
const series = [
  gappy,
  new sf.TimeSeries([1, -1, 2, -2], { name: 'X1:Z', unit: 'V', rate: 44100, start: 1e9, complex: true }),
  new sf.Spectrogram([1, 2, 3, 4, 5, 6], {
    name: 'X1:ROWS',
    rate: 2,
    start: 1e9,
    frequencies: [1, 2, 8],
    quantity: 'psd',
  }),
];
const spectrum = new sf.FrequencySeries([3, 2, 1], {
  name: 'X1:ASD',
  df: 0.25,
  quantity: 'asd',
  averages: 7,
  epoch: start,
});
const table = sf.Table.fromRows({ time: 's', snr: '', label: '' }, [{ time: 1e9, snr: 8.5, label: 'blip ☃' }]);
const everything = new Map([...[...series, spectrum].map((one) => [one.name, one]), ['events', table]]);
const plain = new sf.TimeSeries([1, 2, -3], { name: 'X1:PLAIN', unit: 'ct', rate: 100, start: '1000000000.25' });

for (const type of ['h5', 'npz', 'zarr', 'json'])
  await store(`series/all.${type}`, (path) => sf.write(path, everything));
await store('series/frames.arrows', (path) => sf.write(path, series));
for (const type of ['arrow', 'parquet', 'csv']) await store(`series/rows.${type}`, (path) => sf.write(path, gappy));
for (const type of ['wav', 'mseed3']) await store(`series/labelled.${type}`, (path) => sf.write(path, plain));

// Results, each as HDF5 and as JSON.
const wave = (name, value) =>
  new sf.TimeSeries(
    Array.from({ length: 512 }, (_, at) => value(at)),
    { name, rate: 16, start: 1e9, unit: 'm' },
  );
const x = wave('X1:X', (at) => Math.sin(at * at) * (at < 256 ? 1 : 20));
const y = wave('X1:Y', (at) => 2 * x.data[at] + Math.sin(at ** 3) + 5);
const pair = new sf.TimeSeriesDict([x, y]);
const short = pair.crop(1e9, 1e9 + 2);
const welch = { fftLength: 1 };
const response = pair.apply(sf.transferFunction({ reference: 'X1:X', ...welch })).get('X1:Y');
const ranking = pair.apply(sf.association({ target: 'X1:Y' }));

async function resultOf(spec) {
  const pipeline = sf.parseSpec(spec).pipeline;
  await pipeline.run({ outputDir: scratch });
  return sf.read(join(scratch, 'result.h5'));
}
const study = (name) => `${name}: { type: ptaSimulate, pulsars: 8, nside: 1, lmax: 1, runs: 3, seed: ${name.length} },
  ${name}Fit: { type: ptaEstimate }, ${name}Study: { type: ptaGather }`;
const trigger = (channel, time, snr) => ({ time: 1e9 + time, frequency: 40 + (time % 50), snr, channel });
const triggers = Array.from({ length: 20 }, (_, at) => 70 * at + (at % 7)).flatMap((time, at) => [
  trigger('X1:Y', time, 9 + at),
  ...(at % 4 ? ['X1:X', 'X1:ECHO', 'X1:COPY'] : []).map((name, order) => trigger(name, time + 0.01, 30 - order)),
]);
const triggerFile = join(scratch, 'triggers.csv');
await sf.write(triggerFile, sf.Table.fromRows({ time: 's', frequency: 'Hz', snr: '', channel: '' }, triggers));
const glitches = `data: { type: file, path: ${triggerFile} }, found: { type: glitchWitnesses, target: 'X1:Y', unsafe: 'X1:COPY' }`;
const save = 'save: { type: write, path: result.h5 }';

const tone = (name, rate, value) =>
  new sf.TimeSeries(
    Array.from({ length: 80 * rate }, (_, at) => value(at / rate, at)),
    { name, rate, start: 1e9 },
  );
const angle = (time) => Math.sin(4 * time + 3 * Math.sin(time));
const modulated = new sf.TimeSeriesDict([
  tone('X1:Y', 64, (time, at) => Math.sin(at * at) + 9 * (1 + 0.2 * angle(time)) * Math.sin(32 * Math.PI * time)),
  tone('X1:X', 16, angle),
]);

const results = [
  modulated.apply(sf.sidebands({ target: 'X1:Y' })),
  x.apply(sf.histogram({ bins: 4 })),
  short.toMatrix(),
  pair.apply(sf.csdMatrix(welch)),
  sf.SpectrogramMatrix.from(short.apply(sf.spectrogram({ stride: 1, fftLength: 0.5 }))),
  new sf.ScalarField([1, 2, 3, 4], { rate: 2, x: [0, 1], unit: 'Pa' }),
  ranking,
  pair.apply(sf.partialCorrelation()),
  pair.apply(sf.association({ target: 'X1:Y' }), sf.edges({ threshold: 0 })),
  x.apply(sf.asd(welch), sf.budget({ model: [x.apply(sf.asd(welch))] })),
  response.apply(sf.compareResponse({ model: response })),
  response.apply(sf.frd()),
  pair.apply(sf.systemIdentification({ input: 'X1:X', output: 'X1:Y', ...welch })),
  pair.apply(sf.crossCorrelation({ reference: 'X1:X', maxLag: 0.25 })),
  y.crop(1e9, 1e9 + 8).apply(sf.arima({ order: [1, 0, 0], steps: 4 })),
  x.apply(sf.asd(welch), sf.fitCurve({ model: 'linear' })),
  pair.apply(sf.moments()),
  y.apply(sf.rangeSummary()),
  pair.apply(sf.asd(welch), sf.noiseReduction()),
  pair.apply(sf.fitModel({ method: 'zca' })),
  pair.apply(sf.bruco({ target: 'X1:Y', ...welch })),
  pair.apply(sf.coupling({ witness: 'X1:X', background: [1e9, 1e9 + 16], injection: [1e9 + 16, 1e9 + 32], ...welch })),
  pair.apply(
    sf.omegaScan({ gps: 1e9 + 20, target: 'X1:Y', frange: [2, 5], qrange: [4, 8], plotDurations: [4], maxPictures: 1 }),
  ),
  await resultOf(`elements: { ${glitches}, ${save} }`),
  pair.apply(sf.compareTimes({ target: 'X1:Y', good: [[1e9, 1e9 + 16]], bad: [[1e9 + 16, 1e9 + 32]], ...welch })),
  await resultOf(`elements: { ${study('a')}, ${save} }`),
  await resultOf(
    `elements: { ${study('a')}, ${study('bb')}, both: { type: ptaCompare, from: [aStudy, bbStudy] }, ${save} }`,
  ),
].flatMap((made) => (made instanceof Map ? [...made.values()].slice(-1) : made));

for (const result of results) {
  const { format, version } = result.constructor;
  for (const type of ['h5', 'json'])
    await store(`results/${format}.${version}.${type}`, (path) => sf.write(path, result));
}
await store('series/fitted.h5', (path) => sf.write(path, pair));

// What a kill leaves: the checkpoint, and the files that were growing.
await store('stopped', async (path) => {
  const [spec, stop] = [sf.loadSpec(specOf('checkpoint')), new globalThis.AbortController()];
  const [folder, outputDir] = [join(scratch, 'state'), join(scratch, 'output')];
  const onProgress = (position) => position.isBelow(1e9 + 14) || stop.abort();
  await spec.pipeline.run({ outputDir, checkpoints: sf.checkpointsIn(folder, spec), signal: stop.signal, onProgress });
  mkdirSync(path);
  cpSync(join(folder, 'checkpoint'), join(path, 'checkpoint'));
  for (const name of readdirSync(outputDir).filter((one) => /\.(spool|jsonl)$/.test(one))) {
    cpSync(join(outputDir, name), join(path, name));
  }
});

await makeInputs();
await makeShards();
await makeCheckpoints();
