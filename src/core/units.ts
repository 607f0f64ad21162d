// Units are text, written as astropy writes them, so that GWpy reads ours: `m / s2`, `strain / Hz(1/2)`.
import { StrainflowError } from './errors.js';

/** The exponent of each name in a unit. */
type Powers = Map<string, number>;

const FACTOR =
  /\s*([*./·])?\s*(?:(1)(?![\d.e])|([\p{L}%°_]+|\[[^\]]*\]))(?:(?:\^|\*\*)?(-?\d+(?:\.\d+)?|\(-?\d+(?:\/\d+)?\)))?/uy;

function parseProduct(text: string, sign: number, powers: Powers): boolean {
  for (FACTOR.lastIndex = 0; FACTOR.lastIndex < text.length;) {
    const match = FACTOR.exec(text);
    if (!match) return false;
    const [, operator, one, name, exponent = '1'] = match;
    const [top, bottom = 1] = exponent.replace(/[()]/g, '').split('/').map(Number);
    if (!one) powers.set(name, (powers.get(name) ?? 0) + ((operator === '/' ? -sign : sign) * top) / bottom);
  }
  return true;
}

function parse(unit: string): Powers {
  const text = unit
    .trim()
    .replace(/^dimensionless$/i, '')
    .replace(/(?:sqrt\(Hz\)|√Hz|rtHz)/i, 'Hz(1/2)')
    .replace(/[²³]/g, (power) => (power === '²' ? '2' : '3'));
  const [, above = text, below = ''] = /^(.*?)\s*\/\s*\((\D.*)\)$/.exec(text) ?? [];
  const powers: Powers = new Map();
  // Text that cannot be parsed is kept as one name, in brackets.
  return parseProduct(above, 1, powers) && parseProduct(below, -1, powers) ? powers : new Map([[`[${text}]`, 1]]);
}

function exponentText(power: number): string {
  if (Number.isInteger(power)) return power === 1 ? '' : String(power);
  const bottom = [2, 3, 4, 6, 8].find((candidate) => Number.isInteger(power * candidate));
  return bottom ? `(${power * bottom}/${bottom})` : String(power);
}

/** The factors with positive powers, then `slash` and the others. `factor` writes a name to a positive power. */
export function asFraction(
  powers: readonly (readonly [name: string, power: number])[],
  factor: (name: string, power: number) => string,
  slash: string,
): string {
  const side = (sign: number): string[] =>
    powers.filter(([, power]) => sign * power > 0).map(([name, power]) => factor(name, sign * power));
  const above = side(1).join(' ');
  const below = side(-1);
  if (below.length === 0) return above;
  return `${above || '1'}${slash}${below.length > 1 ? `(${below.join(' ')})` : below[0]}`;
}

/** The names in a unit, each with its power. */
export function unitPowers(unit: string): [name: string, power: number][] {
  return [...parse(unit)].filter(([, power]) => power !== 0);
}

/** `a` times `b` to a power. Nothing is converted: `km` and `m` stay apart. */
export function multiplyUnits(a: string, b: string, power = 1): string {
  const powers = parse(a);
  for (const [name, own] of parse(b)) powers.set(name, (powers.get(name) ?? 0) + own * power);
  return asFraction([...powers], (name, own) => name + exponentText(own), ' / ').replace(/^\[([^\]]*)\]$/, '$1');
}

export function divideUnits(a: string, b: string): string {
  return multiplyUnits(a, b, -1);
}

export function raiseUnit(unit: string, power: number): string {
  return multiplyUnits('', unit, power);
}

export function sameUnit(a: string, b: string): boolean {
  return a === b || divideUnits(a, b) === '';
}

const PREFIXES: Readonly<Record<string, number>> = {
  f: -15,
  p: -12,
  n: -9,
  u: -6,
  µ: -6,
  μ: -6,
  m: -3,
  c: -2,
  h: 2,
  k: 3,
  M: 6,
  G: 9,
};
const PREFIXED = /^([fpnuµμmchkMG]?)(m|s|g|A|K|V|W|N|J|T|Pa|Hz|rad|Ohm|pc)$/;
const MULTIPLES: ReadonlyMap<string, readonly [number, string]> = new Map([
  ['min', [60, 's']],
  ['h', [3600, 's']],
  ['deg', [Math.PI / 180, 'rad']],
]);

/** True if `unitFactor` knows every name in the unit. It does not know counts, or what a site has made up. */
export function isKnownUnit(unit: string): boolean {
  return unitPowers(unit).every(([name]) => name === 'strain' || MULTIPLES.has(name) || PREFIXED.test(name));
}

/**
 * What a value in one unit is multiplied by to be in another; undefined if they measure different things. It knows SI
 * prefixes, hertz, minutes, hours and degrees, and that strain is a pure number.
 */
export function unitFactor(from: string, to: string): number | undefined {
  const left: Powers = new Map();
  let factor = 1;
  let decades = 0;
  for (const [name, power] of from === to ? [] : unitPowers(divideUnits(from, to))) {
    if (name === 'strain') continue;
    const [size, plain] = MULTIPLES.get(name) ?? [1, name];
    const [, prefix = '', base = plain] = PREFIXED.exec(plain) ?? [];
    factor *= size ** power;
    decades += (PREFIXES[prefix] ?? 0) * power;
    const known = base === 'Hz' ? 's' : base;
    left.set(known, (left.get(known) ?? 0) + (base === 'Hz' ? -power : power));
  }
  if ([...left.values()].some((power) => power !== 0)) return undefined;
  return factor * (Number.isInteger(decades) ? Number(`1e${decades}`) : 10 ** decades);
}

/** Like `unitFactor`, but throws if the units measure different things. */
export function conversionFactor(from: string, to: string): number {
  const factor = unitFactor(from, to);
  if (factor !== undefined) return factor;
  throw new StrainflowError(
    `The units differ: '${to}' and '${from}'. Multiply one by its calibration, given as { value, unit }.`,
  );
}
