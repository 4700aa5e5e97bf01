/** For running system tools such as `ip`, which are often outside an ordinary user's PATH. */
export function systemPath(): string {
  return `${process.env.PATH}:/usr/sbin:/sbin`;
}
