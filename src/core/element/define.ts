import { concatWith, defer, map, mergeAll, type Observable, type OperatorFunction, takeWhile } from 'rxjs';
import type { z } from 'zod';
import { located, UsageError } from '../errors.js';
import { whenOption } from '../expression/options.js';
import { stateOf } from '../state/state.js';
import { type Frame, isEmpty, withoutSearched, withSearched } from '../stream/frame.js';
import { selectChannels } from './channels.js';
import { Context } from './context.js';
import type {
  Element,
  Factory,
  Kind,
  Processor,
  Sink,
  SinkDeclaration,
  Source,
  SourceDeclaration,
  Transform,
  TransformDeclaration,
} from './element.js';
import { Journal } from './journal.js';
import { leadInOfSeries, NO_LEAD_IN } from './lead-in.js';
import { textList } from './options.js';
import { parseOptions } from './parse-options.js';
import { unusedOptions } from './unused.js';

const channels = textList('Names or globs of the channels that the element sees. Default: all.').optional();

const mayBeSeries = (kind: Kind = 'timeseries'): boolean =>
  ['timeseries', 'complex', 'spectrogram', 'any'].includes(kind);

/** Adds the options that the framework sees to, unless the element has its own of those names. */
function withCommonOptions(own: z.ZodObject, takesWhen: boolean): z.ZodObject {
  const lacking = Object.entries({ channels, ...(takesWhen && { when: whenOption }) }).filter(
    ([key]) => !(key in own.shape),
  );
  return lacking.length > 0 ? own.safeExtend(Object.fromEntries(lacking)) : own;
}

function define<Schema extends z.ZodObject, Made extends Element>(
  role: Made['role'],
  given: { type: string; options: Schema; emits?: Kind },
  complete: (element: Made) => Made = (element) => element,
): Factory<Schema, Made> {
  // A plugin in JavaScript has no compiler to tell it.
  if (typeof given?.type !== 'string' || !given.options?.shape) {
    throw new UsageError("A declaration needs a type, such as 'clip', and options, such as z.strictObject({}).");
  }
  let schema: z.ZodObject | undefined;
  const declaration = {
    ...given,
    // A run uses few of the elements, so each schema is completed only when it is asked for.
    get options(): z.ZodObject {
      return (schema ??= withCommonOptions(given.options, role === 'source' && mayBeSeries(given.emits)));
    },
  } as unknown as Made['declaration'];
  const factory = (options: object = {}): Made =>
    complete({ role, declaration, options: parseOptions(given.type, declaration.options, options) } as Made);
  return Object.assign(factory, { role, declaration });
}

/** Declares a source. The result makes the source from its options. */
export function defineSource<Schema extends z.ZodObject>(
  declaration: SourceDeclaration<Schema>,
): Factory<Schema, Source> {
  return define('source', declaration);
}

/** Declares a sink. The result makes the sink from its options. */
export function defineSink<Schema extends z.ZodObject>(declaration: SinkDeclaration<Schema>): Factory<Schema, Sink> {
  return define('sink', declaration);
}

/** Declares a transform. The result makes, from options, an RxJS operator that pipelines and `apply` also take. */
export function defineTransform<Schema extends z.ZodObject, const Emits extends Kind = 'timeseries'>(
  declaration: TransformDeclaration<Schema, Emits> & { readonly accepts?: undefined },
): Factory<Schema, NoInfer<Transform<Emits, 'timeseries'>>>;
/** Declares a transform that names the kinds it `accepts`. */
export function defineTransform<
  Schema extends z.ZodObject,
  const Emits extends Kind = 'timeseries',
  const Accepts extends Kind = Kind,
>(
  declaration: TransformDeclaration<Schema, Emits> & { readonly accepts?: readonly Accepts[] },
): Factory<Schema, NoInfer<Transform<Emits, Accepts>>>;
export function defineTransform<Schema extends z.ZodObject, Emits extends Kind>(
  declaration: TransformDeclaration<Schema, Emits>,
): Factory<Schema, Transform<Emits>> {
  return define<Schema, Transform<Emits>>('transform', declaration, (element) =>
    Object.assign(
      (frames: Observable<Frame>) =>
        defer(() =>
          frames.pipe(
            map(withSearched),
            operator(createProcessor(element), new Context(declaration.type)),
            map(withoutSearched),
          ),
        ),
      element,
    ),
  );
}

const NO_STATE = Object.freeze({});

