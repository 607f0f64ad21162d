// Laws 2 and 5, and the declared latency, for every registered transform: how the input arrives never shows.
import { cutting, lateChannels, restoring } from './cutting.js';
import { latency } from './latency.js';
import { holdAllTo } from './suite.js';

holdAllTo({ both: [cutting, restoring, latency], ragged: [lateChannels] });
