// A law that cannot fail proves nothing. Each must refuse a broken transform, and pass it once that is mended.
import { describe, expect, it } from 'vitest';
import { cutting, lateChannels, restoring } from './cutting.js';
import * as faulty from './faulty.js';
import { averaging, type Faulty, levels, readings, reporting } from './faulty.js';
import { keepingGaps } from './gaps.js';
import { latency } from './latency.js';
import { leadingIn } from './lead-in.js';
import { scaling } from './scale.js';
import { separability } from './separable.js';
import { type Law, Subject } from './subject.js';
import { givesOutput, inputUntouched } from './untouched.js';

type Breach = [fault: string, make: Faulty, complaint: string, input?: 'ragged'];

const breaches = new Map<Law, Breach[]>([
  [givesOutput, [['gives only gaps', faulty.emitsNothing, 'It gives nothing']]],
  [inputUntouched, [['sorts its input in place', faulty.sortsInPlace, 'The input has changed']]],
  [cutting, [['starts anew with each buffer', faulty.restartsEachBuffer, 'Short frames change the output']]],
  [
    lateChannels,
    [['counts from when it first saw a channel', faulty.countsFromFirstSight, 'is absent until', 'ragged']],
  ],
  [separability, [['shares state among channels', faulty.sharesStateAmongChannels, 'when they run apart']]],
  [leadingIn, [['looks further back than its window', faulty.countsItsAge, 'the part differs from one run']]],
  [restoring, [['keeps a sum outside its state', faulty.hidesItsState, 'Restarts before frames']]],
  [
    latency,
    [
      ['declares a tenth too little', faulty.understatesItsLag, 'its frames lag by'],
      ['declares that it waits for the end', faulty.claimsToWait, 'but does not'],
    ],
  ],
  [
    keepingGaps,
    [
      ['fills gaps in a series', faulty.fillsSeries, 'has a sample in the gap'],
      ['carries a level over a gap in a series', faulty.leaksInSeries, 'Samples leak across'],
      ['finds events in a gap', reporting('event', levels.inGaps), 'Events lie in the gap'],
      ['carries a level over a gap to an event', reporting('event', levels.leaking), 'Events leak across'],
      ['has a record of a gap', reporting('record', levels.inGaps), 'Records reach into the gap'],
      ['carries a level over a gap to a record', reporting('record', levels.leaking), 'Records leak across'],
      ['averages a gap as zeros', averaging(readings.asZeros), 'taken for zeros'],
      ['averages across a gap', averaging(readings.asNothing), 'closed up'],
      ["averages across a channel's own gap", averaging(readings.asNothing), 'closed up', 'ragged'],
      ['averages a gap as the last sample held', averaging(readings.asHeld), 'A longer gap changes'],
    ],
  ],
  [
    scaling,
    [
      ['adds an epsilon to a series', faulty.addsEpsilonToSeries, 'does not scale'],
      ['adds an epsilon to a column of a table', reporting('event', levels.withEpsilon), 'does not scale'],
      ['adds an epsilon to a lone number', reporting('record', levels.withEpsilon), 'does not scale'],
    ],
  ],
]);

for (const [law, rows] of breaches) {
  describe(law.title, () => {
    for (const [fault, make, complaint, input] of rows) {
      it(`fails on a transform that ${fault}`, () => {
        const mended = new Subject(make(false), {}, input === 'ragged');
        const broken = new Subject(make(true), {}, input === 'ragged');
        expect(law.exemption?.(broken)).toBeUndefined();
        law.check(mended);
        expect(() => law.check(broken)).toThrow(complaint);
      });
    }
  });
}
