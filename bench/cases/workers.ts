import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, figure, inFolder, median, node, nodeOnOneCore, report, timed } from '../measure.js';

const channels = 400;
const duration = 512;

const RECORD = `elements:
  data: { type: simulate, duration: ${duration}, auxChannels: ${channels}, auxRates: [2048], rate: 2048 }
  save: { type: write, path: frames/X1-BENCH.gwf, rotate: 32 }`;

export default function run(): Promise<void> {
  return inFolder(async (folder) => {
    writeFileSync(join(folder, 'record.yaml'), RECORD);
    await node(CLI, 'run', join(folder, 'record.yaml'), '--out', folder);
    const spec = join(folder, 'scan.yaml');
    writeFileSync(
      spec,
      'elements:\n  data: { type: file, path: frames }\n  scan: { type: bruco, target: X1:STRAIN }\n  save: { type: write, path: scan.json }',
    );

    // Otherwise the kernel writes the frames out on the second core while the scans are timed.
    for (const name of readdirSync(join(folder, 'frames')))
      writeFileSync(join(folder, 'frames', name), '', { flag: 'a', flush: true });

    const command = (workers: number, out: string): string[] => [
      CLI,
      'run',
      spec,
      '--workers',
      `${workers}`,
      '--out',
      join(folder, out),
    ];
    const scan = (workers: number, out: string): Promise<string> => node(...command(workers, out));
    const sides = [() => scan(1, '1'), () => scan(2, '2'), () => Promise.all([scan(1, 'left'), scan(1, 'right')])];
    // V8 collects and compiles in the background, so one thread takes more than one core unless it is held to it.
    if (process.platform === 'linux') sides.push(() => nodeOnOneCore(...command(1, 'held')));
    const times = sides.map((): number[] => []);
    for (let round = 0; round < 3; round++) {
      for (const [at, side] of sides.entries()) times[at].push((await timed<unknown>(side)).seconds);
    }
    if (!readFileSync(join(folder, '1/scan.json')).equals(readFileSync(join(folder, '2/scan.json'))))
      throw new Error("Two workers' result differs from one's.");
    const [one, two, both, held] = times.map(median);
    const work = `Two workers on ${channels} channels of ${duration} s at 2048 Hz in compressed frames, start-up included`;
    report(work, `${figure(one / two)}× (${figure(two)} s against ${figure(one)} s)`, ['1.7×', one / two >= 1.7]);
    report('What the machine gains from two separate one-thread scans at once', `${figure((2 * one) / both)}×`);
    if (held)
      report(
        'Two workers against one thread that is held to one core',
        `${figure(held / two)}× (against ${figure(held)} s)`,
      );
  });
}
