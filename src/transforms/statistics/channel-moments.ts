import { rounded } from '../../core/text.js';
import { fieldsOf, treeOf, withFields } from '../../series/result-fields.js';
import { defineResult, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';

export interface ChannelMomentsInit {
  /** The channel. */
  readonly name: string;
  /** Of its samples, and so of `mean`, `std`, `min` and `max`. */
  readonly unit: string;
  /** Samples, without the gaps. */
  readonly count: number;
  /** The mean of the samples. */
  readonly mean: number;
  /** Over the count, as in NumPy. */
  readonly std: number;
  /** The third central moment over the cube of `std`. */
  readonly skewness: number;
  /** Fisher's excess, which is 0 for Gaussian noise. */
  readonly kurtosis: number;
  /** The least sample. */
  readonly min: number;
  /** The greatest sample. */
  readonly max: number;
}

/** The moments and extremes of one channel's samples. */
export class ChannelMoments extends withFields<ChannelMomentsInit>() implements Result {
  static readonly format = 'moments';
  static readonly version = 1;

  static fromTree(tree: Tree): ChannelMoments {
    return new ChannelMoments(fieldsOf(tree));
  }

  toTree(): Tree {
    return treeOf({ ...(this as ChannelMomentsInit) });
  }

  table(): Table {
    const { unit } = this;
    return Table.fromRows({ count: '', mean: unit, std: unit, skewness: '', kurtosis: '', min: unit, max: unit }, [
      this,
    ]);
  }

  summary(): string[] {
    const [mean, std] = [this.mean, this.std].map((value) => `${rounded(value, 4)} ${this.unit}`.trim());
    const shape =
      this.std > 0 ? `skewness ${rounded(this.skewness)}, kurtosis ${rounded(this.kurtosis)}` : 'a flat channel';
    return [`${this.name || 'Data'}: mean ${mean}, standard deviation ${std}, ${shape}.`];
  }
}
defineResult(ChannelMoments);
