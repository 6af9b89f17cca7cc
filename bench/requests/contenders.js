import { signUp } from '../http/client.js';
import { anonymous, basic, newTokens, oneToken, publicKey, sessions } from './clients.js';

export const MANY_SESSIONS = 'Haricot, 100,000 sessions';

const oneSession = sessions(1);
const fastifyStack = { server: 'fastify', clients: oneSession };
const manyUsers = (count) => ({ server: 'haricot', options: { plain: true }, clients: sessions(count) });

/** Each has a file of `http/servers`, its options, its clients, and perhaps a database for its sessions. */
export const CONTENDERS = {
  'Haricot, session': { server: 'haricot', clients: oneSession },
  'the Fastify stack': fastifyStack,
  'the Fastify stack, rolling off': { ...fastifyStack, options: { session: { rolling: false } } },
  'stock Express, no security': { server: 'express', clients: anonymous },
  "Express on Haricot's server, no security": { server: 'express', options: { likeOurs: true }, clients: anonymous },
  'the Passport stack': { server: 'passport', clients: oneSession },
  NestJS: { server: 'nestjs', clients: oneSession },
  'better-auth': { server: 'better-auth', clients: sessions(1, signUp) },
  'Haricot, mounted': { server: 'haricot', options: { mounted: true }, clients: oneSession },
  'Haricot, repeated token': { server: 'haricot', options: { publicKey }, clients: oneToken },
  '@fastify/jwt, repeated token': { server: 'fastify-jwt', options: { publicKey }, clients: oneToken },
  '@fastify/jwt, repeated token, cache on': {
    server: 'fastify-jwt',
    options: { publicKey, cache: true },
    clients: oneToken,
  },
  'Haricot, new tokens': { server: 'haricot', options: { publicKey }, clients: newTokens },
  '@fastify/jwt, new tokens': { server: 'fastify-jwt', options: { publicKey }, clients: newTokens },
  'Haricot, HTTP Basic': { server: 'haricot', clients: basic },
  'Haricot, 1,000 sessions in memory': manyUsers(1000),
  'Haricot, 1,000 sessions in PostgreSQL': { ...manyUsers(1000), database: 'PostgreSQL' },
  'Haricot, 1,000 sessions in Redis': { ...manyUsers(1000), database: 'Redis' },
  'Haricot, 1,000 rules': { server: 'haricot', options: { rules: 1000 }, clients: oneSession },
  [MANY_SESSIONS]: manyUsers(100_000),
};

/** The rows of the table: what is measured, and against what. */
export const ROWS = [
  ['Haricot, session', 'the Fastify stack'],
  ['Haricot, session', 'the Fastify stack, rolling off'],
  ['Haricot, session', 'stock Express, no security'],
  ['Haricot, session', "Express on Haricot's server, no security"],
  ['Haricot, session', 'the Passport stack'],
  ['Haricot, session', 'NestJS'],
  ['Haricot, session', 'better-auth'],
  ['Haricot, mounted', 'stock Express, no security'],
  ['Haricot, mounted', 'the Passport stack'],
  ['Haricot, repeated token', '@fastify/jwt, repeated token'],
  ['Haricot, repeated token', '@fastify/jwt, repeated token, cache on'],
  ['Haricot, new tokens', '@fastify/jwt, new tokens'],
  ['Haricot, HTTP Basic', 'Haricot, session'],
  ['Haricot, 1,000 sessions in PostgreSQL', 'Haricot, 1,000 sessions in memory'],
  ['Haricot, 1,000 sessions in Redis', 'Haricot, 1,000 sessions in memory'],
  ['Haricot, 1,000 rules', 'Haricot, session'],
  [MANY_SESSIONS, 'Haricot, session'],
];
