// Version 2 keys stages by name, keeps what belongs to a channel in a `ChannelMap`, and cuts with `SampleWindows`.
import type { Element } from '../../element/element.js';
import { numbered } from '../../text.js';
import { AS_CREATED } from '../restore.js';
import { entriesOf, lookUp, type Migration, rewrite, type Saved, shapeOf } from './migration.js';
import { isSearch, releasedOptions } from './released-options.js';

/** By element: the names of its stages that have state, and then those of the stages within one. */
const STAGES: Readonly<Record<string, readonly string[]>> = {
  association: ['paired sums'],
  baseband: ['mixer narrowing', 'lowpass resample'],
  decimate: ['lowpass everyNth'],
  decodeBits: ['changes bits'],
  envelope: ['analytic part'],
  gate: ['whitening search'],
  heterodyne: ['mixer narrowing', 'lowpass resample'],
  instantaneousPhase: ['analytic part'],
  lockIn: ['mixer narrowing', 'lowpass resample'],
  partialCorrelation: ['resampled sums'],
  systemIdentification: ['outputs sums'],
  triggers: ['whitening search'],
};

const ONE = { $class: 'Ratio', numerator: 1n, denominator: 1n };

/** A reason for refusing a channel now names its subject, and a result must not mix the two spellings. */
function reworded(reason: unknown): unknown {
  return typeof reason === 'string' ? reason.replace(/^It (?=is |came )/, 'The channel ') : reason;
}

/** What the state that is being migrated belongs to. */
interface Owner {
  readonly type: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** Version 1 kept the reason for refusing a channel only in the journal. */
  readonly reasonFor: (channel: string) => unknown;
}

const UNOWNED: Owner = { type: '', options: {}, reasonFor: String };

type Rule = (saved: Saved, owner: Owner) => object;

/** A channel's first sample. Where version 1 did not keep its time or rate, the element does not use them. */
function seed(known: object = {}): Saved {
  const empty = { offset: { ...ONE, numerator: 0n }, rate: ONE, unit: '', length: 0, data: new Float64Array(0) };
  return { $class: 'SeriesBuffer', ...empty, complex: false, ...known } as unknown as Saved;
}

function channelMap(
  lanes: Saved,
  { reasonFor }: Owner,
  convert: (lane: Saved, name: string) => { seed: Saved; state?: object },
  reference?: { name?: unknown; seed: Saved },
): object {
  const all = entriesOf(lanes).filter(([name]) => name !== reference?.name);
  const refused = all.filter(([, lane]) => lane === undefined).map(([name]) => [name, reasonFor(name)] as const);
  const parts = all.flatMap(([name, lane]) =>
    lane === undefined ? [] : [[name, { state: {}, ...convert(lane, name) }] as const],
  );
  const secondsOf = ({ numerator, denominator }: Saved): number => Number(numerator) / Number(denominator);
  const [start] = parts.map(([, { seed }]) => seed.offset).sort((a, b) => secondsOf(a) - secondsOf(b));
  return { start, reference: reference?.seed, refused: new Map(refused), parts: new Map(parts) };
}

/** A `ChannelMap` for channels whose samples are held in `backlog`. */
function withTracks(
  lanes: Saved,
  backlog: Saved,
  owner: Owner,
  stateOf: (lane: Saved, track: Saved) => object = () => ({}),
  referenceName?: unknown,
): object {
  const trackOf = (name: unknown): Saved | undefined => lookUp(backlog.tracks, name as string);
  const first = trackOf(referenceName)?.grid;
  const convert = (lane: Saved, name: string): { seed: Saved; state: object } => {
    const track = trackOf(name) as Saved;
    return { seed: track.grid, state: stateOf(lane, track) };
  };
  return channelMap(lanes, owner, convert, first && { name: referenceName, seed: first });
}

/** Windows that have seen all of a track that has no gap. Their lengths follow from the options. */
function windowsAt(next: unknown, { end }: Saved): object {
  const plan = { length: AS_CREATED, stride: AS_CREATED, before: AS_CREATED };
  return { $class: 'SampleWindows', ...plan, next, longest: end, stretchStart: 0, seen: end };
}

