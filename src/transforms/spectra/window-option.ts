import type { z } from 'zod';
import { converted } from '../../core/element/options.js';
import { foldName, StrainflowError, suggest } from '../../core/errors.js';
import { MAX_WINDOW } from '../../core/stream/sample-windows.js';
import { parametersOf, type Window, WINDOW_NAMES, type WindowName } from '../../dsp/windows.js';

type Parameter = number | null;
type Given = string | number | readonly [string, ...(Parameter | readonly number[])[]] | ArrayLike<number>;

// The other spellings that SciPy or GWpy know.
const ALIASES: Readonly<Record<string, WindowName>> = {
  hanning: 'hann',
  rect: 'boxcar',
  rectangular: 'boxcar',
  box: 'boxcar',
  ones: 'boxcar',
  triangle: 'triang',
  flat: 'flattop',
  halfcosine: 'cosine',
  sinc: 'lanczos',
  gauss: 'gaussian',
  poisson: 'exponential',
  cheb: 'chebwin',
};

function nameOf(text: string): WindowName {
  const folded = foldName(text).replaceAll(' ', '');
  const name = WINDOW_NAMES.find((known) => foldName(known) === folded);
  if (name ?? Object.hasOwn(ALIASES, folded)) return name ?? ALIASES[folded];
  throw new StrainflowError(`'${text}' is not known. ${suggest(text, WINDOW_NAMES)}`);
}

function withParameters(name: WindowName, given: readonly unknown[]): Window {
  const parameters = parametersOf(name);
  if (given.length > parameters.length)
    throw new StrainflowError(`The window ${name} takes ${parameters.length} parameters, not ${given.length}.`);
  const values = parameters.map(({ name: key, least, most, usual, isInteger }, at) => {
    const isLeftOut = /^(none|null|undefined)$/i.test(String(given[at]));
    const value = isLeftOut ? usual : Number(given[at]);
    if (value === undefined)
      throw new StrainflowError(`The window ${name} needs its ${key}. Give it after the name, as in [kaiser, 14].`);
    if (isLeftOut || (value >= least && value <= most && (!isInteger || Number.isInteger(value)))) return value;
    const kind = isInteger ? 'a whole number' : 'a number';
    throw new StrainflowError(
      `The ${key} of ${name} must be ${kind} from ${least} to ${most}, not ${String(given[at])}.`,
    );
  });
  return given.length === 0 ? name : [name, ...values];
}

function weightsOf(given: ArrayLike<number>): Float64Array {
  const weights = given.length <= MAX_WINDOW ? Float64Array.from(given) : [];
  if (weights.length > 1 && weights.every(Number.isFinite) && weights.some(Boolean)) return weights as Float64Array;
  throw new StrainflowError(`A window's weights must be 2 to ${MAX_WINDOW} finite numbers, and not all zero.`);
}

function parseWindow(given: Given): Window {
  if (typeof given === 'number') return withParameters('kaiser', [given]);
  // Text may be typed as `kaiser 14`, `kaiser(14)` or `('kaiser', 14)`.
  const parts =
    typeof given === 'string'
      ? given.slice(0, 1000).match(/(?<![\d.])(none\b|[a-z][a-z_-]*( (?!none)[a-z]+)?)|[^\s,()[\]'"]+/gi)
      : given;
  const first = parts?.[0];
  if (typeof first === 'string')
    return withParameters(
      nameOf(first),
      Array.from<unknown>(parts ?? [])
        .slice(1)
        .flat(),
    );
  if (typeof first === 'number') return weightsOf(given as ArrayLike<number>);
  throw new StrainflowError('It must be a name such as hann, a list such as [kaiser, 14], or a list of weights.');
}

/** A window as SciPy's `get_window` takes it, or its weights. */
export function windowOption(description: string): z.ZodType<Window, Given> {
  const forms = "Any of SciPy's, by name or as in `[kaiser, 14]`, or a list of weights.";
  return converted({ description: `${description} ${forms}`, type: ['string', 'number', 'array'] }, parseWindow);
}
