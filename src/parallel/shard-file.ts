// A shard's result on disk, with what `merge` must check beside it.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { glob } from 'tinyglobby';
import type { Shard } from '../core/element/context.js';
import { StrainflowError } from '../core/errors.js';
import { fileNamePart } from '../core/files.js';
import { migrateShard, STATE_VERSION } from '../core/state/migrations/migrate.js';
import { deserialized, revive, snapshot } from '../core/state/state.js';
import { read } from '../io/read.js';
import { defineResult, type Result, type Tree } from '../series/result.js';
import type { Spec } from '../spec/load.js';
import type { Part } from './part.js';

interface Label extends Shard {
  /** The spec's fingerprint. */
  readonly spec: string;
  /** The scan's name in the spec, and its type. */
  readonly name: string;
  readonly type: string;
  /** Where the spec was, through which a merge can read some channels again. Version 1 lacks it. */
  readonly source?: Pick<Spec, 'file' | 'set'>;
}

export class ShardFile implements Result {
  static readonly format = 'shard';
  static readonly version = STATE_VERSION;

  constructor(
    readonly label: Label,
    readonly part: Part,
  ) {}

  static fromTree({ shard, state, state_bytes }: Tree, version: number): ShardFile {
    const bytes = new Uint8Array(Int32Array.from(state as Int32Array).buffer, 0, state_bytes as number);
    const part = revive(migrateShard(deserialized(bytes, 'The shard'), version)) as Part;
    return new ShardFile(JSON.parse(shard as string) as Label, part);
  }

  /** `state` is the part in V8's serialisation, four bytes to a value: merging needs more than a result's own tree. */
  toTree(): Tree {
    const bytes = serialize(snapshot(this.part));
    const state = new Int32Array(Math.ceil(bytes.length / 4));
    new Uint8Array(state.buffer).set(bytes);
    return { shard: JSON.stringify(this.label), state, state_bytes: bytes.length };
  }

  summary(): string[] {
    return [
      `Shard ${this.label.index}/${this.label.count} of ${this.label.name}. 'strainflow merge' joins it with the others.`,
    ];
  }
}
defineResult(ShardFile);

export function shardPath(folder: string, name: string, { index, count }: Shard): string {
  return join(folder, `${fileNamePart(name)}.shard-${index}-of-${count}.h5`);
}

export async function readShard(path: string): Promise<ShardFile> {
  const found = await read(path);
  if (found instanceof ShardFile) return found;
  throw new StrainflowError(`${path} is not a shard. Give merge only the files that 'run --shard' wrote.`);
}

/** Reads all the shards of one run, in order. A missing, repeated or mismatched one is refused by name. */
export async function readShards(paths: readonly string[]): Promise<ShardFile[]> {
  const found: { path: string; shard: ShardFile }[] = [];
  for (const path of paths) found.push({ path, shard: await readShard(path) });
  // The odd one out is the one to name.
  const runOf = ({ shard: { label } }: (typeof found)[number]): string => `${label.spec} ${label.count}`;
  const votes = new Map<string, number>();
  for (const one of found) votes.set(runOf(one), (votes.get(runOf(one)) ?? 0) + 1);
  const usual = found.reduce((a, b) => ((votes.get(runOf(b)) ?? 0) > (votes.get(runOf(a)) ?? 0) ? b : a));
  const { count, spec, name } = usual.shard.label;

  const faults: string[] = [];
  const byIndex = new Map<number, (typeof found)[number]>();
  for (const one of found) {
    const { label } = one.shard;
    const it = `${one.path} (shard ${label.index}/${label.count})`;
    const twin = byIndex.get(label.index);
    if (label.count !== count)
      faults.push(`${it} is mismatched: ${usual.path} is one of ${count} shards. Leave one of them out.`);
    else if (label.spec !== spec)
      faults.push(`${it} is mismatched: its spec or params differ from those of ${usual.path}. Run it again.`);
    else if (twin) faults.push(`${it} is repeated: ${twin.path} is the same shard. Leave one out.`);
    else byIndex.set(label.index, one);
  }
  for (let index = 0; index < count && faults.length < 100; index++) {
    if (byIndex.has(index)) continue;
    faults.push(
      `Shard ${index}/${count} is missing (${shardPath('', name, { index, count })}). Make it with --shard ${index}/${count}.`,
    );
  }
  if (faults.length > 0) throw new StrainflowError(faults.join('\n'));
  return [...byIndex].sort(([a], [b]) => a - b).map(([, { shard }]) => shard);
}

/** The files that paths stand for. A folder stands for the shards in it. */
export async function shardsIn(paths: readonly string[]): Promise<string[]> {
  const files: string[] = [];
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    const inFolder = (): string[] =>
      readdirSync(path).flatMap((name) => (/\.shard-\d+-of-\d+\.h5$/.test(name) ? join(path, name) : []));
    const found = !stats ? await glob(path) : stats.isDirectory() ? inFolder() : [path];
    if (found.length === 0)
      throw new StrainflowError(`A shard is missing: there is none at ${path}. Check the path, or run it.`);
    files.push(...found.sort());
  }
  return files;
}