const withIsLast: Rule = (saved, { type }) =>
  type === 'write' ? { current: undefined, ...saved, isLast: AS_CREATED } : saved;

/** For the elements whose state was nothing but `lanes`. */
const BY_TYPE: Readonly<Record<string, Rule>> = {
  alert: ({ lanes }) => ({ alarms: lanes }),
  applyModel: ({ lanes }, owner) => channelMap(lanes, owner, () => ({ seed: seed() })),
  association: ({ lanes }) => ({ pairs: lanes }),
  histogram({ lanes }, owner) {
    const [[, any] = []] = entriesOf(lanes).filter(([, lane]) => lane);
    const weights = owner.options.weights !== undefined && any ? { seed: seed({ unit: any.unit }) } : undefined;
    return channelMap(
      lanes,
      owner,
      ({ xunit, edges, totals, squares, least, greatest }) => ({
        seed: seed({ unit: xunit }),
        state: { edges, totals, squares, least, greatest },
      }),
      weights,
    );
  },
  moments: ({ lanes }, owner) => channelMap(lanes, owner, ({ unit, ...state }) => ({ seed: seed({ unit }), state })),
  plot: ({ lanes }, owner) =>
    channelMap(lanes, owner, ({ low, high, counted }) => ({
      seed: seed({ unit: counted?.xunit }),
      state: { low, high, counted },
    })),
  systemIdentification({ lanes }, owner) {
    const [[, any] = []] = entriesOf(lanes).filter(([, lane]) => lane);
    const input = any && { seed: seed({ rate: any.about.rate, unit: any.about.inputUnit }) };
    return channelMap(
      lanes,
      owner,
      ({ products, about }) => ({ seed: seed({ rate: about.rate, unit: about.outputUnit }), state: { products } }),
      input,
    );
  },
};

