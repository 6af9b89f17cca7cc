import { CallSite, type StepRecorder, type StepSource } from 'haricot';

type Phase = 'init' | 'configure';
type Configurer = Partial<Record<Phase, (builder: never) => unknown>>;

/** Puts what one builder does into words, for `haricot explain --steps`. In an ordinary start a builder has none. */
export class BuildSteps {
  private readonly applied = new Map<object, string>();
  private base: Configurer = {};
  private building: { end(): void } | undefined;
  private calling: { end(): void } | undefined;

  /** @param title what to call the builder, in place of its class */
  constructor(
    private readonly recorder: StepRecorder,
    private readonly builder: object,
    private readonly title?: string,
  ) {}

  get name(): string {
    return this.title ?? this.nameOf(this.builder);
  }

  /** The first call for a configurer counts: it comes from the outermost method, whose caller is the line of interest. */
  apply(configurer: object, site: CallSite, appliedBy?: object): void {
    if (this.applied.has(configurer)) return;
    if (appliedBy && !className(configurer)) {
      this.applied.set(configurer, `the inner configurer of ${this.applied.get(appliedBy)}`);
      this.record('Apply an inner configurer, which goes to the end of the list.', site);
    } else {
      this.applied.set(configurer, this.nameOf(configurer));
      this.record(`Apply ${this.nameOf(configurer)} to ${this.name}.`, site);
    }
  }

  remove(configurer: object, site: CallSite): void {
    const name = this.applied.get(configurer);
    if (this.applied.delete(configurer)) this.record(`Remove ${name} from ${this.name}.`, site);
  }

  /** @param base has the empty `init` and `configure` that a configurer may inherit, whose calls are left out */
  begin(site: CallSite, base: Configurer): void {
    this.base = base;
    const plan = this.applied.size > 0 ? ': init every configurer, then configure each' : '';
    this.building = this.recorder.begin('security', `Build ${this.name}${plan}.`, site);
  }

  /** What follows is this configurer's doing, up to the next call. */
  call(configurer: Configurer, phase: Phase): void {
    this.endCall();
    const method = configurer[phase];
    if (!method || method === this.base[phase]) return;
    const text = `${phase === 'init' ? 'Init' : 'Configure'} ${this.applied.get(configurer)}.`;
    this.calling = this.recorder.begin('security', text, method);
  }

  endCall(): void {
    this.calling?.end();
  }

  end(): void {
    this.building?.end();
  }

  record(text: string, source: StepSource = CallSite.ofCaller()): void {
    this.recorder.record('security', text, source);
  }

  /** A prototype's instance goes by its number, any other object by its class, and a plain one by its bean. */
  nameOf(object: object): string {
    const bean = this.recorder.nameOf(object);
    return (bean?.includes(' #') ? bean : (className(object) ?? bean)) ?? '(anonymous)';
  }
}

function className(object: object | undefined): string | undefined {
  const name = (object?.constructor as { name: string } | undefined)?.name;
  return name && name !== 'Object' ? name : undefined;
}
