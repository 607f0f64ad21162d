// The values of an expression's parts, and what its operations make of their units.
import { StrainflowError } from '../errors.js';
import { divideUnits, isKnownUnit, multiplyUnits, raiseUnit, unitFactor } from '../units.js';
import type { Operation } from './operations.js';

export interface Quantity {
  /** One for each sample or row, or one for all if it `isConstant`. */
  readonly values: Float64Array;
  readonly unit: string;
  readonly isConstant?: boolean;
  /** Set if it was made from a channel that gives no unit, so that its own may lack a factor. */
  readonly isDoubtful?: boolean;
}

export type Warn = (message: string) => void;

function applied(apply: Operation['apply'], [a, b = a, c = a]: readonly Quantity[]): Float64Array {
  const values = new Float64Array(([a, b, c].find(({ isConstant }) => !isConstant) ?? a).values.length);
  const [x, y, z] = [a, b, c].map((part) => part.values);
  const [xStep, yStep, zStep] = [a, b, c].map(({ isConstant }) => (isConstant ? 0 : 1));
  for (let at = 0; at < values.length; at++) values[at] = apply(x[at * xStep], y[at * yStep], z[at * zStep]);
  return values;
}

function scaled(part: Quantity, factor: number, unit: string): Quantity {
  return { ...part, unit, values: factor === 1 ? part.values : part.values.map((value) => value * factor) };
}

/** The parts in the unit of the first that has one. A part without a unit is taken to be in that too. */
function inOneUnit(parts: readonly Quantity[], warn: Warn): [parts: Quantity[], unit: string] {
  const first = parts.find(({ unit }) => unit !== '') ?? parts[0];
  let { unit } = first;
  const converted = parts.map((part) => {
    const factor = part.unit === '' ? 1 : unitFactor(part.unit, first.unit);
    if (factor !== undefined) return scaled(part, factor, first.unit);
    const both = `'${first.unit}' and '${part.unit}'`;
    if ([first, part].every((one) => !one.isDoubtful && isKnownUnit(one.unit))) {
      throw new StrainflowError(
        `The units ${both} measure different things. Calibrate one side, as in unit(X * FACTOR, "${first.unit}").`,
      );
    }
    warn(`The units ${both} may differ, but their numbers are taken as they are.`);
    unit = '';
    return part;
  });
  return [converted, unit];
}

/** The parts as the operation is to get them, and the unit of its result. */
function withUnits({ units }: Operation, parts: readonly Quantity[], warn: Warn): [readonly Quantity[], string] {
  const [a, b] = parts;
  switch (units) {
    case 'same':
      return inOneUnit(parts, warn);
    case 'compared':
      return [inOneUnit(parts, warn)[0], ''];
    case 'choice': {
      const [choices, unit] = inOneUnit(parts.slice(1), warn);
      return [[a, ...choices], unit];
    }
    case 'product':
      return [parts, b.unit === '' ? a.unit : multiplyUnits(a.unit, b.unit)];
    case 'quotient':
      return [parts, b.unit === '' ? a.unit : divideUnits(a.unit, b.unit)];
    case 'power':
      return [parts, b.isConstant && Number.isFinite(b.values[0]) ? raiseUnit(a.unit, b.values[0]) : ''];
    case 'root':
      return [parts, raiseUnit(a.unit, 0.5)];
    case 'angle':
      return [[scaled(a, unitFactor(a.unit, 'rad') ?? 1, 'rad')], ''];
    case 'none':
      return [parts, ''];
  }
}

export function operate(operation: Operation, given: readonly Quantity[], warn: Warn): Quantity {
  if (operation.takes === 'several' && given.length > 2)
    return given.reduce((a, b) => operate(operation, [a, b], warn));
  const [parts, unit] = withUnits(operation, given, warn);
  const result = {
    values: applied(operation.apply, parts),
    unit,
    isConstant: parts.every(({ isConstant }) => isConstant),
    isDoubtful: !operation.isCondition && parts.some(({ isDoubtful }) => isDoubtful),
  };
  // A ratio such as um / m is a pure number, which a threshold or a logarithm must see as one.
  const factor = ['product', 'quotient'].includes(operation.units) ? (unitFactor(unit, '') ?? 1) : 1;
  return factor === 1 ? result : scaled(result, factor, '');
}
