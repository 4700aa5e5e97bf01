import { execFileSync } from "node:child_process";
import { writeFrames } from "./files.js";

/** A row of fields for each frame that matches. `capture` is a path, or frames. */
export function tshark(capture, filter, ...fields) {
  const path = typeof capture === "string" ? capture : writeFrames(capture);
  const args = [
    "-n",
    "-r",
    path,
    "--disable-protocol",
    "wg",
    "-o",
    "ip.check_checksum:TRUE",
    "-Y",
    filter,
    "-T",
    "fields",
  ];
  const text = execFileSync("tshark", [...args, ...fields.flatMap((field) => ["-e", field])], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe"],
    maxBuffer: 2 ** 28,
  });
  return text
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\t"));
}

/** What Wireshark finds wrong, or cannot make out. */
export function complaints(capture, filter = "eth") {
  const wrong = "_ws.malformed || _ws.expert.severity >= warning || pn.undecoded";
  return tshark(
    capture,
    `(${filter}) && !icmp && (${wrong})`,
    "frame.number",
    "_ws.col.Info",
    "_ws.expert.message",
  ).map((row) => row.join(" | "));
}

/** For each frame, the innermost fields whose names match, in order, without those that Wireshark has made up. */
export function tsharkFields(frames, names) {
  const args = ["-n", "-r", writeFrames(frames), "--disable-protocol", "wg", "-T", "pdml"];
  const text = execFileSync("tshark", args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe"],
    maxBuffer: 2 ** 28,
  });
  const unescaped = (show) =>
    show.replace(/&#x(\w+);/g, (_, code) => String.fromCharCode(parseInt(code, 16))).replaceAll("&amp;", "&");
  return text
    .split("<packet>")
    .slice(1)
    .map((packet) =>
      [...packet.matchAll(/<field name="([^"]*)"[^>]* size="[1-9]\d*"[^>]* show="([^"]*)" value="([^"]+)"[^>]*\/>/g)]
        .filter(([, name]) => names.test(name))
        .map(([, name, show, raw]) => ({ name, show: unescaped(show), raw })),
    );
}
