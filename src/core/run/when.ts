// What the `when` option does to any source: the condition's channels are read too, and all other times become gaps.
import { channelMatcher } from '../element/channels.js';
import type { Context } from '../element/context.js';
import type { Element, Reader, Source } from '../element/element.js';
import { withValues } from '../element/parse-options.js';
import { StrainflowError, suggest } from '../errors.js';
import { Condition } from '../expression/condition.js';
import { whenOption } from '../expression/options.js';
import { type Stateful, stateOf } from '../state/state.js';
import { filterChannels, type Frame } from '../stream/frame.js';
import { gatedFrame, type StateRun } from '../stream/states.js';
import { Ratio } from '../time/ratio.js';
import { type Extremes, type KeptTime, tellKeptTime, widened } from './kept-time.js';

const TAKES_ALL = /(^|:)\*$/;

/** True if a source has a condition. A user's source may have an option of its own by that name. */
export function takesWhen({ declaration, options }: Pick<Element, 'declaration' | 'options'>): boolean {
  return options.when !== undefined && declaration.options.shape.when === whenOption;
}

/** Undefined if the source has no condition. */
export function whenOf(source: Pick<Source, 'declaration' | 'options'>): When | undefined {
  return takesWhen(source) ? new When(source.options.when as string, source.options.channels) : undefined;
}

/** Opens a source so that it also gives the channels of its condition. */
export function openReader(
  { declaration, options }: Source,
  when: When | undefined,
  context: Context,
): Reader | Promise<Reader> {
  return declaration.open(when ? withValues(options, { channels: when.channels }) : options, context);
}

export class When implements Stateful {
  readonly state: object;
  /** The channels of the condition. */
  readonly names: readonly string[];
  /** The `channels` that the source is to be opened with. */
  readonly channels: string[];
  private readonly own = {
    total: Ratio.ZERO,
    kept: Ratio.ZERO,
    unknown: Ratio.ZERO,
    extremes: new Map<string, Extremes>(),
  };
  private readonly condition: Condition;
  private readonly isNamed: (channel: string) => boolean;
  private readonly unasked = new Set<string>();

  constructor(text: string, patterns: readonly string[] = ['*']) {
    this.condition = new Condition(text);
    this.names = this.condition.channels.names;
    this.channels = [...new Set([...patterns, ...this.names])];
    this.isNamed = channelMatcher(patterns.filter((pattern) => !TAKES_ALL.test(pattern)));
    this.state = stateOf({ own: { state: this.own }, condition: this.condition });
  }

  /** True for a channel of the condition. It takes what a reader gives to `wants`. */
  needs(channel: string, isOnRequest = false): boolean {
    if (!this.names.includes(channel)) return false;
    if (isOnRequest && !this.isNamed(channel)) this.unasked.add(channel);
    return true;
  }

  /** False for a channel, such as a quality mask, that the source would not have given but for the condition. */
  isAsked(channel: string): boolean {
    return !this.unasked.has(channel);
  }

  /** Takes the next frame, which must keep law 3. Of the condition's channels, only those that are `selected` stay. */
  restrict(frame: Frame, selected: (channel: string) => boolean, context: Context): Frame {
    const runs = this.condition.runs(frame, context);
    this.count(frame, runs, context);
    if (frame.records.length > 0)
      context.warn('The option when has no effect on tables, spectra and results, which are passed on whole.');
    const own = filterChannels(frame, (channel) => selected(channel) && this.isAsked(channel));
    return runs.length === 1 && runs[0].value === 1 ? own : gatedFrame(own, runs, this.condition.reasons);
  }

  /** Fails if a channel of the condition is not among those `offered`. A live feed may yet bring it, so it only warns. */
  checkChannels(offered: ReadonlySet<string>, isFinal: boolean, context: Context): void {
    const { last } = this.condition.channels.state;
    const missing = this.names.find((name) => !last.has(name));
    if (missing === undefined) return;
    const others = [...offered].filter((name) => name !== missing && name !== '');
    const hint =
      last.size + others.length === 0
        ? 'To choose the rows of a table, use filterRows or --where.'
        : suggest(missing, others);
    const message = `The condition needs '${missing}', which is no time series of this source. ${hint}`;
    if (isFinal) throw new StrainflowError(message);
    context.warn(`${message} Until it comes, no time is kept.`);
  }

  /** Says how much time has been kept. A partition leaves that to the merge. */
  tell(isWhole: boolean, context: Context): void {
    const { shard, elements } = context.run;
    const time: KeptTime = {
      ...this.own,
      extremes: new Map(this.own.extremes),
      condition: this.condition.quoted,
      isWhole,
    };
    const status = elements.find(({ name }) => name === context.name);
    if (!shard) tellKeptTime(time, context);
    else if (status) status.keptTime = time;
  }

  private count(frame: Frame, runs: readonly StateRun[], context: Context): void {
    const { own } = this;
    const { start = frame.start, end = frame.end } = context.run.shard?.span ?? {};
    for (const run of runs) {
      const seconds = Ratio.max(Ratio.min(run.end, end).minus(Ratio.max(run.start, start)), Ratio.ZERO);
      own.total = own.total.plus(seconds);
      if (run.value === 1) own.kept = own.kept.plus(seconds);
      else if (run.value !== 0) own.unknown = own.unknown.plus(seconds);
    }
    for (const name of own.kept.equals(0) ? this.names : []) {
      for (const { data } of frame.channels.get(name) ?? []) {
        if (!data?.length) continue;
        const least = data.reduce((a, b) => Math.min(a, b));
        const greatest = data.reduce((a, b) => Math.max(a, b));
        own.extremes.set(name, widened(own.extremes.get(name), [least, greatest]));
      }
    }
  }
}
