/** Tests an expression against the profiles in effect. */
export type ProfileMatcher = (profiles: readonly string[]) => boolean;

export const PROFILE_SYNTAX = 'Join profiles with !, & and |, and use parentheses to mix & with |: a & (b | !c).';

const MAX_TOKENS = 500;

/** A profile name becomes part of a file name, so it must not contain a slash. */
export function isProfileName(name: string): boolean {
  return /^[\p{L}\p{N}_][\p{L}\p{N}_.+@-]*$/u.test(name);
}

/** Reads `dev`, `!prod` or `cloud & (eu | us)`. A malformed expression gives `undefined`. */
export function parseProfileExpression(expression: string): ProfileMatcher | undefined {
  const tokens: string[] = expression.match(/[()&|!]|[^()&|!\s]+/g) ?? [];

  const operand = (): ProfileMatcher | undefined => {
    const token = tokens.shift() ?? '';
    if (token === '!') {
      const negated = operand();
      return negated && ((profiles) => !negated(profiles));
    }
    if (token !== '(') return isProfileName(token) ? (profiles) => profiles.includes(token) : undefined;
    const inner = chain();
    return tokens.shift() === ')' ? inner : undefined;
  };
  const chain = (): ProfileMatcher | undefined => {
    const operands = [operand()];
    const operator = tokens[0] === '&' ? '&' : '|';
    while (tokens[0] === operator && tokens.shift()) operands.push(operand());
    if (!operands.every((each) => each !== undefined)) return undefined;
    return (profiles) => operands[operator === '&' ? 'every' : 'some']((matches) => matches(profiles));
  };

  const matcher = tokens.length > MAX_TOKENS ? undefined : chain();
  return tokens.length === 0 ? matcher : undefined;
}
