export * from './channels/channel.js';
