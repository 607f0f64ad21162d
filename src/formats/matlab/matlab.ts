// MATLAB's MAT-files.
import { openStore } from '../hdf5/store.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { ByteFile } from '../support/bytes.js';
import { matlabContent } from './content.js';
import { isVersion4, version4Variables } from './version4.js';
import { version5Variables } from './version5.js';
import { version73Variables } from './version73.js';

/** The header ends with the version and the letters `MI`, as two words in the file's byte order. */
function versionOf(head: Buffer): 5 | 7.3 | undefined {
  const end = head.toString('latin1', 124, 128);
  if (['\0\x01IM', '\x01\0MI'].includes(end)) return 5;
  return ['\0\x02IM', '\x02\0MI'].includes(end) || head.toString('latin1', 0, 10) === 'MATLAB 7.3' ? 7.3 : undefined;
}

async function open(path: string, options: OpenOptions): Promise<Content> {
  const version = versionOf(ByteFile.head(path, 128));
  const source = version === 7.3 ? await openStore(path, false, options.warn) : new ByteFile(path);
  try {
    if (!(source instanceof ByteFile)) return matlabContent(version73Variables(source), options);
    return matlabContent(version === 5 ? version5Variables(source) : version4Variables(source), options);
  } finally {
    source.close();
  }
}

export const matlab: Format = {
  name: 'matlab',
  title: 'MATLAB',
  extensions: ['.mat'],
  // Level 4 has no signature.
  detect: (head, path) => versionOf(head) !== undefined || (/\.mat$/i.test(path) && isVersion4(head)),
  open,
};
