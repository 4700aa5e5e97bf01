// PROFIdrive's parameter calls, as a bystander sees them.
import { Topic } from "../../base/support/events.js";
import { Recent } from "../../base/support/recent.js";
import { unlessMalformed } from "../../base/wire/schema.js";
import { requestWords, responseWords } from "../../profiles/drive/wire/call-words.js";
import { AccessRecord, decodeRequest, decodeResponse, type Request } from "../../profiles/drive/wire/parameters.js";
import { isDriveApi } from "../../profiles/drive/wire/telegrams.js";
import { type Call, isRecordHeader } from "./calls.js";
import type { Moment } from "./findings.js";

export interface AnsweredCall {
  moment: Moment;
  device: string;
  slot: number;
  text: string;
}

const MAX_REQUESTS = 1024;

/** Other profiles have the first two indices too, and any vendor may have the third. */
function isParameterAccess({ api, index }: { api: number; index: number }): boolean {
  if (index === AccessRecord.older) return isDriveApi(api);
  return (index === AccessRecord.local || index === AccessRecord.global) && (api === 0 || isDriveApi(api));
}

export class DriveCalls {
  readonly answered = new Topic<[AnsweredCall]>();
  readonly #requests = new Recent<string, { request: Request; answered: boolean }>(MAX_REQUESTS);

  /** Gives each record that holds a request or a response its `driveCall`, in words. */
  annotate(moment: Moment, source: string, { blocks }: Call): void {
    for (const block of blocks) {
      const { data } = block;
      if (!data || !isRecordHeader(block) || !isParameterAccess(block)) continue;
      const key = `${block.arUuid}/${block.slot}/${data[0]}`;
      const text = unlessMalformed(() =>
        block.kind === "writeRequest"
          ? this.#request(key, data)
          : this.#response(key, data, { moment, device: source, slot: block.slot }),
      );
      if (text !== undefined) Object.assign(block, { driveCall: text });
    }
  }

  #request(key: string, data: Buffer): string {
    const request = decodeRequest(data);
    this.#requests.set(key, { request, answered: false });
    return requestWords(request);
  }

  #response(key: string, data: Buffer, place: Omit<AnsweredCall, "text">): string {
    const asked = this.#requests.get(key);
    const text = responseWords(decodeResponse(data), asked?.request);
    // A mirror port shows a frame twice.
    if (!asked?.answered) this.answered.publish({ ...place, text });
    if (asked) asked.answered = true;
    return text;
  }
}
