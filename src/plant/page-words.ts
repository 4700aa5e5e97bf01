// Messages advise a flag or a command. Whoever reads them on the page has no terminal.

const REWORDINGS: [advice: RegExp, instead: string][] = [
  [/\. (Add one of: --|Without a name: |`profinet info`|Or give this controller an address).*/s, ""],
  [/Give it with --gsdml$/, "Add that file"],
  [/\. No given file is for it .*/, ". None of the added files is for it"],
  [/ with: profinet set-(name|ip)$/, " under Network"],
  [/\. Let --borrow-ip or --auto .*/, ""],
  [/, and: ip link set \S+ up/, ", and that the interface is switched on"],
  [/; this names it: sudo ss -ulpn/, ""],
];

export const forPage = (message: string): string =>
  REWORDINGS.reduce((text, [advice, instead]) => text.replace(advice, instead), message);
