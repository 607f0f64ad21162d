import { expect, it } from 'vitest';
import { suggest } from '../../../src/core/errors.js';
import { defineTransform, UsageError, z } from '../../../src/index.js';

it.each([
  { type: 'clip' },
  { type: 'clip', options: { limit: z.number() } },
  { options: z.strictObject({}) },
  undefined,
])('says what a declaration in JavaScript lacks (%#)', (declaration) => {
  expect(() => defineTransform(declaration as never)).toThrow(UsageError);
  expect(() => defineTransform(declaration as never)).toThrow(/needs a type, such as 'clip', and options/);
});

it('suggests a name that holds the word before one that is two letters off', () => {
  expect(suggest('band', ['asd', 'bandpass'])).toBe("Did you mean 'bandpass'?");
  expect(suggest('asf', ['asd', 'transfer'])).toBe("Did you mean 'asd'?");
});
