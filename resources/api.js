// The runtime's routes. jQuery's calls carry the editor's login.
/** @import { AjaxOptions, Rack, Slots } from "./types.js" */

/**
 * @template Answer
 * @param {string} path
 * @param {AjaxOptions} [options]
 * @returns {Promise<Answer>}
 */
async function ask(path, options) {
  try {
    return await $.ajax({ url: `profinet-io/${path}`, dataType: "json", cache: false, ...options });
  } catch (thrown) {
    const reply = /** @type {{ status: number, responseJSON?: { message?: string } }} */ (thrown);
    const refusal = reply.status === 401 ? "the lists need the right to deploy" : "Node-RED does not answer";
    throw new Error(reply.responseJSON?.message ?? refusal, { cause: thrown });
  }
}

/** @type {() => Promise<{ names: string[], problem?: string }>} */
export const readInterfaces = () => ask("interfaces");

/** @type {() => Promise<{ name: string, base64: string }>} */
export const readBundledGsdml = () => ask("bundled-gsdml");

/** @type {(device: { gsdml?: string, dap?: string, slots?: Slots }) => Promise<Rack>} */
export const readRack = ({ gsdml, dap, slots }) =>
  ask("rack", { method: "POST", contentType: "application/json", data: JSON.stringify({ gsdml, dap, slots }) });

/** @type {(file: File) => Promise<{ paths: string[] }>} */
export const uploadGsdml = (file) =>
  ask(`gsdml/${encodeURIComponent(file.name)}`, {
    method: "PUT",
    contentType: "application/octet-stream",
    processData: false,
    data: file,
  });

/**
 * Returns a function that drops an answer once a later question has been asked.
 * @returns {<T>(question: Promise<T>, answered: (answer: T) => void, failed: (error: Error) => void) => void}
 */
export function latestOnly() {
  /** @type {unknown} */
  let newest;
  return (question, answered, failed) => {
    newest = question;
    question.then(
      (answer) => newest === question && answered(answer),
      (error) => newest === question && failed(error),
    );
  };
}
