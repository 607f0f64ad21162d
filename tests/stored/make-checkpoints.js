// Runs each case of tests/fixtures/checkpoints that has no checkpoint yet, and keeps what the interrupted run leaves.
import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import * as sf from 'strainflow';
import { caseNames, loadCase } from './cases.js';
import { relocate, STAND_IN } from './relocate.js';
import { scratch, store } from './store.js';

// Seconds of data between checkpoints, and from the first of them to the kill.
const [EVERY, LATER] = [25, 3];

/**
 * A kill comes some time after the checkpoint, so its files have grown since. A case whose name ends in `-stopped` is
 * stopped cleanly instead, which also leaves the short files that its sinks flush.
 */
async function interrupt(name, path) {
  const { pipeline, fingerprint } = await loadCase(sf, name);
  const [folder, outputDir] = ['state', 'output'].map((part) => join(scratch, 'runs', name, part));
  const [checkpoint, stop] = [join(folder, 'checkpoint'), new globalThis.AbortController()];
  const isClean = name.endsWith('-stopped');
  const keep = () => {
    // A lock names the machine and the process that held it.
    cpSync(outputDir, path, { recursive: true, filter: (file) => !file.endsWith('.lock') });
    cpSync(checkpoint, join(path, 'checkpoint'));
    relocate(join(path, 'checkpoint'), outputDir, STAND_IN);
  };
  let due;
  const onProgress = (position) => {
    if (existsSync(checkpoint)) due ??= position.plus(isClean ? 0 : LATER);
    if (!due || position.isBelow(due) || stop.signal.aborted) return;
    if (!isClean) keep();
    stop.abort();
  };
  mkdirSync(outputDir, { recursive: true });
  const checkpoints = sf.checkpointsIn(folder, { fingerprint }, EVERY);
  await pipeline.run({ outputDir, checkpoints, signal: stop.signal, onProgress });
  if (!stop.signal.aborted) throw new Error(`${name} ended before it could be interrupted. Give it more data.`);
  if (isClean) keep();
}

export async function makeCheckpoints() {
  for (const name of caseNames())
    await store(`checkpoints/${name}`, (path) => interrupt(name, path), `checkpoints/${name}/checkpoint`);
}
