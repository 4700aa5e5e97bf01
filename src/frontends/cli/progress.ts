const [QUIET_MS, TERMINAL_MS, LOG_MS] = [1000, 200, 5000];

/** Says on stderr how far a long job has come: in place on a terminal, and otherwise as a line now and then. */
export class Progress {
  #next = performance.now() + (process.stderr.isTTY ? QUIET_MS : LOG_MS);
  #shown = false;

  constructor(private readonly json = false) {}

  show(words: string): void {
    if (performance.now() < this.#next) return;
    const inPlace = process.stderr.isTTY && !this.json;
    this.#next = performance.now() + (inPlace ? TERMINAL_MS : LOG_MS);
    this.#shown = inPlace;
    process.stderr.write(
      inPlace
        ? `\r\x1b[K${words}`
        : `${this.json ? JSON.stringify({ level: 30, time: Date.now(), msg: words }) : words}\n`,
    );
  }

  end(): void {
    if (this.#shown) process.stderr.write("\r\x1b[K");
  }
}
