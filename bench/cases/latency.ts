// From a frame file's arrival in a folder until the dashboard's update reaches a client.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pipeline, simulate, write } from 'strainflow';
import { CLI, figure, inFolder, median, report } from '../measure.js';

const START = 1400000000;
const CHANNELS = 100;
const WARMUP = 20;
const FILES = 300;
// Milliseconds between files, which keeps the benchmark short. Each still holds a second.
const PAUSE = 150;

const SPEC = `
elements:
  site: { type: watch, path: live, start: ${START} }
  white: { type: whiten, channels: X1:STRAIN, zeroPhase: false, warmup: 8 }
  bands: { type: blrms, from: site, low: 10, high: 30, channels: X1:AUX-* }
  spectrum: { type: asd, from: site, channels: X1:STRAIN, outputStride: 2, averaging: sliding, averagingTime: 32 }
  scan: { type: bruco, from: site, target: X1:STRAIN, fftLength: 1, outputStride: 8, averaging: sliding, averagingTime: 64 }
  page: { type: dashboard, from: [site, white, bands, spectrum, scan], port: 0 }
`;

async function delays(folder: string): Promise<number[]> {
  const staged = join(folder, 'staged');
  const live = join(folder, 'live');
  const maker = new Pipeline();
  maker
    .from(simulate({ start: START, duration: WARMUP + FILES, auxChannels: CHANNELS - 2, gap: false }))
    .to(write({ path: join(staged, 'X-LIVE.gwf'), rotate: 1 }));
  await maker.run();
  mkdirSync(live);
  writeFileSync(join(folder, 'spec.yaml'), SPEC);

  const monitor = spawn(process.execPath, [CLI, 'run', 'spec.yaml'], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  try {
    const [greeting] = (await once(createInterface(monitor.stderr), 'line')) as [string];
    const url = /http:[^"]+/.exec(greeting)?.[0];
    if (!url) throw new Error(greeting);
    const [events] = (await once(get(`${url}events`), 'response')) as [IncomingMessage];
    const lines = createInterface(events.on('error', () => undefined))[Symbol.asyncIterator]();
    const found: number[] = [];
    for (const [index, name] of readdirSync(staged).sort().entries()) {
      const arrived = performance.now();
      renameSync(join(staged, name), join(live, name));
      for (let time = 0; time <= START + index;) {
        const line = (await lines.next()).value as string | undefined;
        if (line === undefined) throw new Error('The monitor stopped.');
        if (line) ({ time = 0 } = JSON.parse(line.slice('data: '.length)) as { time?: number });
      }
      found.push(performance.now() - arrived);
      await sleep(PAUSE);
    }
    events.destroy();
    return found.slice(WARMUP);
  } finally {
    monitor.kill();
    await once(monitor, 'close');
  }
}

export default async function run(): Promise<void> {
  const sorted = (await inFolder(delays)).sort((a, b) => a - b);
  const late = sorted[Math.ceil(0.99 * sorted.length) - 1];
  report(
    `File to dashboard, ${CHANNELS} channels at 256 to 4096 Hz, with whitening, band RMS, a spectrum and Bruco`,
    `median ${figure(median(sorted))} ms, 99th percentile ${figure(late)} ms of ${sorted.length} files`,
    ['under 100 ms', late < 100],
  );
}
