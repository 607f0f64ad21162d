// Laws 3 and 4, separability and lead-in, for every registered transform: what its output may and may not depend on.
import { keepingGaps } from './gaps.js';
import { leadingIn } from './lead-in.js';
import { scaling } from './scale.js';
import { separability } from './separable.js';
import { holdAllTo } from './suite.js';
import { givesOutput, inputUntouched } from './untouched.js';

holdAllTo({ even: [inputUntouched, scaling], both: [givesOutput, keepingGaps, separability, leadingIn] });
