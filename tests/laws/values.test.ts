// Laws 3 and 4, for every registered transform: what its output may and may not depend on.
import { gapsInRecords, gapsInSeries, gapsInTables } from './gaps.js';
import { scaling } from './scale.js';
import { separability } from './separable.js';
import { holdAllTo } from './suite.js';
import { givesOutput, inputUntouched } from './untouched.js';

const onBoth = [givesOutput, gapsInSeries, gapsInTables, gapsInRecords, separability];

holdAllTo({ even: [inputUntouched, ...onBoth, scaling], ragged: onBoth });
