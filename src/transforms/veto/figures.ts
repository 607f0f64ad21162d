// The pictures of glitch witnesses.
import { Ratio } from '../../core/time/ratio.js';
import { extremes } from '../../dsp/statistics.js';
import type { Axis, Figure, Mark, Panel } from '../../series/figure.js';
import { counted } from '../bruco/words.js';
import type { WitnessData } from './data.js';
import { Spans } from './spans.js';
import { percent, totalsOf } from './summary.js';

const GREY = '#b0b0b0';
// More holes in the livetime than this are too narrow to see.
const MAX_HOLES = 500;

/** The triggers of one round, or with 0 those of none, over all the others. */
export function triggerPanel(
  { triggers, livetime }: WitnessData,
  round: number,
  labels: [marked: string, rest: string],
): Panel {
  const epoch = Math.floor(livetime[0]?.[0] ?? 0);
  const end = livetime.at(-1)?.[1] ?? 1;
  // Some generators give no frequency.
  const hasFrequency = triggers.frequency.some((frequency) => frequency > 0) || triggers.time.length === 0;
  const heights = hasFrequency ? triggers.frequency : triggers.snr;
  const [lowest, highest] = extremes(heights.filter((height) => height > 0));
  const [least, most] = extremes(triggers.snr.filter((snr) => snr > 0));
  const y: Axis = {
    ...(hasFrequency ? { label: 'Frequency', unit: 'Hz' } : { label: 'SNR' }),
    scale: 'log',
    limits: lowest <= highest ? [lowest / 2, highest * 3] : [10, 1000],
  };
  const z: Axis = {
    label: 'SNR',
    scale: 'log',
    limits: least <= most ? [least, Math.max(most, 2.5 * least)] : [5, 50],
  };
  const part = (isMarked: boolean, values: Float64Array): Float64Array =>
    values.filter((_, at) => (triggers.round[at] === round) === isMarked);
  const points = (isMarked: boolean): Extract<Mark, { type: 'points' }> => {
    const x = part(isMarked, triggers.time).map((time) => time - epoch);
    return { type: 'points', x, y: part(isMarked, heights), label: `${labels[isMarked ? 0 : 1]} (${x.length})` };
  };
  const holes = [...new Spans([[livetime[0]?.[0] ?? end, end]]).difference(new Spans(livetime))]
    .sort((a, b) => b[1] - b[0] - (a[1] - a[0]))
    .slice(0, MAX_HOLES)
    .map(([from, to], at): Mark => {
      const label = at === 0 ? 'Not searched' : undefined;
      return { type: 'span', axis: 'x', from: from - epoch, to: to - epoch, hatched: true, color: GREY, label };
    });
  const dots = [
    { ...points(false), color: GREY },
    { ...points(true), values: part(true, triggers.snr), z, color: '#31688e' },
  ];
  const x = { epoch: Ratio.of(epoch), limits: [0, end - epoch] } as const;
  return { x, y, marks: [...holes, ...dots.filter((mark) => mark.x.length > 0)] };
}

export function roundFigure(data: WitnessData, index: number): Figure {
  const { channel, threshold, window, deadTime } = data.rounds[index];
  const vetoed = counted(totalsOf(data)[index].vetoed, 'trigger');
  const title = `SNR ≥ ${threshold} and a window of ${window} s veto ${vetoed} in ${percent(deadTime)} of the time`;
  return {
    name: `round${index + 1}`,
    title: `Glitches in ${data.target} that ${channel} witnesses`,
    panels: [{ ...triggerPanel(data, index + 1, [`Vetoed in round ${index + 1}`, 'Other triggers']), title }],
  };
}

export function unvetoedFigure(data: WitnessData): Figure {
  return {
    name: 'unvetoed',
    title: `Glitches in ${data.target} that have no witness`,
    panels: [triggerPanel(data, 0, ['Not vetoed', 'Vetoed'])],
  };
}

export function efficiencyFigure(data: WitnessData): Figure {
  const totals = totalsOf(data);
  const x = [0, ...totals.map(({ totalDeadTime }) => 100 * totalDeadTime)];
  const y = [0, ...totals.map(({ totalEfficiency }) => 100 * totalEfficiency)];
  const marks: Mark[] = [
    { type: 'line', x, y, color: 0 },
    { type: 'points', x: x.slice(1), y: y.slice(1), color: 0, label: 'After each round' },
    { type: 'line', x, y: x, color: 'gray', dashed: true, label: 'Vetoes at random times' },
  ];
  return {
    name: 'efficiency',
    title: `Vetoes of ${data.target}`,
    panels: [{ x: { label: 'Dead time', unit: '%' }, y: { label: 'Efficiency', unit: '%', limits: [0, 100] }, marks }],
  };
}
