// The analysis of a capture as a call, whose options may be anything.
import { z } from "zod";
import { checked, settings } from "../base/support/validation.js";
import { descriptionOption } from "../formats/gsdml/described.js";
import { type AnalyzeOptions, type CaptureAnalysis, explainCapture } from "./explain-capture.js";
import { signalOption } from "./tool.js";

/** What is known of the plant beside its frames. */
export const knowledgeShape = {
  gsdml: z.array(z.union([z.string(), descriptionOption], "must be a path or a description")).optional(),
  connect: z.array(z.string()).optional(),
  expect: z.string().optional(),
  link: z.tuple([z.string(), z.string()]).optional(),
};

const analyzeOptions = settings({
  ...knowledgeShape,
  html: z.string().optional(),
  csv: z.string().optional(),
  scenario: z.string().optional(),
  values: z.array(z.string()).optional(),
  progress: z
    .custom<AnalyzeOptions["progress"]>((value) => typeof value === "function", "must be a function")
    .optional(),
  signal: signalOption,
})
  .refine(({ link, expect }) => !link || expect !== undefined, "link needs expect")
  .refine(({ values, html, csv }) => !values || (html ?? csv) !== undefined, "values needs html or csv");

/** Explains a pcap or pcapng file: stations, connections, timing and findings. */
export async function analyzeCapture(path: string, options: AnalyzeOptions = {}): Promise<CaptureAnalysis> {
  const known = checked(analyzeOptions, options);
  return explainCapture(checked(z.string("the path must be text"), path), known);
}
