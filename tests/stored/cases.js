// The cases of tests/fixtures/checkpoints, for the script that stops them and the test that resumes them.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';

export const CASES = fileURLToPath(new URL('../fixtures/checkpoints', import.meta.url));

export const caseNames = () => readdirSync(CASES);

/**
 * A case is a `spec.yaml` or, for what specs cannot name, a `pipeline.js`. `sf` is the strainflow that is to run it.
 * `collectors` are the sinks that hold their output in memory.
 */
export async function loadCase(sf, name, fixtures = join(CASES, '..')) {
  const spec = join(fixtures, 'checkpoints', name, 'spec.yaml');
  if (existsSync(spec)) return { ...sf.loadSpec(spec), collectors: {} };
  const { build } = await import(join(CASES, name, 'pipeline.js'));
  const pipeline = new sf.Pipeline();
  return { pipeline, fingerprint: name, collectors: await build(sf, pipeline, join(fixtures, 'inputs')) };
}
