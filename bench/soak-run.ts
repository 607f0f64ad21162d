// A week of a monitor, as fast as it will go. At much lower rates the first hour would end before the garbage collector's
// first full cycle, and so below the usual memory.
import { join } from 'node:path';
import { checkpointsIn, defineSource, type Frame, parseSpec, Ratio, SeriesBuffer, z } from 'strainflow';

interface Memory {
  readonly live: number;
  readonly resident: number;
}

export interface Soaked {
  readonly days: number;
  /** After the first hour, then after each day. */
  readonly marks: Memory[];
  readonly findings: string[];
}

const [folder, days = '7'] = process.argv.slice(2);
const START = 1400000000;
const HOUR = 3600;
const DAY = 86400;
const FRAME = 16;
const END = START + Number(days) * DAY;
// The ends of the seven days, which a shorter trial shortens.
const DAYS = [1, 2, 3, 4, 5, 6, 7].map((day) => START + FRAME * Math.round((day * (END - START)) / 7 / FRAME));
const SILENCE = { start: DAYS[1], end: DAYS[2] };

let resume = (): void => undefined;

const flaky = defineSource({
  type: 'flaky',
  summary: 'A live input that says nothing for a day.',
  options: z.strictObject({}),
  example: {},
  open: () => ({
    timeout: 0.1,
    async *frames(): AsyncGenerator<Frame> {
      for (let time = START; time < END; time += FRAME) {
        if (time === SILENCE.start) time = await new Promise((resolve) => (resume = () => resolve(SILENCE.end)));
        const buffer = new SeriesBuffer({
          offset: time,
          rate: 16,
          data: Array.from({ length: 16 * FRAME }, (_, at) => Math.sin(time + at * at)),
        });
        yield { start: buffer.offset, end: buffer.end, channels: new Map([['X1:REMOTE', [buffer]]]), records: [] };
      }
    },
  }),
});

const spec = parseSpec(
  `
elements:
  detector:
    type: simulate
    channels: [X1:STRAIN, X1:STATE, X1:SUS-DEAD_SENSOR, X1:AUX-*]
    start: ${START}
    duration: ${END - START}
    bufferDuration: ${FRAME}
    rate: 1024
    auxChannels: 8
    auxRates: [256]
    couplings: false
  remote: { type: flaky }
  all: { type: stateGate, from: [detector, remote], state: X1:STATE, bits: [0, 1] }
  strain: { type: select, channels: X1:STRAIN }
  white: { type: whiten, averagingTime: 16, fftLength: 8, stride: 8 }
  found: { type: triggers, frange: [10, 40], qrange: [4, 8], stride: 12 }
  saveFound: { type: write, path: triggers.jsonl, rotate: 30 min, keep: 3 }
  spectrum: { type: asd, from: all, outputStride: 64, averaging: exponential, averagingTime: 10 min, method: mean }
  picture: { type: spectrogram, from: strain, stride: 8, fftLength: 2 }
  scan: { type: bruco, from: all, target: X1:STRAIN, outputStride: 64, averaging: sliding, averagingTime: 512 }
  band: { type: blrms, from: strain, low: 20, high: 40, stride: 4 }
  loud: { type: alert, above: 7e-23 }
  trends: { type: trend, from: all, stride: 60, statistics: [mean] }
  saveTrends: { type: write, path: X1-TREND.gwf, rotate: 30 min, keep: 3 }
  page: { type: dashboard, from: [all, found, spectrum, picture, scan, loud], port: 0 }
`,
  { elements: [flaky] },
);

function memory(): Memory {
  // Twice, as arrays are freed only after the collection that finds them.
  for (let round = 0; round < 2; round++) gc?.();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { live: heapUsed + arrayBuffers, resident: rss };
}

const marks: Memory[] = [];
const journal = await spec.pipeline.run({
  outputDir: folder,
  checkpoints: checkpointsIn(join(folder, 'state'), spec, Ratio.of(600)),
  onProgress(position) {
    const time = position.toNumber();
    if (time >= SILENCE.end) resume();
    if (time >= [START + HOUR, ...DAYS][marks.length]) marks.push(memory());
  },
});
const findings = ['remote', 'found', 'loud'].flatMap((name) => journal.findings.get(name) ?? []);
for (const [channel, { text }] of journal.skipped) findings.push(`${channel}: ${text}`);
console.log(JSON.stringify({ days: Number(days), marks, findings } satisfies Soaked));
