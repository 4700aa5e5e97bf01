// Puts the library's questions to somebody at a terminal.
import { createInterface } from "node:readline";
import { invalidArgument } from "../../base/support/errors.js";
import { printable } from "../../base/support/text.js";
import { answerLines, type Ask, flagsOf, OpenQuestions } from "../../roles/controller/auto/questions.js";
import { stderr } from "./streams.js";

/** Undefined at the end of the input. */
function readLine(stopped: AbortSignal): Promise<string | undefined> {
  const lines = createInterface({ input: process.stdin, terminal: false, signal: stopped });
  return new Promise((resolve) => {
    lines.once("close", () => resolve(undefined));
    lines.once("line", (line) => {
      resolve(line.trim());
      lines.close();
    });
  });
}

/** Undefined where nobody is there to answer. */
export function askerFor(json: boolean | undefined, stopped: AbortSignal): Ask | undefined {
  if (json || !process.stdin.isTTY || !process.stderr.isTTY) return undefined;
  return async ({ text, answers }) => {
    const lines = answers.map(
      (answer, at) => `${String(at + 1).padStart(4)}  ${printable(answer.label)}  (${flagsOf(answer)})`,
    );
    stderr.write(`${[`${text[0]!.toUpperCase()}${text.slice(1)}:`, ...lines].join("\n")}\n`);
    while (!stopped.aborted && !process.stdin.readableEnded) {
      stderr.write(`Type a number from 1 to ${answers.length}, or just Enter for none: `);
      const line = await readLine(stopped);
      if (!line) break;
      const answer = /^\d+$/.test(line) ? answers[Number(line) - 1] : undefined;
      if (answer) return answer;
    }
    stopped.throwIfAborted();
    return undefined;
  };
}

/** For people, the answers get a line each, and the error only says what is open. */
export function listingAnswers({ json, config }: { json?: boolean; config?: string }): (error: unknown) => never {
  return (error) => {
    if (json || !(error instanceof OpenQuestions)) throw error;
    const lines = error.questions.flatMap(answerLines);
    stderr.write(lines.map((line) => `  ${line}\n`).join(""));
    const open = error.questions.map(({ text }) => text).join(". And ");
    const where = config === undefined ? "" : ", as gsdml, dap or slots in the plant file, beside auto: true";
    throw invalidArgument(`${error.device}: ${open}. Add what it has from the lines above${where}`);
  };
}