/** By `shapeOf`. The objects within one have been converted before its rule is called. */
const RULES: Readonly<Record<string, Rule>> = {
  SegmentFinder: ({ hop, ...rest }) => ({ ...rest, $class: 'SampleWindows', stride: hop, before: 0 }),
  FrameWindows: ({ $class, plan, backlog, next, end }) => ({ $class, plan, backlog, next, end }),
  RecordScenes: (saved) => ({ ...saved, $class: 'RecordFigures' }),
  // The chance levels are unknown, as what they need was not kept.
  'result association'(saved) {
    const measures = Object.values(saved.measures);
    const unknown = {
      chanceLevels: measures.map(() => NaN),
      terms: measures.map(() => ({ effectiveSamples: NaN, term: NaN })),
    };
    return { ...saved, falseAlarm: 0.01, ranking: Object.values(saved.ranking).map((one) => ({ ...one, ...unknown })) };
  },
  Overview: ({ $class, outlines }) => ({ $class, channels: outlines }),
  Outline: (saved) => ({ ...saved, $class: 'ChannelOverview' }),
  'element text': ({ element, text }) => ({ element, text: reworded(text) }),
  'lapses own reader': ({ lapses, own, reader }) => ({
    own: { ...own, plannedEnd: undefined, offered: new Set(entriesOf(own.offered).map(([name]) => name)) },
    reader,
    lost: lapses,
  }),
  'count end waiting': ({ count, ...rest }) => ({ ...rest, counts: new Map([['', count]]) }),
  isCheckpointed: withIsLast,
  'current isCheckpointed': withIsLast,
  // The dashboard kept only its events and its reference spectra.
  'counts events raised references serial': ({ references, serial, ...events }) => ({
    own: { serial, time: undefined, movedAt: undefined, gapSeconds: AS_CREATED },
    events: { ...events, ages: AS_CREATED },
    spectra: {
      latest: AS_CREATED,
      references: new Map(entriesOf(references).map(([name, spectrum]) => [name, { spectrum, time: undefined }])),
    },
    detector: AS_CREATED,
    gaps: AS_CREATED,
    panels: AS_CREATED,
    traces: AS_CREATED,
  }),
  'count isCheckpointed isSecond tags': ({ count, isSecond, tags }) => ({ count, isSecond, tags }),
  'album own wholeRun': ({ album, ...rest }) => ({ ...rest, files: album }),
  'next track': (saved) =>
    saved.track?.$class ? { track: saved.track, windows: windowsAt(saved.next, saved.track) } : saved,
  'emitted isRising last peaks seen spans': (saved) => ({ ...saved, unsearched: AS_CREATED }),
  'clusters searched track': (saved) => ({
    ...saved,
    unsearched: AS_CREATED,
    windows: windowsAt(saved.searched || AS_CREATED, saved.track),
  }),
  'alive bins pacer spoilt sums waiting windows': ({ pacer, ...rest }) => ({ ...rest, slowest: pacer }),
  'log scan': ({ log: { reviews, ...log }, scan }) => ({ sums: scan, log: { ...log, interims: reviews } }),
  'forgets listed overlaps regions reviews trials': ({ reviews, ...rest }) => ({ ...rest, interims: reviews }),
  'duration fftLength held inner'({ inner, ...rest }) {
    const analysis = { seed: { fftLength: rest.fftLength, duration: rest.duration }, state: inner };
    return { ...rest, started: new Map(shapeOf(inner) === '' ? [] : [['analysis', analysis]]) };
  },
  'hasOutput inputEnd lanes output position records shortfall'({ lanes, ...own }, owner) {
    const stretches = entriesOf(lanes).flatMap(([name, lane]) => {
      const { state, ...start } = lane?.stretch ?? {};
      return state ? [[name, { seed: start, state }] as const] : [];
    });
    const channels = channelMap(lanes, owner, ({ sampling, origin }) => ({
      seed: seed({ ...sampling, offset: origin }),
    }));
    return { channels, own: { ...own, stretches: new Map(stretches) } };
  },
  lanes: (saved, owner) => (Object.hasOwn(BY_TYPE, owner.type) ? BY_TYPE[owner.type](saved, owner) : saved),
  panels(saved, owner) {
    if (owner.type !== 'fitModel') return saved;
    const apart = entriesOf(saved.panels).filter(([name]) => name !== '');
    const channels = channelMap(new Map(apart) as unknown as Saved, owner, (panel) => ({
      seed: seed(),
      state: { panel },
    }));
    return { channels, together: lookUp(saved.panels, '') ?? AS_CREATED };
  },
  'backlog lanes'({ lanes, backlog }, owner) {
    const { reference } = owner.options;
    const stateOf = ({ windows, powers, mean, sums, tail, count, samples, next }: Saved, track: Saved): object => {
      if (owner.type === 'coupling') return { track, windows, sums, tail, count, samples };
      if (windows) return powers ? { track, windows, powers } : { track, windows, mean };
      return { own: track, other: lookUp(backlog.tracks, reference as string) ?? track, sums, next };
    };
    return withTracks(lanes, backlog, owner, stateOf, reference);
  },
  'background injection witness': ({ witness, ...phases }) => ({ own: { witness }, ...phases }),
  'backlog lanes load position reference': ({ reference, position, lanes, backlog }, owner) => ({
    own: { reference, position },
    witnesses: withTracks(lanes, backlog, owner, ({ sums, own }, track) => ({ track, sums, referencePowers: own })),
  }),
  'backlog lanes layout': ({ lanes, ...rest }, owner) => ({
    ...rest,
    channels: withTracks(lanes, rest.backlog, owner),
  }),
  'backlog inputEnd lanes position target': ({ lanes, ...rest }, owner) => ({
    ...rest,
    witnesses: withTracks(lanes, rest.backlog, owner),
  }),
  'input lanes output records span': ({ lanes, ...rest }, owner) => ({
    ...rest,
    channels: withTracks(lanes, rest.input, owner, (lane) => lane),
  }),
  'hasRows lanes output position windows': ({ lanes, ...rest }, owner) => ({
    ...rest,
    channels: withTracks(lanes, rest.windows.backlog, owner, undefined, owner.options.reference),
  }),
  'lanes windows': ({ lanes, windows }, owner) => ({
    windows,
    channels: withTracks(lanes, windows.backlog, owner, (picture) => ({ picture })),
  }),
  'own resampling'(saved, owner) {
    const { partners, grids } = saved.own;
    if (!partners) return saved;
    const target = entriesOf(partners).length > 0 ? { seed: seed() } : undefined;
    const channels = channelMap(partners, owner, (partner) => ({ seed: seed(), state: { partner } }), target);
    return { ...saved, channels, own: { grids } };
  },
};

