const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const VALUES = Uint8Array.from({ length: 128 }, (_, code) => DIGITS.indexOf(String.fromCharCode(code)));
const BITS = new DataView(new ArrayBuffer(8));

/** Reads what a `film::Tape` wrote, in the same order. */
export class TapeReader {
  #text;
  #at = 0;

  /** @param {string} text */
  constructor(text) {
    this.#text = text;
  }

  get done() {
    return this.#at >= this.#text.length;
  }

  whole() {
    let value = 0;
    for (let weight = 1; ; weight *= 32) {
      const digit = this.#digit();
      value += (digit & 31) * weight;
      if (digit < 32) return value;
    }
  }

  number() {
    const code = this.whole();
    if (code > 0) return code % 2 === 1 ? (code - 1) / 2 : -code / 2;
    let low = 0;
    for (let shift = 0; shift < 30; shift += 6) low |= this.#digit() << shift;
    const middle = this.#digit();
    let high = middle >> 2;
    for (let shift = 4; shift < 32; shift += 6) high |= this.#digit() << shift;
    BITS.setInt32(0, high);
    BITS.setInt32(4, low | (middle << 30));
    return BITS.getFloat64(0);
  }

  #digit() {
    if (this.done) throw new RangeError("the film is cut short");
    return VALUES[this.#text.charCodeAt(this.#at++)];
  }
}
