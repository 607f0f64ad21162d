import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { strainflow } from '../support/cli.js';
import { picture, YELLOW } from '../support/pictures.js';
import { scratch } from '../support/scratch.js';
import { describeShared, GW150914, shared } from '../support/shared.js';

async function plotted(...args: string[]) {
  const cwd = scratch();
  return { ...(await strainflow(['plot', '--dpi', '60', ...args], { cwd })), cwd, names: readdirSync(cwd).sort() };
}

describeShared('strainflow plot', () => {
  it('draws GW150914 at its time', async () => {
    const span = ['--start', '1126259462', '--end', '2015-09-14 09:50:46'];
    const { code, stdout, cwd } = await plotted(GW150914.H1, '--type', 'qtransform', ...span, '-o', 'q.png');
    expect([code, stdout]).toEqual([0, 'Files:\n  q.png\n']);
    const peak = (await picture(join(cwd, 'q.png'))).find(YELLOW);
    expect(peak.length).toBeGreaterThan(0);
    for (const { x } of peak) expect(x).toBeCloseTo(0.42, 1.3);
  });

  it('names a file by time when it is given no name', async () => {
    const { cwd } = await plotted(GW150914.H1, GW150914.L1, '--type', 'ASD');
    expect(readdirSync(join(cwd, 'output'))).toEqual(['H1L1-STRAIN_ASD-1126259446-32.png']);
  });

  it('draws each kind of thing in a file, or only what the type can show', async () => {
    const path = shared('reference/gw150914-gwpy.h5');
    const { names } = await plotted(path, '-o', 'all.svg');
    expect(names).toEqual(['all-spectrogram.svg', 'all-spectrum.svg', 'all.svg']);
    const { names: one, stdout } = await plotted(path, '--type', 'timeseries', '-o', 'one.pdf');
    expect([one, stdout]).toEqual([['one.pdf'], expect.stringContaining('cannot show a spectrum')]);
  });

  it.each([
    [['--type', 'spectogram'], 2, "Did you mean 'spectrogram'"],
    [['-o', 'a.jpg'], 2, 'End it in .png'],
    [['--frange', '20'], 2, 'two values'],
    [['--stride', '4', '-o', 'a.png'], 2, 'a folder'],
    [['--type', 'bode'], 2, 'cannot show a time series'],
    [['--type', 'asd', '--fft-length', '100'], 1, 'the longest stretch has 32 s'],
  ])('refuses %j', async (flags, code, message) => {
    expect(await plotted(GW150914.H1, ...flags)).toMatchObject({
      code,
      stderr: expect.stringContaining(message),
      names: [],
    });
  });

  it('says how much data a Q-transform needs', async () => {
    const { code, stderr } = await plotted(shared('data/gwf/HLV-HW100916-968654552-1.gwf'), '--type', 'qtransform');
    expect([code, stderr]).toEqual([1, expect.stringContaining('needs 2 s')]);
  });
});
