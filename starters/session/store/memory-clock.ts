/** A smaller difference between the two clocks is rounding or drift. */
const STEP_MILLIS = 1000;

/** The system's time, but it never steps back, so what is stored keeps its order and its lifetime. */
export class MemoryClock {
  /** How far this clock is ahead of the system's, as of the last `now()`. */
  lead = 0;
  private systemTime = Date.now();
  private uptime = performance.now();

  now(): number {
    const systemTime = Date.now();
    if (systemTime !== this.systemTime) {
      const uptime = performance.now();
      const step = Math.round(systemTime - this.systemTime - (uptime - this.uptime));
      // A step forward first undoes earlier steps back, so that correcting the clock ages nothing.
      if (systemTime < this.systemTime || Math.abs(step) > STEP_MILLIS) this.lead = Math.max(0, this.lead - step);
      this.systemTime = systemTime;
      this.uptime = uptime;
    }
    return systemTime + this.lead;
  }
}
