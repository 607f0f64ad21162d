import { join } from 'node:path';
import { parseSpec } from '../../src/index.js';
import { folderWith } from './scratch.js';

/** Runs a spec with these lines as its elements, in a folder that holds `files` and gets the outputs. */
export async function ranSpec(elements: string[], files: Record<string, string> = {}, folder = folderWith(files)) {
  const text = `elements:\n${elements.map((line) => `  ${line}\n`).join('')}`;
  const journal = await parseSpec(text, { file: join(folder, 'spec.yaml') }).pipeline.run({ outputDir: folder });
  return { folder, warnings: Array.from(journal.warnings.values(), ({ text }) => text) };
}
