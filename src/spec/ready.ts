import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packageFile } from '../dsp/package-file.js';

/** The files of the pipelines that come with strainflow, by name. */
export function readyPipelines(): Map<string, string> {
  const folder = packageFile('pipelines');
  const files = readdirSync(folder).filter((file) => file.endsWith('.yaml'));
  return new Map(files.map((file) => [file.slice(0, -'.yaml'.length), join(folder, file)]));
}

/** The files of a ready pipeline as releases had it, where that differs. Their checkpoints and shards fit no other spec. */
export function earlierForms(name: string): string[] {
  const folder = packageFile('pipelines/earlier');
  const files = readdirSync(folder).filter((file) => file.replace(/\.\d+\.yaml$/, '') === name);
  return files.map((file) => join(folder, file));
}
