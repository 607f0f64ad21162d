// MAT-files of version 7.3. They are HDF5, with the axes of each array in reverse order.
import type { Hdf5Store } from '../hdf5/store.js';
import { wholeArray } from '../support/arrays/series.js';
import { isNumeric, joinPath, textOf } from '../support/arrays/store.js';
import { itemName, Variables } from './variables.js';

const MARKS = ['MATLAB_class', 'MATLAB_empty', 'MATLAB_sparse', 'MATLAB_object_decode'];

export function version73Variables(store: Hdf5Store): Variables {
  const variables = new Variables(store.path);

  /** `field` follows the item's number if `path` is a field of an array of structs. */
  function visit(path: string, stem: string, field: string, depth: number): void {
    variables.enter(depth);
    const name = stem + field;
    const marks = store.attributes(path, MARKS);
    const kind = textOf(marks.MATLAB_class);
    if (marks.MATLAB_empty || kind === 'char') return;
    if ('MATLAB_sparse' in marks) return variables.leaveOut(name, 'a sparse matrix');
    if (kind === 'function_handle') return variables.leaveOut(name, 'a function');
    if ('MATLAB_object_decode' in marks) return variables.leaveOut(name, `an object of the class ${kind}`);
    const members = store.members(path);
    for (const member of members ?? []) visit(joinPath(path, member), name, `.${member}`, depth + 1);
    const items = store.references(path);
    for (const [at, item] of items?.entries() ?? []) {
      const itemOf = (whole: string): string => itemName(whole, at, items!.length);
      visit(item, kind === 'cell' ? itemOf(name) : itemOf(stem) + field, '', depth + 1);
    }
    if (members ?? items) return;
    const array = store.array(path);
    if (!array || !isNumeric(array)) return variables.leaveOut(name, 'of an unknown class');
    variables.add(name, array.shape.toReversed(), array.kind === 'complex', () => wholeArray(array, store.path));
  }

  // `#refs#` has the items of cells, and `#subsystem#` the private data of objects.
  for (const name of store.members('') ?? []) if (!name.startsWith('#')) visit(name, name, '', 0);
  return variables;
}
