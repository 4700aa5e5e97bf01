// The runtime's routes. jQuery's calls carry the editor's login.
async function ask(path, options) {
  try {
    return await $.ajax({ url: `profinet-io/${path}`, dataType: "json", cache: false, ...options });
  } catch (reply) {
    const refusal = reply.status === 401 ? "the lists need the right to deploy" : "Node-RED does not answer";
    throw new Error(reply.responseJSON?.message ?? refusal, { cause: reply });
  }
}

export const readInterfaces = () => ask("interfaces");

export const readBundledGsdml = () => ask("bundled-gsdml");

export const readRack = ({ gsdml, dap, slots }) =>
  ask("rack", { method: "POST", contentType: "application/json", data: JSON.stringify({ gsdml, dap, slots }) });

export const uploadGsdml = (file) =>
  ask(`gsdml/${encodeURIComponent(file.name)}`, {
    method: "PUT",
    contentType: "application/octet-stream",
    processData: false,
    data: file,
  });

/** Returns a function that drops an answer once a later question has been asked. */
export function latestOnly() {
  let newest;
  return (question, answered, failed) => {
    newest = question;
    question.then(
      (answer) => newest === question && answered(answer),
      (error) => newest === question && failed(error),
    );
  };
}
