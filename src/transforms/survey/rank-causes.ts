import { z } from 'zod';
import { accumulate } from '../../core/element/accumulate.js';
import { defineTransform } from '../../core/element/define.js';
import { listNames, StrainflowError } from '../../core/errors.js';
import { feeding } from '../../core/run/graph.js';
import { rounded } from '../../core/text.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { BrucoResult } from '../bruco/result.js';
import { doubtsOf } from '../bruco/summary.js';
import { counted } from '../bruco/words.js';
import { durationOf, type Found, joined, type Spans } from '../causes/cause.js';
import { Causes } from '../causes/result.js';
import { strainRange } from '../range/gain.js';
import { GlitchWitnesses } from '../veto/result.js';
import { bumpsOf, couplingsOf } from './couplings.js';
import { glitchesOf } from './glitches.js';
import { distinct, isWithin, safely } from './overlap.js';

// Seconds: a time this long that is loud in most bands is a lock loss. Whitening is unsettled around it, and after it
// until its median spectrum has recovered and a stride has passed.
const LOST = { length: 12, before: 10, after: 72 };
// Seconds: in less, the other searches cannot tell what a bump is.
const SHORTEST = 60;

type Part = Causes | BrucoResult | GlitchWitnesses;

const spansOf = (segments: Iterable<Segment>, { before = 0, after = 0 } = {}): Spans =>
  Array.from(segments, ({ start, end }) => [start.toNumber() - before, end.toNumber() + after]);

/** A rough spell of arches with a glitch in it is as long and as broad, but is no lock loss. */
function lostIn({ loudTimes, target }: BrucoResult, causes: readonly Found[]): Segment[] {
  const nyquist = target.frequencies[target.length - 1];
  const arches = joined(causes.flatMap(({ kind, channel, times }) => (kind === 'scattering' && channel ? times : [])));
  return loudTimes.filter(({ start, end, low, high }) => {
    const isBroad = high > Math.max(8 * low, nyquist / 4);
    return isBroad && !end.minus(start).isBelow(LOST.length) && !isWithin(start.plus(end).toNumber() / 2, arches);
  });
}

function brucoNotes(scan: BrucoResult, lost: readonly Segment[]): string[] {
  const { channels, unsafe, spans, data } = scan;
  const left = `The target was far louder than usual in ${listNames(lost.map(describeSpan), 3)}.`;
  const advice = strainRange(scan.target) ? ' If it had lost lock, use `when` to take only the locked times.' : '';
  return [
    `Coherence: ${counted(channels.length, 'channel')}, in the ${rounded(spans.duration.toNumber(), 6)} s that are not loud.`,
    ...(unsafe.length > 0 ? [`Never named, as near-copies of the target: ${listNames(unsafe)}.`] : []),
    ...(lost.length > 0 ? [left + advice] : []),
    ...doubtsOf(data),
  ];
}

function ranked(parts: readonly Part[], span: Segment): Causes {
  const names = new Set(parts.map(({ target }) => (typeof target === 'string' ? target : target.name)));
  if (names.size > 1) throw new StrainflowError(`Its inputs explain ${listNames(names)}. Give them all one target.`);
  const searches = parts.filter((part) => part instanceof Causes).map(({ data }) => data);
  const scans = parts.filter((part) => part instanceof BrucoResult);
  const vetoes = parts.filter((part) => part instanceof GlitchWitnesses);
  const unsafe = new Set(scans.flatMap((scan) => scan.unsafe));
  const used = joined([
    ...searches.flatMap((search) => search.used),
    ...scans.flatMap((scan) => spansOf(scan.spans)),
    ...vetoes.flatMap(({ livetime }) => spansOf(livetime)),
  ]);
  const steady = [
    ...searches.flatMap(({ findings }) => findings.map((cause) => safely(cause, unsafe))),
    ...scans.flatMap((scan) => [
      ...couplingsOf(scan),
      ...(durationOf(used) < SHORTEST ? [] : bumpsOf(scan.target, used)),
    ]),
  ];
  const losses = scans.map((scan) => lostIn(scan, steady));
  const lost = joined(spansOf(losses.flat(), LOST));
  const glitches = vetoes.map((one) => glitchesOf(one, steady, lost));
  return Causes.of({
    ...span,
    name: [...names][0],
    falseAlarm: Number(parts.reduce((total, { data }) => total + data.falseAlarm, 0).toPrecision(12)),
    psd: scans.at(0)?.target ?? searches.find(({ psd }) => psd)?.psd,
    used,
    findings: distinct([...steady, ...glitches.flatMap(({ findings }) => findings)]),
    notes: [
      ...scans.flatMap((scan, at) => brucoNotes(scan, losses[at])),
      ...[...glitches, ...searches].flatMap(({ notes }) => notes),
    ],
  });
}

/** Makes one list, with each cause once and the costliest first, of what several searches have found. */
export const rankCauses = defineTransform({
  type: 'rankCauses',
  summary: 'Makes one list, with each cause once and the costliest first, of what several searches have found.',
  details:
    'It takes the last results of `bruco`, `glitchWitnesses`, `sidebands`, `wanderingLines`, `scattering` and ' +
    '`slowCauses`, and stands for them in the summary. Its false-alarm rate is the sum of theirs.',
  options: z.strictObject({}),
  example: {},
  accepts: ['causes', 'bruco', 'glitchWitnesses'],
  emits: 'causes',
  latency: () => Infinity,
  create() {
    const state = { searches: [] as Causes[], latest: new Map<string, BrucoResult | GlitchWitnesses>() };
    const processor = accumulate(
      'causes',
      {},
      {
        state,
        add: () => undefined,
        results(span, _, context) {
          const parts = [
            ...state.latest.values(),
            ...state.searches.toSorted((a, b) => (a.notes[0] < b.notes[0] ? -1 : 1)),
          ];
          if (parts.length === 0) return [];
          const value = ranked(parts, span);
          const { journal, elements } = context.run;
          const upstream = feeding(
            elements,
            elements.filter(({ name }) => name === context.name),
          );
          for (const { name, role } of upstream) if (role === 'transform') journal.findings.delete(name);
          context.found(value.summary());
          return [{ value }];
        },
      },
    );
    return {
      state: processor.state,
      push(frame, context) {
        for (const { kind, value } of frame.records) {
          if (value instanceof Causes) state.searches.push(value);
          else if (value instanceof BrucoResult || value instanceof GlitchWitnesses) state.latest.set(kind, value);
        }
        return processor.push(frame, context);
      },
      finish: (context) => processor.finish(context),
    };
  },
});
