import { type Content, EVERYTHING, type Format, type OpenOptions } from '../format.js';
import { layoutOf } from '../support/arrays/write-layout.js';
import { closeOnError } from '../support/bytes.js';
import { readWithTriggers } from '../triggers/stores.js';
import { isGwosc, isGwoscTemplate, readGwosc, readGwoscTemplate } from './gwosc.js';
import { loadLibrary } from './library.js';
import { isNdscope, ndscopeLayout, readNdscope } from './ndscope.js';
import { saveLayout } from './save.js';
import { openStore } from './store.js';

const SIGNATURE = '\x89HDF\r\n\x1a\n';

/** The signature may follow a user block. */
export function isHdf5(head: Buffer): boolean {
  return [0, 512, 1024, 2048].some((at) => head.toString('latin1', at, at + 8) === SIGNATURE);
}

async function open(path: string, options: OpenOptions): Promise<Content> {
  const store = await openStore(path, options.defers, options.warn);
  const { onCut = options.warn } = options;
  if (store.isBeingWritten) onCut?.(`${path} is still open for writing. It is read as far as it has come.`);
  const content = closeOnError(store, () => {
    if (isGwosc(store)) return readGwosc(store);
    if (isGwoscTemplate(store)) return readGwoscTemplate(store);
    return isNdscope(store) ? readNdscope(store, options) : readWithTriggers(store, options);
  });
  return { ...content, close: () => store.close?.() };
}

export const hdf5Formats: readonly Format[] = [
  {
    name: 'hdf5',
    title: 'HDF5',
    extensions: ['.h5', '.hdf5', '.hdf', '.he5'],
    detect: isHdf5,
    open,
    holds: EVERYTHING,
    takesFloat32: true,
    prepare: loadLibrary,
    save: (target, content, { path, dtype }) => saveLayout(target, layoutOf(content, dtype), path),
  },
  {
    name: 'ndscope',
    title: 'ndscope HDF5',
    extensions: [],
    open,
    takesFloat32: true,
    prepare: loadLibrary,
    save: (target, content, { path, dtype }) => saveLayout(target, ndscopeLayout(content, dtype), path),
  },
];
