import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { AppProcess } from '../support/app-process.js';
import { useChromium } from '../support/chromium.js';
import { useProject } from '../toolchains/project.js';

describe('haricot report, from the built package', function () {
  this.timeout(300_000);
  const project = useProject();
  const openTab = useChromium();

  it("places the framework's beans in their source files, also where tsx rewrites the bundle", async () => {
    for (const folder of ['dist/cli', 'cli', 'src', 'starters']) project.copy(folder, `node_modules/haricot/${folder}`);
    project.copy('test/toolchains/fixtures/two-chains.ts', 'app.ts');
    const args = ['node_modules/haricot/dist/cli/main.js', 'report', 'app.ts'];
    await AppProcess.node(args, { cwd: project.path() }).succeeded();

    const { page } = await openTab();
    await page.goto(`${pathToFileURL(join(project.path(), 'report.html')).href}#bean-httpSecurity`);
    const [file, line] = (await page.locator('article:visible dd .place').innerText()).split(':');
    expect(file).to.equal('node_modules/haricot/starters/security/autoconfigure/http-security-configuration.ts');
    expect(readFileSync(join(project.path(), file), 'utf8').split('\n')[Number(line) - 1]).to.include('httpSecurity(');
    const places = await page.locator('.place').allTextContents();
    expect(places.filter((place) => place.includes('dist/'))).to.deep.equal([]);
  });
});
