// A figure as data. Results describe their pictures with it, and `src/plot` draws them.
import type { Offset } from '../core/time/ratio.js';

/** An axis of a panel, or a colour bar. Its numbers are in its `unit`. */
export interface Axis {
  /** What it measures. */
  readonly label?: string;
  /** Shown after the label. */
  readonly unit?: string;
  /** Default: `linear`. */
  readonly scale?: 'linear' | 'log';
  /** Default: what the marks need. */
  readonly limits?: readonly [number, number];
  /** Makes it a GPS axis, whose values are seconds after this time. */
  readonly epoch?: Offset;
  /** The unit in which a GPS axis is labelled. Default: what suits its span. */
  readonly timeUnit?: 'ms' | 's' | 'min' | 'h' | 'days' | 'years';
  /** Where the labelled ticks go. Default: round values. */
  readonly ticks?: readonly number[];
  /** Names for the positions 0, 1, 2 and so on. */
  readonly categories?: readonly string[];
}

interface Styled {
  /** Its entry in the legend. */
  readonly label?: string;
  /** A CSS colour, or an index into the palette. Default: the next of the palette. */
  readonly color?: string | number;
  /** From 0 to 1. */
  readonly opacity?: number;
}

type Values = ArrayLike<number>;

/** Evenly spaced values, so that a long series needs no array of times. */
export interface Steps {
  /** The first value. */
  readonly first: number;
  /** From each value to the next. */
  readonly step: number;
}

/** What is drawn. NaN leaves a hole. */
export type Mark = Styled &
  (
    | {
        readonly type: 'line';
        readonly x: Values | Steps;
        readonly y: Values;
        readonly width?: number;
        readonly dashed?: boolean;
      }
    /** `error` is half the length of each point's bar in y. With `values` and the colour bar `z`, each has its own colour. */
    | {
        readonly type: 'points';
        readonly x: Values;
        readonly y: Values;
        readonly error?: Values;
        readonly shape?: 'circle' | 'down';
        readonly values?: Values;
        readonly z?: Axis;
        readonly colormap?: string;
      }
    /** Bars along x, in one row. Each shows, however short it is. The default `height` is 0.7. */
    | {
        readonly type: 'bars';
        readonly from: Values;
        readonly to: Values;
        readonly y: number;
        readonly height?: number;
      }
    /** One more edge than values, as for a histogram. */
    | { readonly type: 'steps'; readonly edges: Values; readonly y: Values; readonly filled?: boolean }
    | { readonly type: 'band'; readonly x: Values; readonly low: Values; readonly high: Values }
    /** A line across the panel at one value of an axis. */
    | { readonly type: 'rule'; readonly axis: 'x' | 'y'; readonly at: number }
    /** A shaded interval of an axis. */
    | {
        readonly type: 'span';
        readonly axis: 'x' | 'y';
        readonly from: number;
        readonly to: number;
        readonly hatched?: boolean;
      }
    | { readonly type: 'text'; readonly x: number; readonly y: number; readonly text: string }
    /** `values` is `[x, y]`, and `x` and `y` are the cells' centres. `z` is the colour bar. */
    | {
        readonly type: 'image';
        readonly x: Values;
        readonly y: Values;
        readonly values: Values;
        readonly z: Axis;
        readonly colormap?: string;
        /** False leaves the colour bar out. */
        readonly colorbar?: boolean;
        /** The extent in x of an image that has one column. Default: 1. */
        readonly cellWidth?: number;
      }
  );

/** One pair of axes, with what is drawn in it. */
export interface Panel {
  /** Above the panel. */
  readonly title?: string;
  /** The horizontal axis. */
  readonly x: Axis;
  /** The vertical axis. */
  readonly y: Axis;
  /** Drawn in order, so later ones lie on top. */
  readonly marks: readonly Mark[];
  /** Gives its y axis the limits of the colour bar in the panel before it. */
  readonly matchesColors?: boolean;
  /** Leaves its place in the grid empty. */
  readonly blank?: boolean;
}

/** A picture as data: a grid of panels. */
export interface Figure {
  /** A short word for file names, such as `projection`. */
  readonly name: string;
  /** Above all the panels. */
  readonly title?: string;
  /** Row after row. */
  readonly panels: readonly Panel[];
  /** Default: 1. */
  readonly columns?: number;
  /** The columns' widths, relative to each other. Default: equal. */
  readonly widths?: readonly number[];
  /** Width and height in inches. */
  readonly size?: readonly [number, number];
}
