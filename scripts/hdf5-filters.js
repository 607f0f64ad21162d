// Copies the filter for h5py's LZF into the package. As a dependency, h5wasm-plugins would make every install warn,
// because it names an older h5wasm as its peer.
import { cpSync } from 'node:fs';

for (const name of ['plugins/libH5Zlzf.so', 'LICENSE', 'COPYING'])
  cpSync(`node_modules/h5wasm-plugins/${name}`, `dist/hdf5-filters/${name}`);
cpSync('scripts/LZF-LICENSE.txt', 'dist/hdf5-filters/LZF-LICENSE.txt');
