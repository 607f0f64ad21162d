import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { strainflow } from '../support/cli.js';
import { folderWith, scratch } from '../support/scratch.js';

it('writes a spec that names a schema that is there, and runs as it is', async () => {
  const cwd = scratch();
  expect(await strainflow(['init'], { cwd })).toMatchObject({ code: 0 });
  const [, link] = /^# yaml-language-server: \$schema=(\S+)\n/.exec(readFileSync(join(cwd, 'pipeline.yaml'), 'utf8'))!;
  expect(JSON.parse(readFileSync(new URL(link), 'utf8')).title).toBe('strainflow pipeline');
  expect(await strainflow(['run', 'pipeline.yaml'], { cwd })).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(join(cwd, 'output'))).toEqual(['asd.h5', 'qscans', 'report.html', 'whitened.png']);
});

it('copies a ready pipeline, whose input files are still found', async () => {
  const cwd = scratch();
  expect((await strainflow(['init', 'my specs/noise', '--from', 'budget'], { cwd })).stdout).toContain(
    "strainflow run 'my specs/noise.yaml'",
  );
  expect(await strainflow(['run', 'my specs/noise.yaml', '--set', 'duration=8'], { cwd })).toMatchObject({ code: 0 });
});

it('replaces no file, and writes through no link', async () => {
  const cwd = folderWith({ 'pipeline.yaml': 'mine' });
  symlinkSync('elsewhere', join(cwd, 'link.yaml'));
  for (const words of [[], ['link.yaml']])
    expect(await strainflow(['init', ...words], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('exists'),
    });
  expect([readFileSync(join(cwd, 'pipeline.yaml'), 'utf8'), existsSync(join(cwd, 'elsewhere'))]).toEqual([
    'mine',
    false,
  ]);
});
