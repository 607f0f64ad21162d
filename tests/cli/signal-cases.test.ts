// Inputs on which the first release gave a wrong answer with confidence.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { read, TimeSeriesDict } from '../../src/index.js';
import { strainflow, succeeds } from '../support/cli.js';
import { expectClose } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';

async function run(name: string) {
  const out = scratch();
  const { stdout, stderr } = await succeeds('run', shared(`cases/answers/${name}.yaml`), '--out', out);
  return { out, said: stdout + stderr };
}

describeShared('the cases of signals', () => {
  it('a steady line gives no trigger and no loud tile', async () => {
    const { out, said } = await run('edge-triggers');
    expect(said).toMatch(/Triggers: 0\s+Searched in X1:SIGNAL: 60 s: GPS 1400000002 to 1400000062\./);
    const qscan = (...flags: string[]) => strainflow(['qscan', 'line.h5', ...flags], { cwd: out });
    expect((await qscan()).stderr).toMatch(/Nothing in the data reaches .* GPS 1400000002 to 1400000062/);
    expect((await qscan('--gps', '1400000001')).stderr).toMatch(/whitening spoils 2 s/);
    const tile = JSON.parse((await qscan('--gps', '1400000002.1', '--json')).stdout);
    expect(tile.snr).toBeLessThan(6);
    expect(tile.searched).toEqual([1400000002, 1400000002.35]);
  });

  it('a lock-in reads a unit sine as 1', async () => {
    const found = await read(join((await run('lock-in')).out, 'lockin.csv'), { as: TimeSeriesDict });
    expect(found.size).toBe(2);
    for (const { data } of found.values()) expectClose(data, [1, 1, 1, 1], 0.005);
  });

  it("subtract's training follows a long fftLength", async () => {
    expect((await run('subtract-long-fft')).said).toContain('cleaned.h5');
  });

  it('a coherence from one average comes with a warning', async () => {
    expect((await run('one-average')).said).toMatch(/B has a coherence from one average, which is always 1/);
  });
});
