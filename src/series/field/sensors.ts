// Finding the grid that some sensors stand on.
import { StrainflowError, suggest } from '../../core/errors.js';
import { type SpaceDirection, SPACE } from './axes.js';

/** `[x, y, z]` in metres for each sensor, in their order or by name. A missing y or z is 0. */
export type SensorPositions = readonly ArrayLike<number>[] | Readonly<Record<string, ArrayLike<number>>>;

/** Coordinates that differ by less than this fraction of the array's size count as the same. */
const TOLERANCE = 1e-6;

function placesOf(names: readonly string[], positions: SensorPositions): number[][] {
  const isList = Array.isArray(positions);
  if (isList && positions.length !== names.length) {
    throw new StrainflowError(
      `There are ${positions.length} positions for ${names.length} sensors. Give [x, y, z] for each.`,
    );
  }
  const given = new Map<string, ArrayLike<number>>(Object.entries(positions));
  return names.map((name, index) => {
    const place = given.get(isList ? String(index) : name);
    if (!place) throw new StrainflowError(`The sensor '${name}' has no position. ${suggest(name, given.keys())}`);
    const coordinates = SPACE.map((_, axis) => place[axis] ?? 0);
    if (place.length >= 1 && place.length <= 3 && coordinates.every(Number.isFinite)) return coordinates;
    throw new StrainflowError(`The position of '${name}' must be one to three numbers.`);
  });
}

/** The grid's axes, and which sensor stands at each of its points, z fastest. */
export function gridOf(
  names: readonly string[],
  positions: SensorPositions,
): { axes: Record<SpaceDirection, number[]>; order: number[] } {
  const places = placesOf(names, positions);
  const sorted = SPACE.map((_, axis) => places.map((place) => place[axis]).sort((a, b) => a - b));
  const slack = TOLERANCE * Math.max(...sorted.map((values) => values[values.length - 1] - values[0]));
  const [x, y, z] = sorted.map((values) => values.filter((value, at) => at === 0 || value - values[at - 1] > slack));
  if (x.length * y.length * z.length > places.length) {
    throw new StrainflowError(
      `The ${places.length} sensors do not fill a grid: their positions make one of ${x.length} by ${y.length} by ${z.length}. ` +
        'Correct the positions, or leave out the rows that lack a sensor.',
    );
  }
  const order: number[] = [];
  places.forEach((place, sensor) => {
    const [i, j, k] = [x, y, z].map((values, axis) => values.findLastIndex((value) => value <= place[axis]));
    const point = (i * y.length + j) * z.length + k;
    if (point in order)
      throw new StrainflowError(
        `'${names[order[point]]}' and '${names[sensor]}' are both at ${place.join(', ')}. Leave one out.`,
      );
    order[point] = sensor;
  });
  return { axes: { x, y, z }, order };
}
