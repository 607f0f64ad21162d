// The limits of docs/concepts.md. The real command refuses what is past each, before it has spent the memory.
// Those of a spec's own text are in tests/spec/limits.test.ts.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import {
  bombs,
  compressedArrow,
  hdf5,
  holding,
  type Make,
  npy,
  npz,
  patched,
  sparse,
  twoRecordsYearsApart,
  withField,
  zarr,
} from './oversized.js';

const KIB_ALLOWED = 512 * 1024;
// Node's own cap counts no typed array, so the system's is set too. That one counts what is only reserved.
const CAPS = `ulimit -d ${2 * KIB_ALLOWED}; exec "$0" --max-old-space-size=384 "$@"`;
// Linux counts the test's own memory in the `maxRSS` of its child.
const PEAK = `data:text/javascript,${encodeURIComponent(`import fs from 'node:fs';
  const linux = () => /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'latin1'))[1];
  process.on('exit', () => console.log(process.platform === 'linux' ? linux() : process.resourceUsage().maxRSS));`)}`;

function expectRefusal(cwd: string, args: string[], code: number, message: RegExp) {
  const { status, stdout, stderr } = spawnSync('sh', ['-c', CAPS, process.execPath, '--import', PEAK, CLI, ...args], {
    cwd,
    encoding: 'utf8',
    timeout: 30_000,
  });
  expect(stderr).toMatch(message);
  expect(stderr, 'no stack').not.toMatch(/^\s+at .*:\d+/m);
  expect(status).toBe(code);
  expect(Number(/(\d+)\n$/.exec(stdout)?.[1]), 'peak memory in KiB').toBeLessThan(KIB_ALLOWED);
}

const SIGNAL = 'type: signal, waveform: noise';
const after = (options: string) => [SIGNAL, options];

// 2 if the spec alone shows it, and 1 if it takes the data's rate.
test.each<[string, string[], number, RegExp]>([
  ['FFT length', after('type: asd, fftLength: 1e9'), 1, /at most 67108864\. Make it shorter/],
  ['FFT length of a plot', after('type: plot, plotType: asd, fftLength: 1e9'), 1, /at most 67108864\. Make it shorter/],
  ['stride', after('type: spectrogram, stride: 1e9, fftLength: 1'), 1, /at most 67108864\. Make it shorter/],
  ['stride of a plot', after('type: plot, plotStride: 1e9'), 1, /at most 67108864\. Make it shorter/],
  [
    'overlap of a plot',
    after('type: plot, plotStride: 1, overlapBefore: 1e9'),
    1,
    /at most 67108864\. Make it shorter/,
  ],
  [
    'plots of less than a sample',
    after('type: plot, plotStride: 1e-9'),
    1,
    /shorter than one sample\. Make plotStride longer/,
  ],
  ['resampling', after('type: resample, rate: 1e9'), 1, /131072/],
  ['tiles of a Q-scan', after('type: qtransform, mismatch: 1e-9'), 2, /0\.005/],
  ['picture of a Q-scan', after('type: qtransform, outputRate: 1e9'), 1, /the limit is 134217728 values\. Raise tres/],
  ['range of Q in a plot', after('type: plot, plotType: qtransform, qrange: [4, 1e12]'), 2, /10000/],
  [
    'values in a Q-scan',
    after('type: qtransform, outputRate: 4096, outputStride: 8, logf: true, fres: 5000'),
    1,
    /the limit is 134217728 values/,
  ],
  ['pixels', after('type: plot, figsize: [200, 200]'), 2, /at most 100 million.* Lower dpi or figsize/],
  ['dots per inch', after('type: plot, dpi: 1e6'), 2, /2400/],
  ['pictures in a report', after('type: report, maxFigures: 1e6'), 2, /1000/],
  [
    'time of a signal',
    [`${SIGNAL}, rate: 10 MHz, start: 1400000000`],
    1,
    /2\^53 samples.* the limit .*\. Start nearer/,
  ],
  ['silence', ['type: watch, path: ., timeout: 1e-30'], 2, /at least 1 ms/],
  ['channels', ['type: simulate, auxChannels: 1e9'], 2, /1000000/],
  [
    'channels in a frame',
    ['type: simulate, auxChannels: 400000', 'type: rms, stride: 1'],
    1,
    /268435456 values is the limit for one frame\. .*fewer channels/,
  ],
  ['rate', [`${SIGNAL}, rate: 1e12`], 1, /268435456 values is the limit for one frame\. Shorten bufferDuration/],
  [
    'length of a frame',
    [`${SIGNAL}, duration: 1e9, bufferDuration: 1e9`],
    1,
    /limit for one frame\. Shorten bufferDuration/,
  ],
])('%s', (_, elements, code, message) => {
  const folder = scratch();
  const lines = elements.map((options, at) => `  e${at}: { ${options} }\n`);
  writeFileSync(join(folder, 'spec.yaml'), `elements:\n${lines.join('')}`);
  expectRefusal(folder, ['run', 'spec.yaml'], code, message);
});

test.each([
  ['--workers', '100000', /256/],
  ['--shard', '0/1000000', /at most 10000/],
])('%s %s', (flag, value, message) => expectRefusal(scratch(), ['run', 'demo', flag, value], 2, message));

const [TIMED, SPECTRUM] = [
  { dx: 1, xunit: 's' },
  { dx: 1, xunit: 'Hz' },
];
const WHOLE = /134217728 values is the limit for what is read whole\. Split it/;
const CHUNK = /1 GiB is the limit for one chunk\. Write it with smaller ones/;
const ROWS = /33554432 rows is the limit for a table\. Split it/;
const TEXT = /256 MiB(,| is) the limit for a text that is read whole\. Check the path, or split it/;
const BATCH = /2 GiB is the limit for one block\. Write it in smaller batches/;
const DAMAGED = /is damaged.*\. (Fetch|Copy|Write) .*again/;
const LEAP = 'time,a\n0,1\n1,2\n2,3\n3,4\n1e12,5\n';

