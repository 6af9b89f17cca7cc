// Plays the scenarios in logins/, whose results were recorded from Spring Security 7.2, against the same apps on Haricot.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { root } from '../../scripts/set-up.js';

const FOLDER = join(import.meta.dirname, 'logins');
const EXPECTED = JSON.parse(readFileSync(join(FOLDER, 'expected.json'), 'utf8'));
const HOST = `'${process.execPath}' --import ./test/register.js test/conformance/host.ts`;

describe("conformance with Spring Security's logins", function () {
  this.timeout(180_000);

  for (const [app, scenarios] of Object.entries(EXPECTED)) {
    it(app, async () => {
      const args = [join(FOLDER, 'scenarios.mjs'), '--host', HOST, app];
      const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: root }).catch(
        (error) => error,
      );
      const count = Object.keys(scenarios).length;
      expect(stdout, stderr).to.equal(`${count} of ${count} agree\n`);
    });
  }
});
