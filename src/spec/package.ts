// What is installed beside the code.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const SCHEMA_FILE = createRequire(import.meta.url).resolve('strainflow/schema.json');
export const PACKAGE_FOLDER = dirname(SCHEMA_FILE);

const READY = join(PACKAGE_FOLDER, 'pipelines');

/** The files of the pipelines that come with strainflow, by name. */
export function readyPipelines(): Map<string, string> {
  const files = readdirSync(READY).filter((file) => file.endsWith('.yaml'));
  return new Map(files.map((file) => [file.slice(0, -'.yaml'.length), join(READY, file)]));
}
