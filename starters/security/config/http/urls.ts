import { HaricotError } from 'haricot';

/** An address to redirect to: a path in the app, or a whole URL. */
export function checkedUrl(option: string, url: string): string {
  return /^https?:\/\//.test(url) ? url : checkedPath(option, url);
}

export function checkedPath(option: string, path: string): string {
  if (typeof path === 'string' && /^\/(?![/\\])/.test(path)) return path;
  throw new HaricotError('INVALID_URL', `${JSON.stringify(path)} in ${option}() is not a path`, {
    action: "Start it with one slash, as in '/signin'.",
  });
}

/** `/login` and `error` give `/login?error`. */
export function withFlag(url: string, flag: string): string {
  return `${url}${url.includes('?') ? '&' : '?'}${flag}`;
}
