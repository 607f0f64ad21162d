// Law 9: what a run's sinks must know in order to destroy nothing.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import type { z } from 'zod';
import type { Node } from '../element/element.js';
import { metaOf } from '../element/options.js';
import { isGiven } from '../element/parse-options.js';
import { optionsToSave } from '../state/options.js';
import { Ratio } from '../time/ratio.js';
import { feeding } from './graph.js';
import { isSecret } from './shown-options.js';

/** What a link and its target have in common; undefined if there is no such file. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}

export function isSameFile(a: string, b: string): boolean {
  return identityOf(a) !== undefined && identityOf(a) === identityOf(b);
}

export class Outputs {
  /** How the sources came to an end; undefined while they flow. */
  ending: 'whole' | 'stopped' | 'failed' | undefined;
  /** The sinks whose own input has failed. */
  readonly starved = new Set<string>();
  /** False until a source gives a frame, as a run that is restored at the end of its data never does. */
  hasNewData = false;
  /** The files that the run reads. */
  inputs: string[] = [];
  /** By element: those that may be named to others. */
  readonly namedInputs = new Map<string, readonly string[]>();
  /** Live sources add a test here for the files that they take. */
  readonly inputTests: ((path: string) => boolean)[] = [];
  private identities: Set<string | undefined> | undefined;

  constructor(
    private readonly nodes: readonly Node[] = [],
    readonly isRestored = false,
    /** Where files that belong to the checkpoints may be kept. */
    readonly checkpointFolder?: string,
  ) {}

  async findInputs(): Promise<void> {
    for (const { name, element } of this.nodes) {
      const { declaration, options } = element;
      const named = Object.keys(options).filter((key) => metaOf(declaration.options.shape[key] as z.ZodType).inputPath);
      const pathsOf = (keys: string[]): string[] =>
        keys.flatMap((key) => options[key]).filter((path) => typeof path === 'string');
      // The source itself tells of a fault, in its own words.
      const found = element.role === 'source' ? await element.declaration.files?.(options).catch(() => []) : [];
      this.inputs = this.inputs.concat(pathsOf(named), found ?? []);
      const open = pathsOf(named.filter((key) => !isSecret(key))).filter(identityOf);
      this.namedInputs.set(name, found?.length ? found : open);
    }
  }

  /** Whether a failure has cut short what a sink was given. */
  hasFailedFor(name: string): boolean {
    return this.ending === 'failed' || this.starved.has(name);
  }

  /** Whether the run reads the file at `path`, under that name or through a link. */
  isInput(path: string): boolean {
    const identity = identityOf(path);
    if (identity === undefined) return false;
    this.identities ??= new Set(this.inputs.map(identityOf));
    return this.identities.has(identity) || this.inputTests.some((test) => test(path));
  }

  /**
   * Tells the files of one sink from those that other specs write under the same names. It covers what feeds the sink
   * and how, but not which files or times are read, as those change from one day's run to the next.
   */
  authorOf(name: string): string {
    const sinks = this.nodes.filter((node) => node.name === name);
    const steps = feeding(this.nodes, sinks).map(({ element }) => {
      const saved = element.role === 'transform' ? Object.entries(optionsToSave(element)) : [];
      const given = saved.filter(([key]) => isGiven(element.options, key));
      return [element.declaration.type, element.options.channels, given];
    });
    const text = JSON.stringify([name, steps], (_, value: unknown) =>
      value instanceof Ratio ? value.toString() : value,
    );
    return createHash('sha256').update(text).digest('hex').slice(0, 16);
  }
}
