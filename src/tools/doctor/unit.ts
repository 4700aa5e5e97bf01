// A systemd unit that runs the device without root.
import { invalidArgument } from "../../base/support/errors.js";
import { quoted } from "../../base/support/text.js";

const CAPABILITIES = "CAP_NET_RAW CAP_NET_ADMIN CAP_NET_BIND_SERVICE CAP_SYS_NICE CAP_IPC_LOCK";

const hexEscape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;

/** One word of a setting, in which systemd expands nothing. Only a command line has variables. */
function word(text: string, expanded = /[%$]/g): string {
  return /^[\w./:=@,+-]+$/.test(text)
    ? text
    : `"${text
        .replace(expanded, "$&$&")
        .replace(/["\\]/g, "\\$&")
        .replace(/[^ -~\u0080-\u{10ffff}]/gu, hexEscape)}"`;
}

export const stateFolderOf = (interfaceName: string): string => `/var/lib/profinet-io-${interfaceName}`;

/** `command` is the whole command line. Without a user, systemd makes one up, who needs hidden files to be `shown`. */
export function systemdUnit(
  interfaceName: string,
  command: readonly string[],
  user: string | undefined,
  shown: readonly string[],
): string {
  for (const name of [interfaceName, user ?? "none"])
    if (!/^\w[\w.-]*$/.test(name)) throw invalidArgument(`${quoted(name)} cannot be a name in a unit file`);
  const adapter = `sys-subsystem-net-devices-${interfaceName.replaceAll("-", hexEscape)}.device`;
  const stateDir = command.some((part) => part.startsWith("--state-dir"))
    ? []
    : [`--state-dir %S/profinet-io-${interfaceName}`];
  const unfit = shown.find((path) => /[:\p{Cc}]/u.test(path));
  if (unfit)
    throw invalidArgument(`${quoted(unfit)} cannot be shown to a service under that name. Move it, or give --user`);
  const mounts = shown.map((path) => `BindReadOnlyPaths=${word(path, /%/g)}\n`).join("");
  return `[Unit]
Description=PROFINET IO device on ${interfaceName}
Wants=${adapter}
After=${adapter} network.target

[Service]
ExecStartPre=ip link set dev ${interfaceName} up
ExecStart=${[...command.map((part) => word(part)), ...stateDir].join(" ")}
Restart=on-failure
RestartSec=2
${user === undefined ? "DynamicUser=yes" : `User=${user}`}
${mounts && `ProtectHome=tmpfs\n${mounts}`}StateDirectory=profinet-io-${interfaceName}
AmbientCapabilities=${CAPABILITIES}
CapabilityBoundingSet=${CAPABILITIES}
NoNewPrivileges=yes

[Install]
WantedBy=multi-user.target
`;
}
