// Keeps the windows that have the most arches, each with the speed of every channel that moves slowly in it.
import { mean, tabulate } from '../../dsp/arrays.js';
import { dot } from '../../dsp/statistics.js';
import { unitFactor } from '../../core/units.js';
import { joined } from '../causes/cause.js';
import type { Gathered, Gatherer } from '../causes/search.js';
import { CELL_RATE, type SlowChannel, type SlowWindow } from '../causes/slow-windows.js';
import { type Arches, archesIn, COLUMN_RATE, COLUMNS, columnsOf, FADE } from './arches.js';

// Law 6: the most windows that are kept, and the most spans of arches that are listed.
export const MOST_WINDOWS = 24;
const MOST_SPANS = 10_000;
// Cells on each side of a column from which its velocity comes: half the length of its transform.
const HALF = 4;
// In hertz: a slower channel cannot follow the microseism.
const LEAST_RATE = 2;

export interface ArchWindow extends Arches {
  readonly start: number;
}

export interface TargetArches {
  readonly kept: readonly ArchWindow[];
  /** The count of all windows, and of their columns that have an arch. */
  readonly windows: number;
  readonly columns: number;
  /** When there were arches, in all windows. */
  readonly spans: readonly [number, number][];
}

export interface Motion {
  /** What its velocity is multiplied by to be in µm/s, if its unit tells. */
  readonly scale?: number;
  /** By the start of a window: its velocity in each column. */
  readonly velocities: Map<number, Float64Array>;
}

const sizeOf = ({ ridges }: Arches): number => ridges.reduce((total, { length }) => total + length, 0);
const speedScale = (unit: string): number | undefined => unitFactor(unit, 'um / s');

/** Undefined unless the channel moves as a suspension or the ground does, with most of its velocity under 1 Hz. */
function velocityOf({ cells, rate, unit }: SlowChannel): Float64Array | undefined {
  if (rate < LEAST_RATE) return undefined;
  const isSpeed = speedScale(unit) !== undefined;
  const offset = isSpeed ? mean(cells) : 0;
  const velocity = tabulate(COLUMNS, (column) => {
    const centre = (FADE + column / COLUMN_RATE) * CELL_RATE;
    if (isSpeed) return mean(cells.subarray(centre - HALF / 2, centre + HALF / 2)) - offset;
    // The slope of a straight line through the cells on both sides.
    let slope = 0;
    for (let step = 0.5; step < HALF; step++) slope += step * (cells[centre + step - 0.5] - cells[centre - step - 0.5]);
    return (slope * CELL_RATE * 6) / (HALF * (4 * HALF ** 2 - 1));
  });
  const lag = COLUMN_RATE / 4;
  return dot(velocity.subarray(lag), velocity.subarray(0, -lag)) > 0.5 * dot(velocity, velocity) ? velocity : undefined;
}

export class ArchWindows implements Gatherer<TargetArches, Motion> {
  readonly state = {
    kept: [] as ArchWindow[],
    windows: 0,
    columns: 0,
    spans: [] as [number, number][],
    channels: new Map<string, Motion>(),
  };

  add(window: SlowWindow): void {
    const { state } = this;
    const { start } = window;
    const arches = { ...archesIn(window), start };
    state.windows++;
    const spans = arches.ridges.map((ridge) => spanOf(start, ridge[0].column, ridge[ridge.length - 1].column));
    if (state.spans.length < MOST_SPANS) state.spans.push(...joined(spans));
    state.columns += columnsOf(arches.ridges.flat()).length;
    // Quiet windows are kept while there is room, as they show what chance can do.
    if (state.kept.length === MOST_WINDOWS) {
      const least = state.kept.reduce((a, b) => (sizeOf(b) < sizeOf(a) ? b : a));
      if (sizeOf(arches) <= sizeOf(least)) return;
      state.kept = state.kept.filter((one) => one !== least);
      for (const { velocities } of state.channels.values()) velocities.delete(least.start);
    }
    state.kept.push(arches);
    for (const [name, channel] of window.channels) {
      const velocity = velocityOf(channel);
      if (!velocity) continue;
      const scale = speedScale(channel.unit) ?? unitFactor(channel.unit, 'um');
      if (!state.channels.has(name)) state.channels.set(name, { scale, velocities: new Map() });
      state.channels.get(name)?.velocities.set(start, velocity);
    }
  }

  gathered(): Gathered<TargetArches, Motion> {
    const { channels, ...target } = this.state;
    return { target, channels };
  }
}

/** From the first to the last of some columns, with the length of their transforms, in seconds from the run's start. */
export function spanOf(start: number, first: number, last: number): [number, number] {
  return [start + FADE + first / COLUMN_RATE - 0.25, start + FADE + last / COLUMN_RATE + 0.25];
}
