import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { skip } from './skip.js';

/** Gives the enclosing suite the files of a self-signed certificate for 127.0.0.1, or skips it without openssl. */
export function useCertificate() {
  const files = { folder: '', cert: '', key: '' };
  before(function () {
    if (spawnSync('openssl', ['version']).error) skip(this, 'openssl is not installed');
    files.folder = mkdtempSync(join(tmpdir(), 'haricot-tls-'));
    files.cert = join(files.folder, 'cert.pem');
    files.key = join(files.folder, 'key.pem');
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=haricot';
    const args = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', files.key, '-out', files.cert];
    execFileSync('openssl', [...request.split(' '), ...args], { stdio: 'ignore' });
  });
  after(() => files.folder && rmSync(files.folder, { recursive: true, force: true }));
  return files;
}
