import { closeSync, openSync, writeFileSync } from "node:fs";
import { cannotWrite } from "./files.js";

const BATCH_CHARACTERS = 2 ** 18;

/** A long file, written in batches by code that can neither wait nor take an error. Only `close` throws. */
export class TextFile {
  #batch = "";
  #descriptor: number | undefined;
  #failure: unknown;

  constructor(private readonly path: string) {}

  write(text: string): void {
    this.#batch += text;
    if (this.#batch.length >= BATCH_CHARACTERS) this.#flush();
  }

  close(): void {
    this.#flush();
    this.abandon();
    if (this.#failure) cannotWrite(this.path)(this.#failure);
  }

  /** A file of that name stays as it was, unless a batch has been written. */
  abandon(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #flush(): void {
    try {
      if (!this.#failure) writeFileSync((this.#descriptor ??= openSync(this.path, "w")), this.#batch);
    } catch (error) {
      this.#failure = error;
    }
    this.#batch = "";
  }
}
