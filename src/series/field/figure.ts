import type { Offset, Ratio } from '../../core/time/ratio.js';
import { tabulate } from '../../dsp/arrays.js';
import type { Axis, Figure, Panel } from '../figure.js';
import type { Values } from '../values.js';
import { SPACE, type SpaceAxis } from './axes.js';

/** What the figure needs of a `ScalarField`. */
interface Field extends Values {
  readonly start: Offset;
  readonly rate?: Ratio;
  readonly frequencies?: Float64Array;
  readonly space: readonly SpaceAxis[];
  readonly shape: readonly number[];
}

function axesOf({ frequencies, start, rate, length, space }: Field): { axis: Axis; values: Float64Array }[] {
  const first = frequencies
    ? { axis: { label: 'Frequency', unit: 'Hz' }, values: frequencies }
    : { axis: { epoch: start }, values: tabulate(length, (index) => index / (rate?.toNumber() ?? 1)) };
  const others = space.map(({ domain, values }, index) => ({
    axis: domain === 'position' ? { label: SPACE[index], unit: 'm' } : { label: `k${SPACE[index]}`, unit: 'rad / m' },
    values,
  }));
  return [first, ...others];
}

/** A map over the two longest space axes, or over time if fewer have several points. Other axes are reduced to RMS. */
export function fieldFigure(field: Field): Figure {
  const { shape, unit, name } = field;
  const axes = axesOf(field);
  const ranked = [1, 2, 3].sort((a, b) => shape[b] - shape[a]).concat(0);
  const [across = 0, up] = ranked
    .filter((axis) => shape[axis] > 1)
    .slice(0, 2)
    .sort();
  const height = up === undefined ? 1 : shape[up];
  const { data } = field.complex ? field.abs() : field;
  const isReduced = data.length > shape[across] * height;
  const sums = new Float64Array(shape[across] * height);
  const counts = new Float64Array(sums.length);
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((all, count) => all * count, 1));
  data.forEach((value, at) => {
    if (Number.isNaN(value)) return;
    const cell =
      (Math.floor(at / strides[across]) % shape[across]) * height +
      (up === undefined ? 0 : Math.floor(at / strides[up]) % height);
    sums[cell] += isReduced ? value * value : value;
    counts[cell]++;
  });
  const values = sums.map((sum, cell) => (isReduced ? Math.sqrt(sum / counts[cell]) : sum / counts[cell]));
  const z = { label: isReduced ? 'RMS' : field.complex ? 'Magnitude' : 'Value', unit };
  const panel: Panel =
    up === undefined
      ? { x: axes[across].axis, y: z, marks: [{ type: 'line', x: axes[across].values, y: values }] }
      : {
          x: axes[across].axis,
          y: axes[up].axis,
          marks: [{ type: 'image', x: axes[across].values, y: axes[up].values, values, z }],
        };
  return { name: 'field', title: name, panels: [panel] };
}
