import { StrainflowError } from '../../core/errors.js';
import type { Content, Format, OpenOptions } from '../format.js';
import { type ByteFile, startsWith } from '../support/bytes.js';
import { binaryOpener, valuesContent } from '../support/content.js';
import { skipNonSeries } from '../support/recordings/no-series.js';
import { readContents } from './contents.js';
import { FrameSeries } from './series.js';
import { readSpectra, SpectrumError } from './spectra.js';
import { FrameFile, SIGNATURE } from './structures.js';
import { saveFrames } from './write.js';

function frameContent(bytes: ByteFile, options: OpenOptions): Content {
  const file = new FrameFile(bytes, options);
  const contents = readContents(file);
  const { frames, entries } = contents;
  if (entries.size === 0 || frames.length === 0) {
    throw new StrainflowError(
      `${bytes.path} holds no time series: its frames have no ADC, processed or simulated channel. ` +
        'Events and tables in frames are not read. Use a file of another frame type.',
    );
  }
  const { wants, warn } = options;
  const series = new FrameSeries(file, contents, options);
  const channels = [...entries.keys()];
  const wanted = new Set(wants ? channels.filter((name) => wants(name)) : []);
  const details: Record<string, string> = {
    version: `${file.version}, ${file.littleEndian ? 'little' : 'big'}-endian`,
    frames: String(frames.length),
  };

  let spectra = 0;
  for (const name of wanted) {
    try {
      const { quantity } = series.describe(name);
      if (quantity) details[name] = quantity;
    } catch (error) {
      // Other errors recur when the channel is described again.
      if (error instanceof SpectrumError) spectra++;
    }
  }
  // Spectra are read whole, which a scan of all the time series in a file should not pay for.
  if (spectra > 0 && spectra === wanted.size)
    return { ...valuesContent(readSpectra(file, contents, wanted, options)), details };

  const { start } = frames[0];
  const { end } = frames[frames.length - 1];
  // Fractional frame times are rounded to nanoseconds, so then the channels' own times are more exact.
  const span = start.isInteger && end.isInteger && start.isBelow(end) ? { start, end } : undefined;
  const describe: Content['describe'] = (name) => series.describe(name);
  const read: Content['read'] = (name, span) => series.read(name, span);
  return skipNonSeries({ channels, span, details, describe, read }, { wants: (name) => wanted.has(name), warn });
}

export const gwf: Format = {
  name: 'gwf',
  title: 'GWF frames',
  extensions: ['.gwf'],
  detect: (head) => startsWith(head, SIGNATURE),
  open: binaryOpener(frameContent),
  holds: ['timeseries', 'complex'],
  takesFloat32: true,
  save: saveFrames,
};
