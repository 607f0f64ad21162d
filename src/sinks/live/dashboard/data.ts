// All that the dashboard shows, in bounded memory. It hands each frame to the parts that want it.
import type { Context } from '../../../core/element/context.js';
import { stateOf } from '../../../core/state/state.js';
import { type Frame, selectFrame, type TimedRecord } from '../../../core/stream/frame.js';
import { FrequencySeries } from '../../../series/frequency-series.js';
import { Table } from '../../../series/table.js';
import { eventKind } from '../event-kinds.js';
import { DetectorStates } from './detector.js';
import { EventLog } from './events.js';
import { Freshness } from './freshness.js';
import { SourceGaps } from './gaps.js';
import { ResultPanels } from './panels.js';
import { Spectra } from './spectra.js';
import { type TraceOptions, Traces } from './traces.js';
import { TriggerData } from './trigger-data.js';
import { Wiring } from './wiring.js';

interface DataOptions extends TraceOptions {
  readonly state?: readonly string[];
  readonly reference?: string;
  /** The spectra in that file. */
  readonly references?: ReadonlyMap<string, FrequencySeries>;
  readonly matches: (channel: string) => boolean;
}

export class DashboardData {
  readonly state: object;
  readonly wiring: Wiring;
  readonly freshness: Freshness;
  readonly detector: DetectorStates;
  readonly gaps: SourceGaps;
  readonly traces: Traces;
  readonly spectra: Spectra;
  readonly events = new EventLog();
  readonly panels: ResultPanels;
  readonly triggers: TriggerData;
  private readonly origins: ReadonlySet<string>;
  private readonly own = {
    /** Counts the frames. Whatever one changes is marked with it. */
    serial: 0,
    time: undefined as number | undefined,
    /** When `time` last moved on, in Unix milliseconds. */
    movedAt: undefined as number | undefined,
    gapSeconds: new Map<string, number>(),
  };

  constructor(
    private readonly options: DataOptions,
    context: Context,
  ) {
    const { reference: path, references } = options;
    const wiring = (this.wiring = new Wiring(context));
    this.origins = new Set(wiring.origins.map(({ name }) => name));
    this.freshness = new Freshness(wiring.origins);
    this.detector = new DetectorStates(options.state, wiring, context);
    this.gaps = new SourceGaps(options.matches);
    this.traces = new Traces(options, wiring, context);
    this.spectra = new Spectra(path !== undefined && references ? { path, spectra: references } : undefined, context);
    this.panels = new ResultPanels(wiring, context);
    this.triggers = new TriggerData(wiring);
    const { detector, gaps, traces, spectra, events, panels } = this;
    this.state = stateOf({ own: { state: this.own }, detector, gaps, traces, spectra, events, panels });
  }

  /** The elements whose frames it needs, whether or not they are inputs. */
  get taps(): string[] {
    return [...this.origins, ...[...this.detector.taps, ...this.triggers.taps].map(({ element }) => element)];
  }

  get serial(): number {
    return this.own.serial;
  }

  /** The end of the feed's newest frame. A checkpoint of the first release has it only in its sources. */
  get time(): number | undefined {
    return this.own.time ?? this.wiring.upstream.find(({ position }) => position)?.position?.toNumber();
  }

  /** Seconds since `time` moved on. */
  get idle(): number {
    return Math.max(Date.now() - (this.own.movedAt ?? Infinity), 0) / 1000;
  }

  /** Seconds of gap in the inputs for each reason, summed over the channels. */
  get gapSeconds(): ReadonlyMap<string, number> {
    return this.own.gapSeconds;
  }

  add(frame: Frame, element: string): void {
    const { own } = this;
    const serial = ++own.serial;
    const end = frame.end.toNumber();
    const isInput = this.wiring.inputs.includes(element);
    if (this.freshness.follows(element) && end > (own.time ?? -Infinity))
      Object.assign(own, { time: end, movedAt: Date.now() });
    if (this.origins.has(element)) {
      this.freshness.addFromSource(element, frame);
      this.gaps.add(frame, element, isInput, serial);
    }
    const changes = this.detector.add(frame, element);
    if (changes.length > 0) this.events.addRows('detector', changes, serial);
    this.triggers.add(frame, element);
    if (isInput) this.addInput(selectFrame(frame, this.options.matches), element);
  }

  private addInput(frame: Frame, input: string): void {
    const { serial, gapSeconds } = this.own;
    this.traces.add(frame, input, serial);
    for (const buffers of frame.channels.values()) {
      for (const { gap, length, rate } of buffers)
        if (gap !== undefined && length > 0) gapSeconds.set(gap, (gapSeconds.get(gap) ?? 0) + length / rate.toNumber());
    }
    const areNew = frame.records.map((record) => this.addRecord(record, input));
    this.events.advance(input, frame.end.toNumber());
    this.freshness.addFromInput(frame, areNew.includes(true));
  }

  /** True for a result that rests on new data. */
  private addRecord(record: TimedRecord, input: string): boolean {
    const { serial } = this.own;
    const { value, channel = '' } = record;
    const age = { time: record.end.toNumber(), allowed: this.wiring.allowedAge(input) };
    if (value instanceof FrequencySeries) {
      // The count of a sliding average may dip while data comes, and that result then passes for an old one.
      const allowed = age.allowed + this.wiring.latencyOf(input);
      return this.spectra.add(channel + this.wiring.suffixOf(input), value, { ...age, allowed }, serial);
    }
    if (!(value instanceof Table)) return this.panels.add(record, input, age.allowed, serial);
    this.events.addTable(value, input, age, serial);
    if (eventKind(value) === 'triggers') this.triggers.addTriggers(value);
    return false;
  }
}
