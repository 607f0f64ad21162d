import { z } from 'zod';
import { defineTransform } from '../../core/element/define.js';
import { hertz, interval } from '../../core/element/options.js';
import type { Means } from '../causes/history.js';
import { searching, searchOptions } from '../causes/search.js';
import { concludeSlowCauses } from './findings.js';
import { type TargetTrends, TREND_WINDOWS, Trends } from './trends.js';

const COLUMNS = 256;

const options = z.strictObject({
  ...searchOptions,
  frange: interval(
    hertz('An edge of the band.'),
    'The band whose level is to be explained. Default: those that drift, which it finds itself.',
  ).optional(),
});

/** Finds the channels whose slow changes explain the level of a target's bands, or a range. */
export const slowCauses = defineTransform({
  type: 'slowCauses',
  summary: "Finds the channels whose slow changes explain the level of a target's bands, or a range.",
  details:
    'A target under 32 Hz, such as a range, is explained as it is. A lasso picks among the means and the RMS of the ' +
    'channels. Each pick must then pass a test that allows for the memory of the series, as random walks do not.',
  options,
  example: { target: 'X1:STRAIN' },
  ...searching<typeof options, TargetTrends, Means>({
    subject: 'Slow causes',
    ...TREND_WINDOWS,
    takesSlowTarget: true,
    gather({ frange }) {
      const trends = new Trends(COLUMNS, frange);
      return {
        state: trends.state,
        add: (window) => void trends.add(window),
        gathered: () => ({ target: trends.targetTrends(), channels: trends.channelTrends() }),
      };
    },
    conclude: concludeSlowCauses,
  }),
});
