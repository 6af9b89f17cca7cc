import { STATUS_CODES } from 'node:http';
import { GeneratedPage } from './generated-page.js';

/** A title, and a sentence for a person who is not the app's developer. */
type Wording = readonly [title: string, advice: string];

const CLIENT_ERROR: Wording = ['That did not work', 'The request could not be accepted. Go back and try again.'];
const SERVER_ERROR: Wording = ['Something went wrong', 'The fault is on our side. Please try again later.'];
const BY_STATUS: Readonly<Record<number, Wording>> = {
  400: ['That did not work', 'Check the address, or go back and try again.'],
  401: ['Sign-in required', 'You need to be signed in to see this page.'],
  403: ['Access denied', 'You are not allowed to see this page or to do this.'],
  404: ['Page not found', 'There is no page at this address.'],
  413: ['Too much data', 'What you sent is too large. Go back and try again with less.'],
  429: ['Too many attempts', 'Please wait before you try again.'],
  503: ['Temporarily unavailable', 'Please try again in a moment.'],
};

/** The page for a status. `detail` is text, and is shown in small print. */
export function errorPage(status: number, detail?: string): GeneratedPage {
  const [title, advice] = BY_STATUS[status] ?? (status < 500 ? CLIENT_ERROR : SERVER_ERROR);
  const line = `${status} ${STATUS_CODES[status] ?? 'Error'}${detail ? `: ${detail}` : ''}`;
  const escaped = line.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return new GeneratedPage(title, `<p>${advice}</p>\n<small>${escaped}</small>`);
}
