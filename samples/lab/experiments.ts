import { Component, PreDestroy } from 'haricot';
import { startExperiment, type Experiment } from './experiment.js';
import type { Ticked } from './switches.js';

/** Enough for a few tabs, each of which has its own. */
const KEPT = 16;

/** The latest experiments, kept running for logins. The page starts one again if it is gone. */
@Component()
export class Experiments {
  private readonly running: Experiment[] = [];

  async start(ticked: Ticked): Promise<Experiment> {
    const experiment = await startExperiment(ticked);
    if (this.running.push(experiment) > KEPT) await this.running.shift()?.close();
    return experiment;
  }

  find(id: unknown): Experiment | undefined {
    return this.running.find((experiment) => experiment.id === id);
  }

  @PreDestroy()
  async close(): Promise<void> {
    await Promise.all(this.running.splice(0).map((experiment) => experiment.close()));
  }
}
