import { tabulate } from '../../dsp/arrays.js';
import type { Axis, Figure, Panel } from '../figure.js';
import { SPACE } from './axes.js';
import type { ScalarField } from './field.js';

function axesOf({ frequencies, start, rate, length, space }: ScalarField): { axis: Axis; values: Float64Array }[] {
  const first = frequencies
    ? { axis: { label: 'Frequency', unit: 'Hz' }, values: frequencies }
    : { axis: { epoch: start }, values: tabulate(length, (index) => index / (rate?.toNumber() ?? 1)) };
  const others = space.map(({ domain, values }, index) => ({
    axis: domain === 'position' ? { label: SPACE[index], unit: 'm' } : { label: `k${SPACE[index]}`, unit: 'rad / m' },
    values,
  }));
  return [first, ...others];
}

/** A map over the two longest space axes or, failing those, over time too. What is left is reduced to its RMS. */
export function fieldFigure(field: ScalarField): Figure {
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
  const [sums, counts] = [0, 0].map(() => new Float64Array(shape[across] * height));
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
