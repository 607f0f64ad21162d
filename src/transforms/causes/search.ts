// Makes an element of a search for one kind of cause. It sees to options, windows, shards and the result.
import { z } from 'zod';
import { accumulate } from '../../core/element/accumulate.js';
import type { TransformDeclaration } from '../../core/element/element.js';
import { type Stateful, stateOf } from '../../core/state/state.js';
import { filterChannels } from '../../core/stream/frame.js';
import type { Offset } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { divideUnits, raiseUnit } from '../../core/units.js';
import { checkLoaded, listOptions, loadLists, selectionOf } from '../bruco/lists.js';
import type { Spans } from './cause.js';
import { Causes, type Conclusions, type Run } from './result.js';
import { type SlowWindow, SlowWindows, type WindowLengths } from './slow-windows.js';
import { binWidth, isStuck, LEAST_RATE, UsualSpectrum } from './spectra.js';

export const searchOptions = {
  target: z.string().min(1).describe('The channel whose noise is to be explained.'),
  ...listOptions,
  falseAlarm: z
    .number()
    .positive()
    .max(0.5)
    .default(0.01)
    .describe('The chance that it names any channel if all are unrelated to the target.'),
};

type Given = z.output<z.ZodObject<typeof searchOptions>>;

/** What a search has gathered. It is all data, and each shard has its own channels. */
export interface Gathered<Target, Channel> {
  readonly target: Target;
  readonly channels: ReadonlyMap<string, Channel>;
}

export interface Gatherer<Target, Channel> extends Stateful {
  add(window: SlowWindow): void;
  gathered(): Gathered<Target, Channel>;
}

export interface Search<Options, Target, Channel> extends WindowLengths {
  /** What it looks for, as in "Sidebands were not sought". */
  readonly subject: string;
  /** Set if a target that is itself a slow series will do. */
  readonly takesSlowTarget?: boolean;
  gather(options: Options, usual: UsualSpectrum): Gatherer<Target, Channel>;
  conclude(gathered: Gathered<Target, Channel>, run: Run): Conclusions;
}

interface Part<Target, Channel> {
  readonly run: Run;
  readonly gathered?: Gathered<Target, Channel>;
  /** Why nothing was gathered. */
  readonly obstacle?: string;
}

// Law 6: past this many stretches, the last one listed stands for the rest.
const MOST_SPANS = 10_000;

/** Seconds from the start of a run as GPS times. */
export function inGps(spans: Spans, start: Offset): Spans {
  const origin = start.toNumber();
  return spans.map(([from, to]) => [origin + from, origin + to]);
}

function concluded<Target, Channel>(
  search: Search<never, Target, Channel>,
  parts: readonly Part<Target, Channel>[],
): Causes {
  const [{ run, gathered, obstacle }] = parts;
  const all = parts.flatMap((part) => [...(part.gathered?.channels ?? [])]).sort(([a], [b]) => (a < b ? -1 : 1));
  const { findings, notes } = gathered
    ? search.conclude({ target: gathered.target, channels: new Map(all) }, run)
    : { findings: [], notes: [`${search.subject} were not sought: ${obstacle}.`] };
  return Causes.of({ ...run, findings, notes });
}

/** The part of a declaration that all searches share. */
export function searching<Schema extends z.ZodObject<typeof searchOptions>, Target, Channel>(
  search: Search<z.output<Schema>, Target, Channel>,
): Pick<TransformDeclaration<Schema, 'causes'>, 'emits' | 'latency' | 'cost' | 'sharding' | 'load' | 'create'> {
  return {
    emits: 'causes',
    latency: () => Infinity,
    cost: 3,
    sharding: {
      channels: (given: Given) => ({ target: given.target, isTaken: selectionOf(given).isTaken }),
      merge: (parts) => concluded(search, parts as Part<Target, Channel>[]),
    },
    load: (given) => loadLists(given),
    create(given) {
      const { target: name, falseAlarm }: Given = given;
      checkLoaded(given);
      const { isTaken } = selectionOf(given);
      const windows = new SlowWindows(name, search);
      const usual = new UsualSpectrum();
      const gatherer = search.gather(given, usual);
      const own = { used: [] as [number, number][] };
      const add = (window: SlowWindow): void => {
        const isFast = window.rate >= LEAST_RATE;
        if (isFast ? isStuck(window) : !search.takesSlowTarget) return;
        const end = window.start + search.length;
        const last = own.used.at(-1);
        if (last && (last[1] >= window.start || own.used.length >= MOST_SPANS)) last[1] = end;
        else own.used.push([window.start, end]);
        if (isFast) usual.add(window);
        gatherer.add(window);
      };
      const partOf = ({ start, end }: Segment): Part<Target, Channel> => {
        const { rate, unit = '' } = windows.sampling ?? {};
        const hertz = rate?.toNumber() ?? NaN;
        const { power } = usual;
        const about = { name, unit: divideUnits(raiseUnit(unit, 2), 'Hz'), quantity: 'psd' };
        const psd = power && new FrequencySeries(power, { ...about, df: binWidth(hertz) });
        const run = { name, falseAlarm, start, end, psd, used: inGps(own.used, start) };
        if (own.used.length > 0) return { run, gathered: gatherer.gathered() };
        const isSlow = hertz < LEAST_RATE && !search.takesSlowTarget;
        const obstacle = isSlow ? `is sampled at under ${LEAST_RATE} Hz` : `has no unbroken ${search.length} s of data`;
        return { run, obstacle: `${name} ${obstacle}` };
      };
      const selects = given.exclude ?? given.channelList ?? given.excludeList;
      return accumulate(
        'causes',
        {},
        {
          state: stateOf({ windows, usual, gatherer, own: { state: own } }),
          add: (frame, context) =>
            windows.add(selects && frame.channels.has(name) ? filterChannels(frame, isTaken) : frame, context, add),
          results(span, _, context) {
            windows.endStretch(add);
            // Conclusions are drawn once, when the partitions merge.
            if (context.run.shard) return [{ value: partOf(span) }];
            const value = concluded(search, [partOf(span)]);
            context.found(value.summary());
            return [{ value }];
          },
        },
      );
    },
  };
}
