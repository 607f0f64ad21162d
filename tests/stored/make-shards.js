// The shards of the specs in tests/fixtures/specs.
import { execFileSync } from 'node:child_process';
import { execPath } from 'node:process';
import { URL } from 'node:url';
import { CLI, specOf, store, strainflow } from './store.js';

const COUNTS = { scan: 2, study: 2, filtered: 3, sparse: 3, association: 2, ranks: 4 };
const EXIT = new URL('exit-at-checkpoint.js', import.meta.url).href;

export async function makeShards() {
  for (const [name, count] of Object.entries(COUNTS)) {
    await store(`shards/${name}`, (path) => {
      for (let index = 0; index < count; index++)
        strainflow('run', specOf(name), '--shard', `${index}/${count}`, '--out', path);
    });
  }

  // Each of these holds only the checkpoint of shard 0, whose fellows are in the folder of the spec's name.
  for (const name of ['filtered', 'association']) {
    await store(`shards/${name}-killed`, (path) => {
      const flags = ['--shard', `0/${COUNTS[name]}`, '--out', path, '--checkpoint', path, '--checkpoint-every', '25'];
      execFileSync(execPath, ['--import', EXIT, CLI, 'run', specOf(name), ...flags], { stdio: 'pipe' });
    });
  }
}
