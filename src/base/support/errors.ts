/** Stable: programs may branch on these. */
export type ErrorCode =
  | "invalid-argument"
  | "invalid-file"
  | "permission"
  | "interface"
  | "unsupported"
  | "storage"
  | "not-found"
  | "conflict"
  | "timeout"
  | "refused"
  | "protocol"
  | "disconnected"
  | "closed";

export class ProfinetError extends Error {
  override readonly name = "ProfinetError";
  readonly code: ErrorCode;
  /** The four bytes of the PNIO status as one number, such as 0xde80b000, when there is one. */
  readonly status: number | undefined;

  constructor(code: ErrorCode, message: string, options: { status?: number; cause?: unknown } = {}) {
    super(message, "cause" in options ? { cause: options.cause } : {});
    this.code = code;
    this.status = options.status;
  }
}

export function invalidArgument(message: string): ProfinetError {
  return new ProfinetError("invalid-argument", message);
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

export function messageOf(thrown: unknown): string {
  return asError(thrown).message;
}

export function hasCode(thrown: unknown, ...codes: string[]): boolean {
  return thrown instanceof Error && "code" in thrown && codes.includes(String(thrown.code));
}
