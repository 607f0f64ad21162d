import { StrainflowError, suggest } from '../../core/errors.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import { concatenate } from '../../dsp/arrays.js';
import type { Figure } from '../../series/figure.js';
import { defineResult, type NdArray, type ReportBlock, type Result, type Tree } from '../../series/result.js';
import { Table } from '../../series/table.js';
import { leavesOfRows, rowsOfLeaves } from '../support/row-leaves.js';
import { drawnOf, type OmegaData, PICTURE, type Picture, type ScannedChannel } from './data.js';
import { channelFigure } from './figures.js';
import { reportOf } from './report.js';
import { summaryOf } from './summary.js';

declare module '../../series/apply.js' {
  interface StreamValues {
    omegaScan: OmegaScan;
  }
}

const NUMBERS = {
  time: 's',
  frequency: 'Hz',
  q: '',
  energy: '',
  snr: '',
  falseAlarmRate: 'Hz',
  correlation: '',
  delay: 's',
  duration: 's',
};

/** The loudest tile of many channels at one time, and pictures of those that are significant. */
export class OmegaScan implements Result {
  static readonly format = 'omega_scan';
  static readonly version = 1;

  /** @internal */
  constructor(
    /** @internal */
    readonly data: OmegaData,
  ) {}

  static fromTree(tree: Tree): OmegaScan {
    const energies = Float64Array.from((tree.energies as NdArray).data);
    const size = PICTURE.times * PICTURE.frequencies;
    const skipped = rowsOfLeaves<{ channel: string; reason: string }>('skipped', tree);
    return new OmegaScan({
      gps: Ratio.from(tree.gps as string),
      target: tree.target as string,
      threshold: tree.threshold as number,
      maxPictures: tree.max_pictures as number,
      channels: rowsOfLeaves<ScannedChannel>('scanned', tree).map((one) => ({ ...one, isShown: Boolean(one.isShown) })),
      pictures: rowsOfLeaves<Omit<Picture, 'values'>>('picture', tree).map((one, at) => ({
        ...one,
        values: energies.subarray(at * size, (at + 1) * size),
      })),
      skipped: new Map(skipped.map(({ channel, reason }) => [channel, reason])),
    });
  }

  /** The time that was looked at. */
  get gps(): Offset {
    return this.data.gps;
  }

  /** Every channel that was scanned: those that are `shown`, and then the others by SNR. */
  get channels(): readonly ScannedChannel[] {
    return this.data.channels;
  }

  /** The target, and then the channels that are significant or always shown, the most like it first. */
  get shown(): ScannedChannel[] {
    return this.data.channels.filter(({ isShown }) => isShown);
  }

  /** The channels that were left out, each with the reason. */
  get skipped(): ReadonlyMap<string, string> {
    return this.data.skipped;
  }

  toTree(): Tree {
    const { gps, target, threshold, maxPictures, channels, pictures } = this.data;
    const skipped = Array.from(this.skipped, ([channel, reason]) => ({ channel, reason }));
    const numbers = Object.keys(NUMBERS) as (keyof typeof NUMBERS)[];
    return {
      gps: gps.toString(),
      target,
      threshold,
      max_pictures: maxPictures,
      ...leavesOfRows('scanned', channels, ['channel', 'block'], [...numbers, 'isShown']),
      ...leavesOfRows('picture', pictures, ['channel'], ['duration', 'low', 'high']),
      ...leavesOfRows('skipped', skipped, ['channel', 'reason'], []),
      energies: {
        data: concatenate(pictures.map(({ values }) => values)),
        shape: [pictures.length, PICTURE.times, PICTURE.frequencies],
      },
    };
  }

  /** A row for each channel that is shown. */
  table(): Table {
    const { columns } = Table.fromRows({ channel: '', block: '', ...NUMBERS }, this.shown);
    return new Table(
      columns.map((one) => (one.name === 'falseAlarmRate' ? { ...one, name: 'false_alarm_rate' } : one)),
    );
  }

  /** One channel at each duration. */
  figure(channel: string): Figure {
    const drawn = drawnOf(this.data);
    const found = drawn.find((one) => one.channel === channel);
    if (found) return channelFigure(this.data, found);
    const names = drawn.map((one) => one.channel);
    const isScanned = this.channels.some((one) => one.channel === channel);
    const why = isScanned
      ? 'Raise falseAlarmRate or maxPictures.'
      : (this.skipped.get(channel) ?? suggest(channel, names));
    throw new StrainflowError(`'${channel}' was not drawn. ${why}`);
  }

  figures(): Figure[] {
    return drawnOf(this.data).map((one) => channelFigure(this.data, one));
  }

  summary(): string[] {
    return summaryOf(this.data);
  }

  report(): ReportBlock[] {
    return reportOf(this.data, this.figures());
  }
}
defineResult(OmegaScan);
