export * from './channels/list.js';
