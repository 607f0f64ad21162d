export * from '../core/units.js';
