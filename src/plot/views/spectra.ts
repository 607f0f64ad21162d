// Spectra, and the Bode plot of complex ones.
import type { Axis, Mark, Panel } from '../../series/figure.js';
import type { FrequencySeries } from '../../series/frequency-series.js';
import { FREQUENCY, valueAxis } from '../labels.js';
import type { Style } from '../options.js';
import { type Group, grouped } from './groups.js';
import { marginMarks } from './margins.js';

// This is the number of colours in the palette.
const MAX_OVERLAID = 10;
const PHASE: Axis = { label: 'Phase', unit: 'deg', limits: [-190, 190], ticks: [-180, -90, 0, 90, 180] };

/** A logarithmic frequency axis, or a linear one if there are negative frequencies or they span under two octaves. */
export function frequencyAxis(axes: readonly Float64Array[], { frange }: Style): Axis {
  const low = frange?.[0] || Math.min(...axes.map((axis) => axis.find((frequency) => frequency !== 0) ?? Infinity));
  const high = frange?.[1] ?? Math.max(...axes.map((axis) => axis[axis.length - 1]));
  return { ...FREQUENCY, scale: low > 0 && high >= 4 * low ? 'log' : 'linear' };
}

/** The axis or colour bar for values against frequency: logarithmic for magnitudes, linear for the rest. */
export function levelAxis(described: { unit: string; quantity?: string }, values: readonly Float64Array[]): Axis {
  const axis = valueAxis(described);
  if (described.quantity?.endsWith('coherence')) return { ...axis, limits: [0, 1] };
  const isLinear = /^(dB|rad$|deg$)/.test(described.unit) || /phase|rayleigh|energy/i.test(described.quantity ?? '');
  const isNegative = values.some((data) => data.some((value) => value < 0));
  const isLog = !isLinear && !isNegative && values.some((data) => data.some((value) => value > 0));
  return isLog ? { ...axis, scale: 'log' } : axis;
}

function curves({ members, labels }: Group<FrequencySeries>, values: readonly Float64Array[]): Mark[] {
  const opacity = members.length > 1 ? 0.85 : 1;
  return members.map(({ frequencies: x }, at) => ({ type: 'line', x, y: values[at], label: labels[at], opacity }));
}

/** The magnitude of spectra that share a panel. */
function levelPanel(group: Group<FrequencySeries>, x: Axis): Panel {
  const values = group.members.map((one) => (one.complex ? one.abs() : one).data);
  const axis = levelAxis(group.shared, values);
  // The upper limit is above 1, so that the panel's frame does not hide a coherence of 1.
  const y: Axis = axis.limits ? { ...axis, limits: [0, 1.05] } : axis;
  const isResponse = group.members[0].complex && group.shared.quantity !== 'csd';
  return { title: group.title, x, y: isResponse ? { ...y, label: 'Magnitude' } : y, marks: curves(group, values) };
}

function phasePanel(group: Group<FrequencySeries>, x: Axis): Panel {
  const degrees = group.members.map((one) => one.angle().data.map((phase) => (phase * 180) / Math.PI));
  return { x, y: PHASE, marks: curves({ ...group, labels: [] }, degrees) };
}

/** Complex spectra, or with `bode` all, have their phase in a panel below. */
export function spectrumPanels(spectra: readonly FrequencySeries[], style: Style, bode = false): Panel[] {
  const axes = spectra.map(({ frequencies }) => frequencies);
  const x = frequencyAxis(axes, style);
  const groups = grouped(spectra, style, ({ length }) => Math.ceil(length / Math.ceil(length / MAX_OVERLAID)));
  return groups.flatMap((group) => {
    const hasPhase = bode || group.members.some(({ complex }) => complex);
    if (!hasPhase) return levelPanel(group, x);
    const margins = style.margins ? marginMarks(group.members, style) : [[], []];
    return [levelPanel(group, x), phasePanel(group, x)].map((panel, at) => ({
      ...panel,
      marks: [...panel.marks, ...margins[at]],
    }));
  });
}
