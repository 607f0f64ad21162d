import { accumulate } from '../../core/element/accumulate.js';
import { namedChannel } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { Backlog } from '../../core/stream/backlog.js';
import { cropFrame, filterChannels } from '../../core/stream/frame.js';
import { Ratio } from '../../core/time/ratio.js';
import { describeSpan } from '../../core/time/segments.js';
import { MAX_VALUES } from '../../series/series.js';
import { mergeData } from './data.js';
import { loadConfig, type OmegaOptions, options, Plan } from './plan.js';
import { OmegaScan } from './result.js';
import { scanAll } from './scan.js';
import { doubtsOf } from './summary.js';

/** Tells the journal what the scan of all channels leaves out, and what is doubtful about it. */
function concluded(scan: OmegaScan, context: Context): OmegaScan {
  for (const [name, reason] of scan.skipped) context.skip(name, reason);
  for (const doubt of doubtsOf(scan.data)) context.warn(doubt);
  if (scan.channels.length === 0) {
    const [why = 'The data has none of the channels'] = Array.from(scan.skipped, (entry) => entry.join(': '));
    context.lacksData(`No channel can be scanned at GPS ${scan.gps.toString()}. ${why}. Check the time and the names.`);
  }
  context.found(scan.summary());
  return scan;
}

function create(given: OmegaOptions): Processor {
  if (given.config && !given.loadedConfig) throw new UsageError('Only a pipeline reads a config. Run it in one.');
  const { gps } = given;
  const plan = new Plan(given);
  const { reach, target } = plan;
  const window = { start: gps.minus(reach), end: gps.plus(reach) };
  const state = { held: new Backlog(), values: 0, isDone: false };
  const processor = accumulate(
    'omegaScan',
    {},
    {
      state,
      add(frame, context): void {
        if (state.isDone) return;
        state.isDone = !frame.end.isBelow(window.end);
        if (target !== undefined && !state.held.tracks.has(target)) namedChannel(frame, target, context);
        if (!window.start.isBelow(frame.end) || !frame.start.isBelow(window.end)) return;
        const part = cropFrame(
          filterChannels(frame, (name) => plan.isTaken(name)),
          window.start,
          window.end,
        );
        for (const buffers of part.channels.values()) for (const { data } of buffers) state.values += data?.length ?? 0;
        if (state.values > MAX_VALUES) {
          throw new StrainflowError(
            `A scan holds at most ${MAX_VALUES} samples. Take fewer channels or a shorter duration, or split it over more workers.`,
          );
        }
        state.held.add(part);
      },
      results(span, _, context) {
        for (const warning of plan.warnings) context.warn(warning);
        if (gps.isBelow(span.start) || span.end.isBelow(gps)) {
          const data = gps.isBelow(span.start)
            ? `starts at GPS ${span.start.toString()}`
            : `spans ${describeSpan(span)}`;
          context.lacksData(`There is no data at GPS ${gps.toString()}: it ${data}. Give a time within the data.`);
          return [];
        }
        const scan = new OmegaScan(scanAll(state.held.tracks, plan));
        const times = { start: Ratio.max(span.start, window.start), end: Ratio.min(span.end, window.end) };
        // Conclusions are drawn once, when the partitions merge.
        return [{ ...times, value: context.run.shard ? scan : concluded(scan, context) }];
      },
    },
  );
  return { ...processor, isDone: () => state.isDone };
}

/** Q-scans many channels at one time, and shows the significant ones, ranked by their likeness to a target. */
export const omegaScan = defineTransform({
  type: 'omegaScan',
  summary: 'Q-scans many channels at one time, and shows the significant ones, ranked by their likeness to a target.',
  details:
    "It is gwdetchar's omega scan, and reads its INI files. A channel that is flat, too slow, missing, or has a gap " +
    'near the time is listed and skipped. Its stream ends once it has the data around `gps`.',
  options,
  example: { gps: 1126259479.5, target: 'X1:STRAIN' },
  emits: 'omegaScan',
  latency: () => Infinity,
  cost: 300,
  sharding: {
    channels(given) {
      const plan = new Plan(given);
      return { target: plan.target ?? '', isTaken: (name) => plan.isTaken(name) };
    },
    merge: (parts, context) =>
      concluded(new OmegaScan(mergeData((parts as OmegaScan[]).map(({ data }) => data))), context),
  },
  load: loadConfig,
  unused: ({ config, target }) => ({
    ifo: !config && 'without config',
    templateLength: !config && !target && 'without target',
  }),
  create,
});
