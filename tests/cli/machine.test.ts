// The command under the limits of a cluster, and with readers that stall or leave.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BrucoResult, read, TimeSeries } from '../../src/index.js';
import { CLI, start } from '../support/cli.js';
import { until } from '../support/live.js';
import { scratch } from '../support/scratch.js';

function folderWith(...elements: string[]) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'spec.yaml'), ['elements:', ...elements].join('\n  '));
  return cwd;
}

describe.skipIf(process.platform !== 'linux')('under ulimit -v', () => {
  function scan(kilobytes: number, duration: number) {
    const data = `d: { type: simulate, duration: ${duration}, auxChannels: 4, rate: 1024 }`;
    const cwd = folderWith(data, 'b: { type: bruco, target: X1:STRAIN }', 'w: { type: write, path: b.h5 }');
    const command = [process.execPath, CLI, 'run', 'spec.yaml', '--workers', '8'];
    return {
      cwd,
      ...spawnSync('sh', ['-c', `ulimit -v ${kilobytes}; exec "$@"`, 'sh', ...command], { cwd, encoding: 'utf8' }),
    };
  }

  test('a scan writes HDF5 in 4 GB', async () => {
    const { cwd, status, stderr } = scan(4_000_000, 16);
    expect(status, stderr).toBe(0);
    expect(await read(join(cwd, 'output/b.h5'))).toBeInstanceOf(BrucoResult);
  });

  test('a scan that could not write fails at its start', () => {
    expect(scan(2_000_000, 1e7)).toMatchObject({ status: 1, stderr: expect.stringContaining('Raise any ulimit -v') });
  });
});

describe('a reader of standard output', () => {
  function piping() {
    const data = 'd: { type: signal, waveform: noise, rate: 1024, duration: 10000000 }';
    const cwd = folderWith(data, 'w: { type: write, path: a.h5 }', 'o: { type: stdout, from: d }');
    const run = start(['run', 'spec.yaml'], { cwd });
    run.child.stdout!.pause();
    return { cwd, ...run, hasBegun: () => existsSync(join(cwd, 'output/.a.h5.spool')) };
  }

  test('that has stalled does not outlast SIGTERM, and the other sinks are flushed', async () => {
    const { cwd, child, output, hasBegun } = piping();
    await until(() => hasBegun() && child.stdout!.readableLength >= child.stdout!.readableHighWaterMark);
    await new Promise((resolve) => setTimeout(resolve, 500));
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([1, null]);
    await until(() => output.stderr.includes('has stalled'));
    expect((await read(join(cwd, 'output/a.h5'), { as: TimeSeries })).length).toBeGreaterThan(0);
    child.stdout!.destroy();
  });

  test('that leaves gives one clear line', async () => {
    const { child, done, hasBegun } = piping();
    await until(hasBegun);
    child.stdout!.destroy();
    const { code, stderr } = await done;
    expect(code).toBe(1);
    expect(stderr).toContain('the program that was reading it has ended');
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});
