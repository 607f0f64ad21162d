// Transfer functions that are written as two columns: real and imaginary parts, or magnitude and phase.
import { basename } from 'node:path';
import { StrainflowError } from '../../../core/errors.js';
import type { OpenOptions } from '../../format.js';
import type { Group } from './headings.js';
import { rangeOf, type Sheet, stemOf } from './store.js';

type Form = Exclude<NonNullable<OpenOptions['pairs']>, 'none'>;

/** A spectrum's columns, and how a pair of them gives a complex number. */
export interface Paired extends Group {
  readonly form?: Form;
}

const TITLES: Record<Form, string> = {
  're-im': 'real and imaginary parts',
  'mag-deg': 'magnitude and phase in degrees',
  'mag-rad': 'magnitude and phase in radians',
  'db-deg': 'magnitude in dB and phase in degrees',
  'db-rad': 'magnitude in dB and phase in radians',
};

const word = (pattern: string): RegExp => new RegExp(`(?<![a-z])(?:${pattern})(?![a-z])`, 'i');
const REAL = word('re|real(?: part)?');
const IMAGINARY = word('im|imag|imaginary(?: part)?');
const MAGNITUDE = word(String.raw`mag|magnitude|abs|amp|ampl|amplitude|gain|modulus|db|\|\w+\|`);
const PHASE = word('phase|phs|pha|phi|angle|arg|deg|degrees?');
const RESPONSE = word('tf|[oc]ltf|olg|xfer|transfer|bode|frf|sweep|(?<!(?:step|impulse).)resp(?:onse)?');

/** True if a file without headings has a pair of columns, and its name or notes speak of a transfer function. */
export function isResponse({ path, columns, stated }: Sheet): boolean {
  const isBare = columns.length === 3 && columns.every(({ name }) => name === '');
  return isBare && RESPONSE.test(`${basename(path).replace(/([a-z])([A-Z])/g, '$1 $2')} ${stated.notes ?? ''}`);
}

/** The real and imaginary parts of a pair of cells. */
export function complexOf(form: Form, first: number, second: number): [number, number] {
  if (form === 're-im') return [first, second];
  const magnitude = form.startsWith('db') ? 10 ** (first / 20) : first;
  const phase = form.endsWith('deg') ? (second * Math.PI) / 180 : second;
  return [magnitude * Math.cos(phase), magnitude * Math.sin(phase)];
}

const largest = ({ store }: Sheet, { columns }: Group): number => Math.max(...rangeOf(store, columns[0]).map(Math.abs));
const isSigned = ({ store }: Sheet, { columns }: Group): boolean => rangeOf(store, columns[0])[0] < 0;

function guessed(sheet: Sheet, form: Form, { warn }: OpenOptions): Form {
  const others = Object.keys(TITLES).filter((other) => other !== form);
  warn?.(
    `${sheet.path} does not say what its pair of columns is. It is taken as ${TITLES[form]}; if it is not, set pairs to ${others.join(', ')} or none.`,
  );
  return form;
}

/** The form that two headings announce. A unit that they leave out is guessed from the values. */
function headedForm(sheet: Sheet, first: Group, second: Group, options: OpenOptions): Form | undefined {
  const [left, right] = [first, second].map(
    ({ name, unit }) => `${name.replace(/([a-z])([A-Z])/g, '$1 $2').replace('d B', ' dB')} ${unit}`,
  );
  if (REAL.test(left) && IMAGINARY.test(right)) return 're-im';
  // A level such as dBm is no ratio, and stays as it is.
  if (!MAGNITUDE.test(left) || !PHASE.test(right) || PHASE.test(left) || /db[a-zµ]/i.test(left)) return undefined;
  const isDecibels = word('db').test(left);
  const angle = word('deg|degrees?|°').test(right) ? 'deg' : word('rad|radians?').test(right) ? 'rad' : undefined;
  const isDoubtful = !isDecibels && isSigned(sheet, first);
  const form: Form = `${isDecibels || isDoubtful ? 'db' : 'mag'}-${angle ?? (largest(sheet, second) > 2 * Math.PI ? 'deg' : 'rad')}`;
  return angle && !isDoubtful ? form : guessed(sheet, form, options);
}

/** Guesses the form of two columns without headings. A phase in degrees is large, and does not shrink with the gain. */
function bareForm(sheet: Sheet, first: Group, second: Group, options: OpenOptions): Form {
  const phase = largest(sheet, second);
  const isDegrees = phase > 30 && phase <= 360;
  const isLevel = largest(sheet, first) < phase;
  const signed = isDegrees && isLevel ? 'db-deg' : 're-im';
  return guessed(sheet, isSigned(sheet, first) ? signed : isDegrees ? 'mag-deg' : 're-im', options);
}

function joined(first: Group, second: Group, form: Form, name: string): Paired {
  const isLevel = form.startsWith('db');
  // In `Re(H)` the brackets hold the name.
  const unit = isLevel || (/^(re|real|abs|mag)$/i.test(first.name) && /^(H|G|TF)$/.test(first.unit)) ? '' : first.unit;
  return { name, unit, complex: true, columns: [first.columns[0], second.columns[0]], form };
}

/** Joins the columns that the `pairs` option, their headings or their file's name show to be one complex spectrum. */
export function pairUp(sheet: Sheet, groups: readonly Group[], options: OpenOptions): Paired[] {
  const { path, columns } = sheet;
  const { pairs } = options;
  if (pairs === 'none') return [...groups];
  if (pairs && groups.length === 1 && !groups[0].complex)
    throw new StrainflowError(
      `${path} has one column beside its frequencies, so it has no pairs. Leave that option out.`,
    );
  const found: Paired[] = [];
  const { wants = (): boolean => true } = options;
  for (let at = 0; at < groups.length; at++) {
    const first = groups[at];
    const second = groups.at(at + 1);
    // Beside real and imaginary parts, magnitude and phase only repeat them.
    const isOpen = second && !first.complex && !second.complex && (pairs || !groups.some(({ complex }) => complex));
    const form = isOpen && (pairs ?? (isResponse(sheet) ? bareForm : headedForm)(sheet, first, second, options));
    if (!form) {
      found.push(first);
      continue;
    }
    const heading = columns[first.columns[0]].name;
    const rest = heading.replace(new RegExp(form === 're-im' ? REAL : MAGNITUDE, 'gi'), '');
    const name = rest.replace(/^[\s_.:-]+|[\s_.:-]+$/g, '') || stemOf(path);
    // A column that is asked for by its own heading stays as it is.
    if (!wants(name) && (wants(first.name) || wants(second.name))) found.push(first, second);
    else found.push(joined(first, second, form, name));
    at++;
  }
  const isBare = found.length === 2 && columns.every(({ name }) => name === '');
  if (isBare && !pairs && found.some((group) => isSigned(sheet, group))) {
    options.warn?.(
      `${path} has no headings, so its columns are taken as two real spectra. If they are a transfer function, set pairs to one of: ${Object.keys(TITLES).join(', ')}.`,
    );
  }
  return found;
}
