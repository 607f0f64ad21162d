import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../core/files.js';

/**
 * Runs `use` with the path of a temporary file, then unlinks it. A descriptor that `use` opened stays readable, and not
 * even a kill leaves the file behind.
 */
export async function withScratchFile<Outcome>(use: (path: string) => Outcome | Promise<Outcome>): Promise<Outcome> {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'strainflow-'));
    return await use(join(folder, 'scratch'));
  } catch (error) {
    throw fileError('write', `a temporary file in ${tmpdir()} (set by TMPDIR)`, error);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
