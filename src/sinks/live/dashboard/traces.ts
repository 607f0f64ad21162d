// The strip charts of all the channels, and finding some among them.
import type { Context } from '../../../core/element/context.js';
import { UsageError } from '../../../core/errors.js';
import type { SeriesBuffer } from '../../../core/stream/buffer.js';
import type { Frame } from '../../../core/stream/frame.js';
import type { Ratio } from '../../../core/time/ratio.js';
import { hasRoom } from './limits.js';
import type { Reading } from './messages.js';
import { Strip } from './strips.js';
import type { Wiring } from './wiring.js';

// The most ranges that lead the page.
const MAX_RANGES = 3;

interface Trace {
  readonly strip: Strip;
  readonly input: string;
  allowed: number;
  serial: number;
}

export interface TraceOptions {
  readonly history: Ratio;
  readonly trendHistory: Ratio;
  readonly range?: readonly string[];
}

export class Traces {
  readonly state = { all: new Map<string, Trace>(), spectrograms: [] as string[], ranges: [] as string[] };

  constructor(
    private readonly options: TraceOptions,
    private readonly wiring: Wiring,
    private readonly context: Context,
  ) {
    const odd = options.range?.find((name) => !wiring.inputs.includes(name));
    if (odd !== undefined) throw new UsageError(`range: '${odd}' does not feed the dashboard. Add it to 'from'.`);
  }

  get all(): ReadonlyMap<string, Trace> {
    return this.state.all;
  }

  add(frame: Frame, input: string, serial: number): void {
    const suffix = this.wiring.suffixOf(input);
    const duration = frame.end.minus(frame.start).toNumber();
    for (const [channel, buffers] of frame.channels) {
      const name = channel + suffix;
      const trace = this.all.get(name) ?? this.open(name, buffers[0], input);
      if (!trace) continue;
      for (const buffer of buffers) trace.strip.add(buffer);
      trace.serial = serial;
      // The frame of a long gap says nothing of how often data comes.
      if (trace.strip.gap === undefined)
        trace.allowed = this.wiring.allowedAge(input, Math.max(duration, 1 / buffers[0].rate.toNumber()));
    }
  }

  reading(name: string): Reading {
    const { strip, allowed } = this.all.get(name) as Trace;
    const { unit, quantity, value, time, gap } = strip;
    return { name, unit, quantity, value, time, gap, allowed };
  }

  /** The time series whose name or quantity holds every word, in any case. They are in the order of the inputs. */
  find(query: string): string[] {
    const words = query.toLowerCase().split(/[\s*]+/);
    const found = [...this.all].filter(([name, { strip }]) => {
      const text = `${name} ${strip.quantity ?? ''}`.toLowerCase();
      return !strip.edges && words.every((word) => text.includes(word));
    });
    const rankOf = ([, { input }]: [string, Trace]): number => this.wiring.inputs.indexOf(input);
    return found.sort((a, b) => rankOf(a) - rankOf(b)).map(([name]) => name);
  }

  private open(name: string, first: SeriesBuffer, input: string): Trace | undefined {
    const { all, spectrograms, ranges } = this.state;
    const { history, trendHistory, range } = this.options;
    if (first.complex)
      return void this.context.warn('Complex channels are not drawn. Take their magnitude or phase first.');
    const isRange = range?.includes(input) ?? first.quantity?.endsWith(' range');
    if (first.frequencies) {
      if (!hasRoom('spectrograms', spectrograms.length, this.context)) return undefined;
      spectrograms.push(name);
    } else if (isRange && ranges.length < MAX_RANGES) ranges.push(name);
    else if (!hasRoom('traces', all.size - spectrograms.length - ranges.length, this.context)) return undefined;
    return all.set(name, { strip: new Strip(first, history, trendHistory), input, allowed: 0, serial: 0 }).get(name);
  }
}
