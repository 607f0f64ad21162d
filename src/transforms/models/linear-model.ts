import { combineWith } from '../../dsp/elementwise.js';
import { mixChannels } from '../../dsp/mix.js';
import { rounded } from '../../core/text.js';
import { tabulate } from '../../dsp/arrays.js';
import type { Figure, Panel } from '../../series/figure.js';
import { withFields } from '../../series/result-fields.js';
import { defineResult, type NdArray, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';

/** An input or output of a model. */
export interface NamedChannel {
  /** The channel. */
  readonly name: string;
  /** The unit of its samples. */
  readonly unit: string;
}

export interface LinearModelInit {
  /** What was fitted, in order. */
  readonly methods: readonly string[];
  /** The channels that it takes, in the order of its columns. */
  readonly inputs: readonly NamedChannel[];
  /** The channels that it gives, in the order of its rows. */
  readonly outputs: readonly NamedChannel[];
  /** The value that is subtracted from each input. */
  readonly center: Float64Array;
  /** `[outputs, inputs]`; or `[inputs]` if each channel is only scaled. */
  readonly forward: NdArray & { data: Float64Array };
  /** `[inputs, outputs]` or `[inputs]`: inputs = backward · outputs + center, exactly if no component was dropped. */
  readonly backward: NdArray & { data: Float64Array };
  /** Each output's share of the variance that went into the last step. Empty if each channel is only scaled. */
  readonly explained: Float64Array;
  /** Samples of each input that it was fitted to, or the most that any had. */
  readonly samples: number;
}

/** A fitted standardisation, PCA, whitening or ICA, or a chain of them: outputs = forward · (inputs − center). */
export class LinearModel extends withFields<LinearModelInit>() implements Result {
  static readonly format = 'linear_model';
  static readonly version = 1;

  static fromTree(tree: Tree): LinearModel {
    const channels = (side: string): NamedChannel[] =>
      (tree[`${side}s`] as string[]).map((name, at) => ({ name, unit: (tree[`${side}_units`] as string[])[at] }));
    const matrix = (name: string): LinearModel['forward'] => {
      const leaf = tree[name] as Float64Array | LinearModel['forward'];
      return leaf instanceof Float64Array
        ? { data: leaf, shape: [leaf.length] }
        : { data: leaf.data, shape: leaf.shape };
    };
    const { methods, center, explained, samples } = tree as unknown as LinearModelInit;
    const inputs = channels('input');
    const outputs = channels('output');
    const forward = matrix('forward');
    const backward = matrix('backward');
    return new LinearModel({ methods, inputs, outputs, center, forward, backward, explained, samples });
  }

  /** True if each channel is only shifted and scaled, so that they need not share a rate. */
  get isPerChannel(): boolean {
    return this.forward.shape.length === 1;
  }

  /** The outputs for simultaneous samples of the inputs, or the reverse. If `isPerChannel`, for `channel` alone. @internal */
  map(columns: readonly Float64Array[], inverse: boolean, channel = 0): Float64Array[] {
    const { data, shape } = inverse ? this.backward : this.forward;
    if (!this.isPerChannel)
      return mixChannels(columns, data, shape[0], inverse ? { after: this.center } : { before: this.center });
    const center = this.center[channel];
    const output = inverse
      ? combineWith('multiply', columns[0], data[channel])
      : combineWith('subtract', columns[0], center);
    return [
      inverse ? combineWith('add', output, center, output) : combineWith('multiply', output, data[channel], output),
    ];
  }

  toTree(): Tree {
    const { methods, inputs, outputs, center, forward, backward, explained, samples } = this;
    return {
      methods,
      center,
      forward,
      backward,
      explained,
      samples,
      inputs: inputs.map(({ name }) => name),
      input_units: inputs.map(({ unit }) => unit),
      outputs: outputs.map(({ name }) => name),
      output_units: outputs.map(({ unit }) => unit),
    };
  }

  /** For each input: its centre, and its scale or its weight in each output. */
  table(): Table {
    const { inputs, outputs, forward } = this;
    const weights = this.isPerChannel
      ? [{ name: 'scale', values: this.backward.data }]
      : outputs.map(({ name }, row) => ({
          name,
          values: forward.data.subarray(row * inputs.length, (row + 1) * inputs.length),
        }));
    return new Table([
      { name: 'channel', values: inputs.map(({ name }) => name) },
      { name: 'unit', values: inputs.map(({ unit }) => unit) },
      { name: 'center', values: this.center },
      ...weights,
    ]);
  }

  figures(): Figure[] {
    const { inputs, outputs, backward, explained } = this;
    const outputAxis = { categories: outputs.map(({ name }) => name) };
    const inputAxis = { categories: inputs.map(({ name }) => name) };
    const x = Float64Array.from(outputs.keys());
    const y = Float64Array.from(inputs.keys());
    const title = this.methods.join(', then ');
    if (this.isPerChannel) {
      const marks = [{ type: 'points', x: backward.data, y }] as const;
      return [{ name: 'model', title, panels: [{ x: { label: 'Scale', scale: 'log' }, y: inputAxis, marks }] }];
    }
    // Each input's row is scaled to unit length, so that channels in different units compare.
    const norms = y.map((row) => Math.hypot(...backward.data.subarray(row * x.length, (row + 1) * x.length)));
    const values = tabulate(x.length * y.length, (at) => {
      const output = Math.floor(at / y.length);
      const input = at % y.length;
      return backward.data[input * x.length + output] / norms[input];
    });
    const panels: Panel[] = [
      {
        x: outputAxis,
        y: { label: 'Share of the variance', limits: [0, 1] },
        marks: [{ type: 'steps', edges: tabulate(x.length + 1, (at) => at - 0.5), y: explained, filled: true }],
      },
      {
        x: outputAxis,
        y: inputAxis,
        marks: [{ type: 'image', x, y, values, z: { label: 'Loading', limits: [-1, 1] }, colormap: 'RdBu' }],
      },
    ];
    return [{ name: 'model', title, panels, columns: 2, size: [12, 5] }];
  }

  summary(): string[] {
    const { inputs, outputs, explained } = this;
    const shares = Array.from(explained.subarray(0, 5), (share, at) => `${outputs[at].name} ${rounded(100 * share)}%`);
    return [
      `Fitted ${this.methods.join(', then ')} to ${this.samples} samples of ${inputs.length} channels.`,
      ...(shares.length > 0 ? [`Shares of the variance: ${shares.join(', ')}${outputs.length > 5 ? ', …' : '.'}`] : []),
    ];
  }
}
defineResult(LinearModel);
