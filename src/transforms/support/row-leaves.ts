// Lists of like objects in a result's tree, which holds only flat arrays: one leaf for each field.
import { fieldsOf, treeOf } from '../../series/result-fields.js';
import type { Tree } from '../../series/result.js';

/** The leaves `PREFIX_FIELD`, for the fields that are `texts` and those that are `numbers`. */
export function leavesOfRows<Row>(
  prefix: string,
  rows: readonly Row[],
  texts: readonly (keyof Row & string)[],
  numbers: readonly (keyof Row & string)[],
): Tree {
  return treeOf({
    ...Object.fromEntries(texts.map((key) => [`${prefix}_${key}`, rows.map((row) => String(row[key]))])),
    ...Object.fromEntries(
      numbers.map((key) => [`${prefix}_${key}`, Float64Array.from(rows, (row) => Number(row[key]))]),
    ),
  });
}

/** The reverse of `leavesOfRows`. No other leaf may begin with the prefix. */
export function rowsOfLeaves<Row>(prefix: string, tree: Tree): Row[] {
  const own = Object.entries(tree).flatMap(([name, leaf]) =>
    name.startsWith(`${prefix}_`) ? [[name.slice(prefix.length + 1), leaf] as const] : [],
  );
  const columns = Object.entries(fieldsOf<Record<string, ArrayLike<unknown>>>(Object.fromEntries(own)));
  return Array.from(
    { length: columns[0]?.[1].length ?? 0 },
    (_, row) => Object.fromEntries(columns.map(([key, values]) => [key, values[row]])) as Row,
  );
}