/** A processor that remembers nothing. */
export function stateless(change: (frame: Frame, context: Context) => Frame): Processor {
  return {
    state: NO_STATE,
    leadIn: () => NO_LEAD_IN,
    push: (frame, context) => [change(frame, context)],
    finish: () => [],
  };
}

/** Marks a processor that treats each channel on its own, and adds `suffixes` to its name. */
export function separable(processor: Processor, suffixes: readonly string[] = ['']): Processor {
  return Object.assign(processor, { suffixes });
}

/**
 * Processors in a row, as one. Their state is saved under their names. Stages that are `stateless` leave no trace in it,
 * so they can come and go without a migration.
 */
export function inSeries(named: Readonly<Record<string, Processor>>): Processor {
  const stages = Object.values(named);
  const stateful = Object.entries(named).filter(([, { state }]) => state !== NO_STATE);
  return {
    state: stateful.length === 1 ? stateful[0][1].state : stateOf(Object.fromEntries(stateful)),
    suffixes: stages.reduce<Processor['suffixes']>(
      (earlier, { suffixes }) => suffixes && earlier?.flatMap((one) => suffixes.map((suffix) => one + suffix)),
      [''],
    ),
    leadIn: () => leadInOfSeries(stages.map((stage) => stage.leadIn?.())),
    merging: stages.find(({ merging }) => merging)?.merging,
    isDone: () => stages.some((stage) => stage.isDone?.()),
    push: (frame, context) =>
      stages.reduce((frames, stage) => frames.flatMap((one) => stage.push(one, context)), [frame]),
    finish: (context) =>
      stages.reduce<Frame[]>(
        (frames, stage) => [...frames.flatMap((one) => stage.push(one, context)), ...stage.finish(context)],
        [],
      ),
  };
}

/** A partition has only some of the channels, so what its selection misses is not told. The merge checks the names. */
function selection(patterns: readonly string[]): Processor {
  const processor = selectChannels(patterns);
  const within = (context: Context): Context =>
    context.run.shard ? new Context(context.name, { ...context.run, journal: new Journal() }) : context;
  return {
    ...processor,
    leadIn: () => NO_LEAD_IN,
    push: (frame, context) => processor.push(frame, within(context)),
    finish: (context) => processor.finish(within(context)),
  };
}

/** A transform of tables would take the searched times for one more table, unless it knows of them. */
function hidingSearched({ accepts = [], knowsSearched }: TransformDeclaration, processor: Processor): Processor {
  if (knowsSearched || !accepts.some((kind) => kind === 'table' || kind === 'any')) return processor;
  return inSeries({
    hide: separable(stateless(withoutSearched)),
    processor,
    restore: separable(stateless(withSearched)),
  });
}

/** Law 7: every way of running a transform starts here. */
export function createProcessor({ declaration, options }: Pick<Transform, 'declaration' | 'options'>): Processor {
  const unused = unusedOptions(declaration.options.shape, options, declaration.unused?.(options) ?? {});
  const processor = withWarnings(unused, hidingSearched(declaration, declaration.create(options)));
  if (declaration.separable !== undefined) {
    processor.suffixes = declaration.separable ? (processor.suffixes ?? ['']) : undefined;
  }
  if (!options.channels) return processor;
  const stages = { selection: selection(options.channels), processor };
  return { ...inSeries(stages), state: stateOf(stages) };
}

/**
 * Runs one processor on one subscription. Its errors gain the element's name. Empty frames are dropped, unless they are
 * kept for a join, which learns from one where a late stream will begin.
 */
export function operator(processor: Processor, context: Context, keepsEmpty = false): OperatorFunction<Frame, Frame> {
  const attempt = (step: () => Frame[]): Frame[] => {
    try {
      return step().filter((frame) => keepsEmpty || !isEmpty(frame));
    } catch (error) {
      throw located(context.name, error);
    }
  };
  return (frames) =>
    frames.pipe(
      map((frame) => attempt(() => processor.push(frame, context))),
      takeWhile(() => !processor.isDone?.(), true),
      mergeAll(),
      concatWith(defer(() => attempt(() => processor.finish(context)))),
    );
}

/** The same processor with the same state, which also gives these warnings at a frame that `applies`. */
export function withWarnings(
  warnings: readonly string[],
  processor: Processor,
  applies: (frame: Frame) => boolean = () => true,
): Processor {
  if (warnings.length === 0) return processor;
  const warning = stateless((frame, context) => {
    if (applies(frame)) for (const text of warnings) context.warn(text);
    return frame;
  });
  return inSeries({ warning: separable(warning), processor });
}
