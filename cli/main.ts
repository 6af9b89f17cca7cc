#!/usr/bin/env node
import { enableTypeScript, isTypeScript } from './typescript.js';

const args = process.argv.slice(2);

// Before Haricot is imported: tsx obeys tsconfig's `paths`, and the command and the app must load the same copy.
const source = args.find(isTypeScript);
if (source) await enableTypeScript(source);

const { command } = await import('./command.js');
const print = process.stdout.write.bind(process.stdout);
// Standard output is reserved for the result, so the app's own output goes to standard error.
process.stdout.write = process.stderr.write.bind(process.stderr);
// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => {});

const { output, error, exitCode } = await command(args);
await new Promise((written) => print(output ? `${output}\n` : '', written));
await new Promise((written) => process.stderr.write(error ? `${error}\n` : '', written));
// The app may hold timers and connections.
process.exit(exitCode);
