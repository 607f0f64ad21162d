import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MACHINE, writeAtomically } from '../../src/core/files.js';
import { scratch } from '../support/scratch.js';

it('removes the half-written file of a killed process, and no other', () => {
  const folder = scratch();
  const { pid: ended } = spawnSync(process.execPath, ['--version']);
  const others = [`.a.png.${MACHINE}-${process.ppid}.part`, `.a.png.elsewhere-${ended}.part`, 'a.png.part'];
  for (const name of [...others, `.a.png.${MACHINE}-${ended}.part`]) writeFileSync(join(folder, name), 'half');
  writeAtomically(join(folder, 'a.png'), 'whole');
  expect(readdirSync(folder).sort()).toEqual([...others, 'a.png'].sort());
});
