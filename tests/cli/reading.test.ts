import { join } from 'node:path';
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { strainflow } from '../support/cli.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';

/** Strain that is ten times louder in its second half, and a file of the segment before that. */
async function halves() {
  const cwd = scratch();
  const data = noise(64 * 1024).map((value, at) => value * (at < 32 * 1024 ? 1e-22 : 1e-21));
  await sf.write(
    join(cwd, 'a.h5'),
    new sf.TimeSeries(data, { rate: 1024, start: 1e9, name: 'X1:STRAIN', unit: 'strain' }),
  );
  writeFileSync(join(cwd, 'quiet.txt'), '1000000000 1000000032\n');
  return (...args: string[]) => strainflow(args, { cwd });
}

it('every command that reads takes --segments', async () => {
  const run = await halves();
  const [inSegments, cropped, scan, outside, plot, info] = await Promise.all([
    run('range', 'a.h5', '--fmin', '20', '--segments', 'quiet.txt'),
    run('range', 'a.h5', '--fmin', '20', '--end', '1000000032'),
    run('qscan', 'a.h5', '--gps', '1000000020', '--json', '--segments', 'quiet.txt'),
    run('qscan', 'a.h5', '--gps', '1000000040', '--segments', 'quiet.txt'),
    run('plot', 'a.h5', '-o', 'a.png', '--dpi', '30', '--segments', 'quiet.txt'),
    run('info', 'a.h5', '--segments', 'quiet.txt'),
  ]);
  expect(inSegments).toMatchObject({ code: 0, stdout: cropped.stdout });
  expect(JSON.parse(scan.stdout).snr).toBeLessThan(6);
  expect(outside).toMatchObject({ code: 1, stderr: expect.stringContaining('is in no segment of quiet.txt') });
  expect([plot.code, info.stdout]).toEqual([0, expect.stringContaining('in the segments: 32 s')]);
});

it('redirected output gives a warning once, also if the run fails', async () => {
  const run = await halves();
  const [done, failed] = await Promise.all([
    run('convert', 'a.h5', 'b.h5', '--end', '1000000100'),
    run('range', 'a.h5', '--end', '1000000100', '--fft-length', '90'),
  ]);
  expect(done).toMatchObject({ code: 0, stderr: '', stdout: expect.stringMatching(/Warnings:\n {2}file: /) });
  const [warning] = /file: .*/.exec(done.stdout)!;
  expect([failed.code, failed.stderr.split('\n')[0]]).toEqual([1, warning]);
});