test.each<[string, string, Make, RegExp]>([
  ['a spectrum', 'a.h5', hdf5([2 ** 30], [1024], SPECTRUM), WHOLE],
  ['frequencies', 'a.h5', hdf5([4, 2 ** 30], [1, 1024], { ...TIMED, dy: 1 }), WHOLE],
  ['a chunk', 'a.h5', hdf5([2 ** 28], [2 ** 28], TIMED), CHUNK],
  ['a table', 'a.h5', hdf5([2 ** 30], [1024], {}, [['snr', '<d']]), ROWS],
  ['a spectrum', 'a.zarr', zarr({ shape: [1e12], chunks: [1000] }, SPECTRUM), WHOLE],
  ['a chunk', 'a.zarr', zarr({ shape: [1e12], chunks: [1e12] }, TIMED), CHUNK],
  ['a table', 'a.zarr', zarr({ shape: [1e9], chunks: [1000], dtype: [['flag', '|u1']] }), ROWS],
  [
    'columns',
    'a.zarr',
    zarr({ shape: [1e9, 1e9], chunks: [1, 1] }),
    /1000000 channels is the limit for one file\. Split it/,
  ],
  ['a gzip bomb', 'a.zarr', zarr({ shape: [9], chunks: [9], compressor: { id: 'gzip' } }, TIMED, bombs.gzip), DAMAGED],
  [
    'a Zstandard bomb',
    'a.zarr',
    zarr({ shape: [9], chunks: [9], compressor: { id: 'zstd' } }, TIMED, bombs.zstd),
    DAMAGED,
  ],
  ['a shape', 'a.npy', npy([1e12]), DAMAGED],
  ['a member', 'a.npz', npz(3 * 2 ** 30), /2 GiB is the limit for one block\. Save it with numpy.savez/],
  [
    'all members',
    'a.npz',
    npz(2e9, 2e9, 2e9),
    /4 GiB is the limit for the compressed arrays of one file\. Save it with/,
  ],
  ['a bomb', 'a.npz', npz(1000), DAMAGED],
  ['a batch', 'a.arrow', compressedArrow(3 * 2 ** 30, 'file'), BATCH],
  ['a batch', 'a.arrows', compressedArrow(3 * 2 ** 30, 'stream'), BATCH],
  ['a bomb', 'a.arrow', compressedArrow(2 ** 20, 'file'), /damaged.*Zstandard frame does not hold/],
  ['rows', 'a.arrow', patched(withField(321, 2 ** 30)), DAMAGED],
  ['samples', 'a.arrows', patched(withField(321, 2 ** 30)), DAMAGED],
  ['its size', 'a.json', sparse('{"a": ['.padEnd(5000), 2 ** 30), TEXT],
  ['a bomb', 'a.json.gz', holding(() => bombs.gzip('{"a": [', ' ')), TEXT],
  ['its size', 'a.gse2', sparse('WID2 2020/01/01', 2 ** 30), TEXT],
  [
    'a row',
    'a.csv.gz',
    holding(() => bombs.gzip('time,a\n0,', '1')),
    /32 MiB, the limit for one row\. Check its line breaks/,
  ],
  [
    'columns',
    'a.csv',
    holding(() => '0.5,'.repeat(1_000_001)),
    /1000000 channels, the limit for one file\. Transpose it/,
  ],
  [
    'a gap',
    'a.csv',
    holding(() => LEAP),
    /8589934592 values is the limit for the gaps of one file\. Check the times, or use rotate/,
  ],
  ['a chunk', 'a.wav', patched((bytes) => bytes.writeUInt32LE(4e9, bytes.indexOf('LIST') + 4)), DAMAGED],
  [
    'a time',
    'a.csv',
    holding(() => LEAP.replace('1e12', '9.9e37')),
    /a\.csv, line 6: the time is over 2\^53 samples.* Mend/,
  ],
  ['a gap', 'a.mseed', twoRecordsYearsApart, /limit for the gaps of one file/],
  ['a payload', 'a.mseed3', patched((bytes) => bytes.writeUInt32LE(4e9, 36)), DAMAGED],
  ['samples', 'a.gse2', patched((bytes) => bytes.write('99999999', 48)), DAMAGED],
  ['samples', 'a.gwf', patched(withField(321, 2 ** 40)), DAMAGED],
])('%s in %s', async (_, name, make, message) => {
  const folder = scratch();
  await make(join(folder, name));
  expectRefusal(folder, ['convert', name, 'out.h5', '--rate', '1'], 1, message);
});

test.each<[string, Make, string[], RegExp]>([
  ['samples in memory', holding(() => LEAP), ['run', 'whole.yaml'], /at most \d+ values\. Take less/],
  [
    'a frame from a file',
    zarr({ shape: [1e12], chunks: [1000] }, TIMED),
    ['run', 'spec.yaml'],
    /268435456 values is the limit for one frame\. Shorten bufferDuration/,
  ],
])('%s', async (_, make, args, message) => {
  const folder = scratch();
  await make(join(folder, 'data'));
  writeFileSync(join(folder, 'spec.yaml'), 'elements: { a: { type: file, path: data, bufferDuration: 1e12 } }');
  writeFileSync(join(folder, 'whole.yaml'), 'elements: { a: { type: file, path: data }, b: { type: standardize } }');
  expectRefusal(folder, args, 1, message);
});
