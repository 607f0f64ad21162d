import { z } from 'zod';
import { located, UsageError } from '../errors.js';
import { stateOf } from '../state/state.js';
import { numbered } from '../text.js';
import { createProcessor, defineTransform, inSeries } from './define.js';
import type { Kind, Processor, Transform } from './element.js';
import { type Accepted, type Emitted, type EmittedRow, emittedKinds, kindMismatch, type Workable } from './kinds.js';

/** The same transform, with the files that its options name read in. */
export async function loaded({
  declaration,
  options,
}: Pick<Transform, 'declaration' | 'options'>): Promise<Pick<Transform, 'declaration' | 'options'>> {
  return { declaration, options: (await declaration.load?.(options)) ?? options };
}

/** What a transform adds to the names of channels; undefined if it needs them all together. */
export async function suffixesOf(name: string, transform: Transform): Promise<readonly string[] | undefined> {
  try {
    return createProcessor(await loaded(transform)).suffixes;
  } catch (error) {
    throw located(name, error);
  }
}

/** Transforms in a row, as one transform that can be used in many places. */
export function chain<const Stages extends readonly [Transform, ...Transform[]]>(
  ...stages: Stages & Workable<Stages, 'any'>
): Transform<Emitted<Stages, 'same'>, Accepted<Stages>, EmittedRow<Stages>> {
  let kinds: readonly Kind[] = ['any'];
  for (const stage of stages) {
    const mismatch = kindMismatch(stage, kinds);
    if (mismatch) throw new UsageError(mismatch);
    kinds = emittedKinds(stage, kinds);
  }
  type Ready = Awaited<ReturnType<typeof loaded>>;
  const keepsKind = stages.every(({ declaration }) => declaration.emits === 'same');
  return defineTransform({
    type: stages.map(({ declaration }) => declaration.type).join('+'),
    summary: 'Runs transforms in a row.',
    options: z.strictObject({ ready: z.custom<readonly Ready[]>() }),
    example: { ready: [] },
    accepts: stages[0].declaration.accepts,
    emits: (keepsKind ? 'same' : kinds[0]) as Emitted<Stages, 'same'>,
    fillsGaps: stages.some(({ declaration }) => declaration.fillsGaps),
    knowsSearched: true,
    latency: () => stages.reduce((sum, { declaration, options }) => sum + (declaration.latency?.(options) ?? 0), 0),
    load: async ({ ready }) => ({ ready: await Promise.all(ready.map(loaded)) }),
    repeat(value, { ready }, context) {
      const { declaration, options } = ready[ready.length - 1];
      const again = declaration.repeat?.(value, options, context);
      // The earlier stages may need any channel.
      return again && { options: { ready: ready.with(-1, { declaration, options: again.options }) } };
    },
    create({ ready }) {
      const named: Record<string, Processor> = {};
      for (const stage of ready)
        named[numbered(stage.declaration.type, (name) => name in named)] = createProcessor(stage);
      return { ...inSeries(named), state: stateOf(named) };
    },
  })({ ready: stages });
}
