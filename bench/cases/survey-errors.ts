// How often the survey finds each kind of cause, and how often it names an innocent channel, over many simulated sites.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Cause } from 'strainflow';
import { CLI, inFolder, node, report } from '../measure.js';

const KINDS = ['coherence', 'sidebands', 'line', 'scattering', 'glitches', 'trend'];
// The searches were tuned on lower seeds.
const FIRST_SEED = 300;
const SITES = Number(process.env.SITES ?? 48);

interface Outcome {
  readonly planted: readonly string[];
  readonly found: readonly string[];
  /** Innocent channels that are named, as a cause's channel or as one more witness. */
  readonly innocent: readonly string[];
  readonly findings: number;
}

/** Half of the sites have every cause, a quarter have half of them, and a quarter have none. */
function plantedIn(seed: number): string[] {
  if (seed % 2 === 0) return KINDS;
  return seed % 4 === 1 ? KINDS.filter((_, at) => (at + (seed >> 2)) % KINDS.length < 3) : [];
}

async function outcomeOf(seed: number, folder: string): Promise<Outcome> {
  const planted = plantedIn(seed);
  const out = join(folder, `${seed}`);
  // Every third site is surveyed through its lock loss.
  const settings = [`seed=${seed}`, `planted=[${planted.join() || 'none'}]`, ...(seed % 3 ? [] : ['when='])];
  const summary = await node(
    CLI,
    'run',
    'survey',
    '--workers',
    '1',
    '--out',
    out,
    ...settings.flatMap((one) => ['--set', one]),
  );
  const { findings } = JSON.parse(readFileSync(join(out, 'findings.json'), 'utf8')) as { findings: Cause[] };
  // The site's own lines in the summary name the witnesses of each kind, the best first.
  const witnessesOf = (kind: string): string[] =>
    new RegExp(`Planted: (\\d+ )?${kind} .*seen by X1.*`).exec(summary)?.[0].match(/X1:[\w-]+/g) ?? [];
  const found = planted.filter((kind) =>
    findings.some((one) => one.kind === kind && one.channel === witnessesOf(kind)[0]),
  );
  const innocent = findings.flatMap(({ kind, channel, witnesses }) =>
    [channel ?? [], witnesses]
      .flat()
      .flatMap((name) => (witnessesOf(kind).includes(name) ? [] : `seed ${seed}: ${kind} by ${name}`)),
  );
  return { planted, found, innocent, findings: findings.length };
}

export default function run(): Promise<void> {
  return inFolder(async (folder) => {
    const outcomes: Outcome[] = [];
    let next = 0;
    const work = async (): Promise<void> => {
      for (let seed; (seed = next++) < SITES;) outcomes[seed] = await outcomeOf(seed + FIRST_SEED, folder);
    };
    await Promise.all(Array.from({ length: availableParallelism() }, work));
    for (const kind of KINDS) {
      const own = outcomes.filter(({ planted }) => planted.includes(kind));
      const missed = own.filter(({ found }) => !found.includes(kind)).map((one) => outcomes.indexOf(one) + FIRST_SEED);
      const seeds = missed.length > 0 ? `, but not with the seeds ${missed.join(', ')}` : '';
      report(kind, `found in ${own.length - missed.length} of ${own.length}${seeds}`);
    }
    const wrong = outcomes.filter(({ innocent }) => innocent.length > 0);
    report(
      'Sites with an innocent channel named',
      [`${wrong.length} of ${SITES}`, ...wrong.flatMap(({ innocent }) => innocent)].join('; '),
    );
    const empty = outcomes.filter(({ planted }) => planted.length === 0);
    const seeds = empty
      .filter(({ findings }) => findings > 0)
      .map((one) => `seed ${outcomes.indexOf(one) + FIRST_SEED}`);
    report(
      'Sites with nothing planted that have any finding',
      [`${seeds.length} of ${empty.length}`, ...seeds].join('; '),
    );
  });
}