/** Stages were keyed by position, and those without state were kept as `{}`. */
function withNamedStages(saved: Saved, type: string, depth: number): object {
  const stages = Object.values(saved);
  const stateful = stages.filter((stage) => shapeOf(stage ?? {}) !== '');
  if (stateful.length === 1 && stages.length > 1) return stateful[0];
  if (!Object.hasOwn(STAGES, type)) return saved;
  const names = STAGES[type].at(depth)?.split(' ') ?? [];
  return Object.fromEntries(stateful.map((stage, at) => [names[at], stage]));
}

function convert(saved: object, owner: Owner): object {
  return rewrite(saved, (given, path) => {
    const { finder, ...others } = given;
    const object = shapeOf(finder ?? {}) === 'SampleWindows' ? { ...others, windows: finder } : given;
    const shape = shapeOf(object);
    if (/^0 1( 2)?( 3)?$/.test(shape) && Object.values(object).every((stage) => typeof stage === 'object')) {
      return withNamedStages(object, owner.type, path.filter((key) => /^\d$/.test(key)).length);
    }
    return Object.hasOwn(RULES, shape) ? RULES[shape](object, owner) : object;
  }) as object;
}

/** A transform's state, with the stages that `channels` and `chain` put around it. */
function convertTransform(saved: Saved, { declaration, options }: Element, reasonFor: Owner['reasonFor']): object {
  const own = options.channels ? saved[1] : saved;
  const stages: Record<string, object> = {};
  const chained = Array.isArray(options.ready) ? (options.ready as Element[]) : undefined;
  for (const [at, stage] of chained?.entries() ?? []) {
    stages[numbered(stage.declaration.type, (name) => name in stages)] = convertTransform(own[at], stage, reasonFor);
  }
  const converted = chained ? stages : convert(own, { type: declaration.type, options, reasonFor });
  const processor = isSearch(declaration.type)
    ? { searched: { channels: new Map(), lacksEarlier: true }, events: converted }
    : converted;
  return options.channels ? { selection: saved[0], processor } : processor;
}

export const toVersion2: Migration = {
  run(saved, present) {
    const { journal: given, ...rest } = saved as Saved;
    const journal = convert(given, UNOWNED) as Saved;
    const reasonFor = (channel: string): unknown => lookUp(journal.skipped, channel)?.text ?? 'unusable';
    const elements: Record<string, object> = {};
    const parts: Record<string, object> = { journal: { ...journal, $class: 'Journal', eventCounts: new Map() } };
    for (const [key, state] of Object.entries(rest)) {
      const [, role, name] = /^(\w+) (.*)$/s.exec(key) ?? [];
      const element = present.get(name);
      const type = element?.declaration.type ?? 'unknown';
      elements[name] = {
        type,
        options: element?.role === 'transform' ? releasedOptions(element, rest[`transform ${name}`]) : {},
      };
      parts[key] =
        element && role === 'transform'
          ? convertTransform(state, element, reasonFor)
          : convert(state, { type, options: element?.options ?? {}, reasonFor });
    }
    return { version: 2, elements, parts };
  },
  shard(saved) {
    const part = rewrite(convert(saved, UNOWNED), (object) => {
      if (!(object.skipped instanceof Map)) return object;
      return { ...object, skipped: new Map(entriesOf(object.skipped).map(([name, why]) => [name, reworded(why)])) };
    });
    return { ...(part as Saved), eventCounts: new Map() };
  },
};
