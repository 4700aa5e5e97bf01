// Parameter calls in words.
import { listed } from "../../../base/support/text.js";
import { addressWords, Attribute, outcomeWords, type Request, type Response, Service } from "./parameters.js";

const MAX_LISTED = 39;
const ATTRIBUTES: Record<number, string> = {
  [Attribute.value]: "",
  [Attribute.description]: "the description of ",
  [Attribute.text]: "the text of ",
};

const serviceWords = (service: number): string =>
  service === Service.read ? "read" : service === Service.change ? "change" : `service ${service} on`;

function itemWords(item: Request["items"][number]): string {
  const name = `${ATTRIBUTES[item.attribute] ?? `attribute ${item.attribute} of `}${addressWords(item)}`;
  return item.values ? `${name} to ${outcomeWords(item.values)}` : name;
}

export function requestWords({ service, items }: Request): string {
  return `${serviceWords(service)} parameter ${listed(items.map(itemWords), MAX_LISTED)}`;
}

/** A response has no parameter numbers, so those come from its request, where that is known. */
export function responseWords({ service, count, outcomes }: Response, request?: Request): string {
  const items = request?.service === service && request.items.length === count ? request.items : undefined;
  const parts = Array.from({ length: outcomes.length || count }, (_, at) => {
    const outcome = outcomes[at] ?? { accepted: true };
    const name = items ? itemWords(items[at]!) : "?";
    return `${name}${"data" in outcome ? " =" : ":"} ${outcomeWords(outcome)}`;
  });
  return `${serviceWords(service)} parameter ${listed(parts, MAX_LISTED)}`;
}
