import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ServerKind, type ServerProcess, sharedServer } from './server-process.js';
import { skip } from './skip.js';

export const psql = (server: ServerProcess, sql: string) =>
  server.run('psql', '-h', '127.0.0.1', '-p', `${server.port}`, '-U', 'haricot', '-d', 'postgres', '-c', sql);

export const POSTGRES: ServerKind = {
  program: 'postgres',
  user: 'postgres',
  prepare: (server) =>
    server.run('initdb', '-D', 'data', '-U', 'haricot', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'),
  args: ({ folder, port }) => ['-D', 'data', '-h', '127.0.0.1', '-p', `${port}`, '-k', folder],
  ping: (server) => psql(server, 'select 1'),
  signal: 'SIGQUIT',
};

const postgres = sharedServer(POSTGRES);

const mysql = (server: ServerProcess, sql: string) =>
  server.run('mariadb', '--no-defaults', '-h', '127.0.0.1', '-P', `${server.port}`, '-u', 'root', '-e', sql);

const mariaDb = sharedServer({
  program: 'mariadbd',
  user: 'mysql',
  prepare: (server) =>
    server.run(
      'mariadb-install-db',
      '--no-defaults',
      `--datadir=${server.folder}/data`,
      '--skip-test-db',
      '--auth-root-authentication-method=normal',
    ),
  args: ({ folder, port }) => [
    '--no-defaults',
    `--datadir=${folder}/data`,
    `--socket=${folder}/socket`,
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    '--character-set-server=utf8mb4',
  ],
  ping: (server) => mysql(server, 'select 1'),
});

const redisCli = (server: ServerProcess, ...command: string[]) =>
  server.run('redis-cli', '-e', '-h', '127.0.0.1', '-p', `${server.port}`, ...command);

const redis = sharedServer({
  program: 'redis-server',
  args: ({ port }) => [
    '--bind',
    '127.0.0.1',
    '--port',
    `${port}`,
    '--save',
    '',
    '--appendonly',
    'yes',
    '--databases',
    '1000',
  ],
  ping: (server) => redisCli(server, 'dbsize'),
});

let databases = 0;

/** `newDatabase` resolves to the URL of an empty database. `stop` kills the server, and `start` brings it back. */
function service(server: ServerProcess, create: (number: number) => Promise<string> | string) {
  server.use();
  return { newDatabase: async () => create(++databases), stop: () => server.stop(), start: () => server.start() };
}

export function usePostgres() {
  return service(postgres, async (number) => {
    await psql(postgres, `create database test${number}`);
    return `postgres://haricot@127.0.0.1:${postgres.port}/test${number}`;
  });
}

export function useMariaDb() {
  return service(mariaDb, async (number) => {
    await mysql(mariaDb, `create database test${number}`);
    return `mysql://root@127.0.0.1:${mariaDb.port}/test${number}`;
  });
}

export function useRedis() {
  return service(redis, (number) => `redis://127.0.0.1:${redis.port}/${number}`);
}

export function useSqlite() {
  let folder = '';
  before(async function () {
    await import('sqlite3').catch(() => skip(this, 'sqlite3 could not be built'));
    folder = mkdtempSync(join(tmpdir(), 'haricot-sqlite-'));
  });
  after(() => folder && rmSync(folder, { recursive: true, force: true }));
  return { newDatabase: async () => `sqlite:${join(folder, `test${++databases}.db`)}` };
}

export const SQL_SERVERS = { SQLite: useSqlite, PostgreSQL: usePostgres, MariaDB: useMariaDb };
