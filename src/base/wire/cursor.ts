/** Bytes from the wire that do not fit their layout. */
export class MalformedError extends Error {
  override readonly name = "MalformedError";
  /** The type of the PNIO block that was being read, if any. */
  blockType: number | undefined;
  #path: string[] = [];

  constructor(private readonly problem: string) {
    super(problem);
  }

  /** Adds the enclosing field to the message, as the error travels outward. */
  inside(field: string): this {
    this.#path.unshift(field);
    this.message = `${this.#path.join(".")}: ${this.problem}`;
    return this;
  }
}

export class Reader {
  constructor(
    readonly buffer: Buffer,
    readonly littleEndian = false,
    public offset = 0,
  ) {}

  get remaining(): number {
    return this.buffer.length - this.offset;
  }

  /** Moves past `length` bytes and returns where they begin. */
  skip(length: number): number {
    if (length < 0) throw new MalformedError("a length that is too small");
    if (length > this.remaining) throw new MalformedError(`needs ${length} bytes, but ${this.remaining} are left`);
    this.offset += length;
    return this.offset - length;
  }

  take(length: number): Buffer {
    return this.buffer.subarray(this.skip(length), this.offset);
  }
}

export class Writer {
  buffer = Buffer.alloc(128);
  offset = 0;
  /** Where the enclosing block begins: alignment counts from here. */
  origin = 0;

  constructor(readonly littleEndian = false) {}

  /** Adds `length` zero bytes and returns where they begin. `buffer` may be another one afterwards. */
  grow(length: number): number {
    this.offset += length;
    if (this.offset > this.buffer.length) this.buffer = Buffer.concat([this.buffer], this.offset * 2);
    return this.offset - length;
  }

  put(bytes: Uint8Array): void {
    const at = this.grow(bytes.length);
    this.buffer.set(bytes, at);
  }

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.offset);
  }
}
