import type { Request, Response } from 'express';
import type { Logger } from 'haricot';
import { withoutQuery } from './exchange.js';
import { nameOf } from './filter.js';
import type { RequestTrace, TraceStep } from './request-trace.js';

/** Logs one line for a request: its chain, the filters that it reached, and the decision. No header, no query. */
export function debugTrace(req: Request, res: Response, logger: Logger): RequestTrace {
  const request = `${req.method} ${withoutQuery(req.originalUrl)}`;
  const steps: string[] = [];
  res.once('close', () =>
    logger.info(`${request} -> ${res.statusCode}: ${steps.join(' > ') || 'rejected by the firewall'}`),
  );
  return (step) => {
    if (step.kind !== 'csrf') steps.push(describe(step));
  };
}

function describe(step: Exclude<TraceStep, { kind: 'csrf' }>): string {
  switch (step.kind) {
    case 'chain':
      return `chain [${step.chain.description}]`;
    case 'filter':
      return nameOf(step.filter);
    case 'decision': {
      const caller = `${JSON.stringify(step.caller.name)} [${step.authorities.join(', ')}]`;
      return `${step.granted ? 'granted' : 'denied'} ${caller} by ${step.rule?.description ?? 'default, as no rule matches'}`;
    }
    case 'routes':
      return 'routes';
  }
}
