import { run } from 'haricot';
import { RevocationApp } from './revocation-app.js';

const now = Date.now;
Date.now = () => now() + Number(process.env.CLOCK_SKEW);

await run(RevocationApp);
