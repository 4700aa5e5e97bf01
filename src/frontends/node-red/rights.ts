// How to give Node-RED the capabilities that it lacks, by the way that it was started.
import { existsSync, readFileSync } from "node:fs";
import { asError, hasCode, ProfinetError } from "../../base/support/errors.js";
import { shellWord } from "../../base/support/text.js";

const CAPABILITIES = ["NET_RAW", "NET_ADMIN", "NET_BIND_SERVICE", "SYS_NICE"];

export interface Launch {
  /** The text of /proc/self/cgroup. */
  cgroup: string;
  inContainer: boolean;
  uid: number;
  gid: number;
  /** With the variables that sudo would change. */
  command: string[];
}

function thisLaunch(): Launch {
  const { env, execPath, execArgv, argv } = process;
  const variables = ["HOME", "PATH"].flatMap((name) => (env[name] === undefined ? [] : `${name}=${env[name]}`));
  return {
    cgroup: existsSync("/proc/self/cgroup") ? readFileSync("/proc/self/cgroup", "utf8") : "",
    inContainer: ["/.dockerenv", "/run/.containerenv"].some((path) => existsSync(path)),
    uid: process.getuid?.() ?? 0,
    gid: process.getgid?.() ?? 0,
    command: ["env", ...variables, execPath, ...execArgv, ...argv.slice(1)],
  };
}

export function fixForRights({ cgroup, inContainer, uid, gid, command }: Launch): string {
  if (inContainer)
    return `start its container with: --network host --user root ${CAPABILITIES.map((name) => `--cap-add ${name}`).join(" ")}`;
  // A shell over ssh or a job of cron may be in their service too, which must not get the rights.
  const [, unit] = /:\/system\.slice\/([\w@.-]*(?:node-?red|pm2)[\w@.-]*\.service)$/im.exec(cgroup) ?? [];
  if (unit) {
    const folder = `/etc/systemd/system/${unit}.d`;
    const setting = `AmbientCapabilities=${CAPABILITIES.map((name) => `CAP_${name}`).join(" ")}`;
    return `run: sudo mkdir -p ${folder} && printf '[Service]\\n${setting}\\n' | sudo tee ${folder}/profinet-io.conf && sudo systemctl daemon-reload && sudo systemctl restart ${unit}`;
  }
  const list = CAPABILITIES.map((name) => `+${name.toLowerCase()}`).join(",");
  return `stop it, and run: sudo setpriv --reuid=${uid} --regid=${gid} --init-groups --inh-caps=${list} --ambient-caps=${list} ${command.map(shellWord).join(" ")}`;
}

/** The stack's own advice is for the command line. */
export function withFix(thrown: unknown): Error {
  const error = asError(thrown);
  if (!hasCode(error, "permission") || process.platform !== "linux") return error;
  const [what] = error.message.split(/\. Run as root|: run as root|\. To give Node-RED/);
  return new ProfinetError("permission", `${what}. To give Node-RED the rights, ${fixForRights(thisLaunch())}`);
}
