import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { AppProcess } from './app-process.js';
import { skip } from './skip.js';

const NAMES = ['firefox-esr', 'firefox', 'firefox.exe'];

/** Switches off what Firefox fetches by itself: updates, telemetry, portal checks, block lists and suggestions. */
const NO_BACKGROUND_REQUESTS = {
  'app.normandy.enabled': false,
  'app.update.disabledForTesting': true,
  'browser.newtabpage.enabled': false,
  'browser.region.network.url': '',
  'browser.region.update.enabled': false,
  'browser.safebrowsing.blockedURIs.enabled': false,
  'browser.safebrowsing.downloads.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.safebrowsing.provider.mozilla.updateURL': '',
  'browser.search.update': false,
  'browser.startup.page': 0,
  'browser.topsites.contile.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.usage.uploadEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.getAddons.cache.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disablePrefetch': true,
  'network.trr.mode': 5,
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  'telemetry.fog.test.localhost_port': -1,
  'toolkit.telemetry.unified': false,
};

/** Firefox goes to loopback directly, and to any other host through this proxy. */
const throughProxy = (port: number) => ({
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': port,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': port,
  'network.proxy.allow_bypass': false,
  'network.proxy.failover_direct': false,
});

/** WebDriver's code for the key. */
export const ENTER = '\uE007';

function findFirefox() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.FIREFOX_PATH || onPath.find((path) => existsSync(path));
}

/** One tab, driven by WebDriver BiDi, as Playwright needs a Firefox of its own. Clicks and keys are real input events. */
class Tab {
  /** The errors on the console, and uncaught ones. */
  readonly errors: string[] = [];
  readonly #waiting = new Map();
  #lastId = 0;
  #context: string;

  constructor(private readonly socket: WebSocket) {
    socket.on('message', (data) => {
      const message = JSON.parse(String(data));
      if (message.method === 'log.entryAdded' && message.params.level === 'error')
        this.errors.push(message.params.text);
      this.#waiting.get(message.id)?.(message);
    });
  }

  async start() {
    await once(this.socket, 'open');
    await this.#send('session.new', { capabilities: {} });
    await this.#send('session.subscribe', { events: ['log.entryAdded'] });
    ({ context: this.#context } = await this.#send('browsingContext.create', { type: 'tab' }));
    await this.#send('browsingContext.setViewport', { viewport: { width: 1400, height: 900 } });
  }

  goto(url: string) {
    return this.#send('browsingContext.navigate', { url, wait: 'complete' });
  }

  back() {
    return this.#send('browsingContext.traverseHistory', { delta: -1 });
  }

  /** Waits for a visible element that matches the selector and the text, and resolves to all of its text. */
  async text(selector: string, text = '') {
    return (await this.#find(selector, text, 'element.innerText ?? element.textContent')).value;
  }

  async click(selector: string, text = '') {
    const { sharedId } = await this.#find(selector, text, `(element.scrollIntoView({ block: 'center' }), element)`);
    const actions = [
      { type: 'pointerMove', x: 0, y: 0, origin: { type: 'element', element: { sharedId } } },
      { type: 'pointerDown', button: 0 },
      { type: 'pointerUp', button: 0 },
    ];
    await this.#send('input.performActions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
  }

  /** Types into whatever has the focus. */
  async type(keys: string) {
    const actions = [...keys].flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value })));
    await this.#send('input.performActions', { actions: [{ type: 'key', id: 'keyboard', actions }] });
  }

  async valueOf(expression: string) {
    return (await this.#evaluate(expression)).value;
  }

  /** Saves a picture of the page, if `SCREENSHOTS` names a folder. */
  async screenshot(name: string) {
    const folder = process.env.SCREENSHOTS;
    if (!folder) return;
    const { data } = await this.#send('browsingContext.captureScreenshot', { origin: 'document' });
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${name}.png`), data, 'base64');
  }

  async #find(selector: string, text: string, result: string) {
    const expression = `[...document.querySelectorAll(${JSON.stringify(selector)})]
      .filter((element) => element.checkVisibility() && element.textContent.includes(${JSON.stringify(text)}))
      .slice(0, 1).map((element) => ${result})[0]`;
    for (const deadline = Date.now() + 30_000; Date.now() < deadline; await setTimeout(50)) {
      // An evaluation fails while the tab is between two pages.
      const found = await this.#evaluate(expression).catch(() => undefined);
      if (found && found.type !== 'undefined') return found;
    }
    await this.#evaluate(expression);
    throw new Error(`No ${selector} shows "${text}" in:\n${await this.valueOf('document.body.innerText')}`);
  }

  async #evaluate(expression: string) {
    const target = { context: this.#context };
    const { result, exceptionDetails } = await this.#send('script.evaluate', {
      expression,
      target,
      awaitPromise: true,
    });
    if (exceptionDetails) throw new Error(exceptionDetails.text);
    return result;
  }

  async #send(method: string, params: object) {
    const id = ++this.#lastId;
    this.socket.send(JSON.stringify({ id, method, params: { context: this.#context, ...params } }));
    const response = await new Promise<Record<string, never>>((resolve) => this.#waiting.set(id, resolve));
    this.#waiting.delete(id);
    if (response.error) throw new Error(`${method} failed with ${response.error}: ${response.message}`);
    return response.result;
  }
}

/**
 * Gives the enclosing suite a tab of a headless Firefox, or skips the suite where there is none. A request for any host
 * but loopback ends at a proxy that refuses it, and is listed in `refused`.
 */
export function useFirefox() {
  const firefox = { tab: undefined as Tab, refused: [] as string[] };
  const proxy = createServer();
  for (const event of ['request', 'connect']) {
    proxy.on(event, (request) => {
      firefox.refused.push(request.url);
      request.socket.destroy();
    });
  }
  let profile: string;
  let browser: AppProcess;

  before(async function () {
    this.timeout(120_000);
    const executable = findFirefox();
    if (!executable) skip(this, 'Firefox is not on PATH, and FIREFOX_PATH is not set');
    await once(proxy.listen(0, '127.0.0.1'), 'listening');

    profile = mkdtempSync(join(tmpdir(), 'haricot-firefox-'));
    const preferences = { ...NO_BACKGROUND_REQUESTS, ...throughProxy((proxy.address() as AddressInfo).port) };
    const lines = Object.entries(preferences).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`);
    writeFileSync(join(profile, 'user.js'), lines.join('\n'));

    const args = ['--headless', '--no-remote', '--profile', profile, '--remote-debugging-port=0', 'about:blank'];
    // A release of Firefox ignores `services.settings.server` without the last variable.
    const env = { ...process.env, HOME: profile, MOZ_CRASHREPORTER_DISABLE: '1', MOZ_REMOTE_SETTINGS_DEVTOOLS: '1' };
    browser = new AppProcess(spawn(executable, args, { env }));
    const address = await browser.printed(/WebDriver BiDi listening on (\S+)\s/);
    firefox.tab = new Tab(new WebSocket(`${address}/session`));
    await firefox.tab.start();
  });

  after(async () => {
    await browser?.stop('SIGKILL');
    proxy.close();
    if (profile) rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });

  return firefox;
}
