type Same<A, B> = 0 extends 1 & B ? false : [A, B] extends [B, A] ? true : false;

/** `exactly<T>()(value, true)` compiles only if the value's type is T: not wider, narrower or any. */
export declare function exactly<Wanted>(): <Found>(value: Found, same: Same<Wanted, Found>) => void;
