import { once } from 'node:events';
import { connect } from 'node:net';

/** Removes the socket file that a killed process left behind. A socket in use, or any other file, stays. */
export async function removeStaleSocket(path: string): Promise<void> {
  // Loaded here, because it brings a dozen of Node's modules that an app on a port does not need.
  const { lstat, unlink } = process.getBuiltinModule('node:fs/promises');
  const stats = await lstat(path).catch(() => undefined);
  if (!stats?.isSocket()) return;

  const probe = connect({ path });
  try {
    await once(probe, 'connect');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') await unlink(path);
  } finally {
    probe.destroy();
  }
}
