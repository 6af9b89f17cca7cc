// The modules that run on the generated pages. They read URLs and the CSRF token from the attributes of #passkeys.

const SHARED = String.raw`
const root = document.getElementById('passkeys');
const button = root.querySelector('button');
const problem = root.querySelector('[role=alert]');
const { optionsUrl, url, csrfHeader, csrfToken } = root.dataset;

const decode = (text) => Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0));
const encode = (bytes) =>
  btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
const withDecodedId = (item) => ({ ...item, id: decode(item.id) });

function show(text) {
  problem.textContent = text;
  problem.hidden = !text;
}

function report(error) {
  const texts = {
    NotAllowedError: 'The request was cancelled or timed out.',
    InvalidStateError: 'This device already has a passkey for your account.',
    SecurityError: 'Passkeys are not set up for this address.',
    TypeError: 'The server could not be reached. Please try again.',
  };
  if (error.name !== 'AbortError') show(texts[error.name] ?? error.message);
}

async function post(target, body, signal) {
  const headers = { accept: 'application/json', 'content-type': 'application/json' };
  if (csrfHeader) headers[csrfHeader] = csrfToken;
  const response = await fetch(target, { method: 'POST', headers, body: JSON.stringify(body), signal });
  const json = await response.json().catch(() => ({}));
  if (response.ok || response.redirected) return response.redirected ? { redirectUrl: response.url } : json;
  const texts = { 401: refused, 403: 'This page has expired. Please reload it.' };
  throw new Error(texts[response.status] ?? json.message ?? 'Something went wrong. Please try again.');
}

function toJson(credential, fields, more) {
  const response = { ...more };
  for (const field of fields) if (credential.response[field]) response[field] = encode(credential.response[field]);
  const { id, type, authenticatorAttachment } = credential;
  const clientExtensionResults = credential.getClientExtensionResults();
  return { id, rawId: id, type, authenticatorAttachment, clientExtensionResults, response };
}
`;

export const LOGIN_SCRIPT = String.raw`${SHARED}
const refused = 'This passkey was not accepted.';
let request;

async function choosePasskey(mediation) {
  request?.abort();
  const { signal } = (request = new AbortController());
  const options = await post(optionsUrl, {}, signal);
  const expiry = Date.now() + options.timeout;
  const publicKey = {
    ...options,
    challenge: decode(options.challenge),
    allowCredentials: options.allowCredentials.map(withDecodedId),
  };
  const credential = await navigator.credentials.get({ publicKey, mediation, signal });
  // Autofill waits without a time limit, and may outlast its challenge.
  return mediation && Date.now() > expiry ? choosePasskey() : credential;
}

async function signIn(credential) {
  const result = await post(url, toJson(credential, ['authenticatorData', 'clientDataJSON', 'signature', 'userHandle']));
  if (result.redirectUrl) location.assign(result.redirectUrl);
  else location.reload();
}

async function offerAutofill() {
  const fields = document.querySelectorAll('input[autocomplete~=username]');
  if (fields.length === 0 || !(await PublicKeyCredential.isConditionalMediationAvailable?.()) || button.disabled) return;
  for (const field of fields) field.setAttribute('autocomplete', 'username webauthn');
  // The user has asked for nothing yet, so a failure up to here is not shown.
  const credential = await choosePasskey('conditional').catch(() => undefined);
  if (credential) await signIn(credential).catch(report);
}

button.addEventListener('click', async () => {
  show('');
  button.disabled = true;
  const hasFailed = await choosePasskey().then(signIn).catch((error) => (report(error), true));
  button.disabled = false;
  if (hasFailed) offerAutofill();
});

if (window.PublicKeyCredential) offerAutofill();
else {
  button.disabled = true;
  button.textContent = 'Passkeys are not available here';
}
`;

export const REGISTRATION_SCRIPT = String.raw`${SHARED}
const refused = 'Please sign in again.';

async function register() {
  const options = await post(optionsUrl, {});
  if (options.redirectUrl) return location.reload();
  const publicKey = {
    ...options,
    challenge: decode(options.challenge),
    user: withDecodedId(options.user),
    excludeCredentials: options.excludeCredentials.map(withDecodedId),
  };
  const created = await navigator.credentials.create({ publicKey });
  const transports = created.response.getTransports?.() ?? [];
  const credential = toJson(created, ['attestationObject', 'clientDataJSON'], { transports });
  const { success } = await post(url, { publicKey: { label: root.elements.label.value, credential } });
  location.assign(success ? url + '?success' : url);
}

root.addEventListener('submit', async (event) => {
  event.preventDefault();
  show('');
  button.disabled = true;
  await register().catch(report);
  button.disabled = false;
});

if (!window.PublicKeyCredential) {
  button.disabled = true;
  show('Passkeys need HTTPS and a browser that supports them.');
}
`;
