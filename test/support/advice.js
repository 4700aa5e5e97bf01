/** A flag or a command, which is of no use to somebody at the page. */
export const TERMINAL_ADVICE = /(?<![\w-])--[a-z]|\bprofinet [a-z]|\bsudo |\bip (link|address|route) /;
