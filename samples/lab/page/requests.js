/* global AbortController */

/** Sends a GET to the lab's server, or a POST if there is a body. Rejects with a message for the user. */
export async function request(path, body, signal) {
  const headers = { 'Content-Type': 'application/json', Accept: 'application/json' };
  const options = body && { method: 'POST', headers, body: JSON.stringify(body) };
  const response = await fetch(path, { ...options, signal }).catch(() => {
    throw new Error('The lab is not responding. Start it again with: npm start -- lab');
  });
  const json = await response.json().catch(() => undefined);
  if (response.ok && json) return json;
  const message = json?.message ?? 'The lab failed. Its terminal has the cause.';
  throw Object.assign(new Error(message), { status: response.status });
}

/** Requests of which only the latest counts. An earlier one never settles, so its caller cannot show a stale result. */
export class LatestRequest {
  #controller;

  send(path, body) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    return request(path, body, signal).finally(() => signal.aborted && new Promise(() => {}));
  }

  cancel() {
    this.#controller?.abort();
  }
}
