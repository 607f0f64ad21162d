import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratch } from './scratch.js';

export const FIXTURES = fileURLToPath(new URL('../fixtures', import.meta.url));

/** A scratch folder that holds these parts of tests/fixtures, laid out as they are there. */
export function copyOfFixtures(...names: string[]) {
  const folder = scratch();
  for (const name of names) cpSync(join(FIXTURES, name), join(folder, name), { recursive: true });
  return folder;
}
