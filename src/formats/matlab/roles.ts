// MATLAB keeps no axis with an array, so the variables that give one are told by their names.
import { Ratio } from '../../core/time/ratio.js';
import { floatTime, snapRate } from '../../core/time/snap.js';
import type { OpenOptions } from '../format.js';
import type { StoredSeries } from '../support/arrays/series.js';
import { appendTo } from '../support/content.js';
import { spanInName } from '../support/file-name.js';
import { axisOfHeading } from '../support/tables/headings.js';
import type { Variable, Variables } from './variables.js';

const SCALARS = {
  rate: /^(fs(amp(le)?)?|sr|srate|rate|samp(le|ling)?(rate|freq(uency)?))(hz)?$/,
  step: /^(dt|ts|tinterval|deltat|timestep|xincrement|samp(le|ling)(interval|period|time))$/,
  start: /^(t0|tstart|start|starttime|gps|gpsstart|startgps|gpstime)$/,
};
const TIME = /^(t(\d+|t|out|vec)|t_\w+|time(vec|vector|axis)|datenum)$/i;
const FREQUENCY = /^(f(\d+|f|vec)|f_\w+)$/i;

type ScalarRole = keyof typeof SCALARS;

/** The struct that a variable lies in, with its dot; and its own name there. */
function splitName({ name }: Variable): [scope: string, own: string] {
  const at = name.lastIndexOf('.') + 1;
  return [name.slice(0, at), name.slice(at)];
}

function hasRole(variable: Variable, role: ScalarRole): boolean {
  const word = splitName(variable)[1].toLowerCase().replaceAll('_', '');
  if (variable.shape.length > 0 || variable.complex || !SCALARS[role].test(word)) return false;
  const [value] = variable.values();
  return Number.isFinite(value) && (role === 'start' || value > 0);
}

/** The heading that a vector has as an axis; undefined unless it is named as one, and runs one way. */
export function axisHeading(variable: Variable): string | undefined {
  if (variable.shape.length !== 1 || variable.complex) return undefined;
  const [, name] = splitName(variable);
  const heading = TIME.test(name) ? 'time' : FREQUENCY.test(name) ? 'frequency' : name;
  const kind = axisOfHeading({ name: heading, unit: '' });
  if (kind === undefined || kind === 'index') return undefined;
  const values = variable.values();
  // A sweep may run downwards.
  const sign = Math.sign(values[values.length - 1] - values[0]);
  const isSteady = values.every((value, at) => at === 0 || sign * (value - values[at - 1]) >= 0);
  return isSteady && Number.isFinite(values[0]) && (sign > 0 || (sign < 0 && kind === 'frequency'))
    ? heading
    : undefined;
}

/** Finds, among variables of one role, those that belong to an array. */
export class Candidates {
  private readonly byScope = new Map<string, Variable[]>();

  constructor(readonly all: readonly Variable[]) {
    for (const one of all) appendTo(this.byScope, splitName(one)[0], one);
  }

  /** Those in the nearest struct around `array`. Of `t1` and `t2`, only the first belongs to `x1`. */
  near(array: Variable, fits: (candidate: Variable) => boolean = () => true): Variable[] {
    const endingOf = ({ name }: Variable): string | undefined => /(\d+|_[^._]+)$/.exec(name)?.[0];
    for (let [scope] = splitName(array); ; scope = scope.replace(/[^.]*\.$/, '')) {
      const found = this.byScope.get(scope)?.filter(fits) ?? [];
      const alike = found.filter((one) => endingOf(one) === endingOf(array));
      if (found.length > 0 || scope === '') return alike.length > 0 ? alike : found;
    }
  }
}

/** What has been assumed, each with the arrays that it concerns. `$` in the text stands for their names. */
export type Guesses = Map<string, string[]>;

/** Makes a function that gives an array's rate and start; undefined if nothing gives its rate. */
export function clockFinder(
  { path, arrays }: Variables,
  options: OpenOptions,
  guesses: Guesses,
): (array: Variable) => Pick<StoredSeries, 'rate' | 'start'> | undefined {
  const rates = new Candidates(arrays.filter((one) => hasRole(one, 'rate') || hasRole(one, 'step')));
  const starts = new Candidates(arrays.filter((one) => hasRole(one, 'start')));
  const rateOf = (scalar: Variable): Ratio => {
    const [value] = scalar.values();
    const isSingle = Math.fround(value) === value && !Number.isInteger(value);
    return snapRate(hasRole(scalar, 'rate') ? 1 / value : value, isSingle ? 1e-7 : undefined);
  };
  const guessedRate = (array: Variable): Ratio | undefined => {
    const near = rates.near(array);
    // A rate may also lie in a struct of settings.
    const [first, ...others] = near.length > 0 ? near : rates.all;
    const rate = first && rateOf(first);
    if (!rate || others.some((other) => !rateOf(other).equals(rate))) return undefined;
    appendTo(
      guesses,
      `the rate of $ is taken from ${first.name}, as ${rate.toNumber()} Hz. If that is wrong, give the rate`,
      array.name,
    );
    return rate;
  };
  const guessedStart = (array: Variable): Ratio | undefined => {
    const [start] = starts.near(array);
    if (!start) return undefined;
    const [time] = start.values();
    appendTo(
      guesses,
      `the start of $ is taken from ${start.name}, as GPS ${time}. If that is wrong, give the epoch`,
      array.name,
    );
    return floatTime(time);
  };
  return (array) => {
    const rate = options.rate ?? guessedRate(array);
    return rate && { rate, start: options.epoch ?? guessedStart(array) ?? spanInName(path)?.start ?? Ratio.ZERO };
  };
}
