import { escapeMarkup } from "../../base/support/markup.js";

export type Attributes = Record<string, string | number | boolean | undefined>;

export interface Node {
  name: string;
  attributes: Attributes;
  content: Node[] | string;
}

export function node(name: string, attributes: Attributes = {}, ...children: (Node | undefined)[]): Node {
  return { name, attributes, content: children.filter((child) => child !== undefined) };
}

export function textNode(name: string, content: string): Node {
  return { name, attributes: {}, content };
}

/** A list element, which the schema forbids to be empty. */
export function listNode(name: string, children: Node[]): Node | undefined {
  return children.length > 0 ? { name, attributes: {}, content: children } : undefined;
}

function linesOf({ name, attributes, content }: Node, indent: string): string[] {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escapeMarkup(String(value))}"`,
  );
  const start = `${indent}<${name}${pairs.join("")}`;
  if (typeof content === "string") return [`${start}>${escapeMarkup(content)}</${name}>`];
  if (content.length === 0) return [`${start}/>`];
  return [`${start}>`, ...content.flatMap((child) => linesOf(child, `${indent}  `)), `${indent}</${name}>`];
}

export function writeXml(root: Node): string {
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...linesOf(root, ""), ""].join("\n");
}
