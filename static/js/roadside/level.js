// A level being typed. The point places itself: 674 is 67.4, and 1012 is 101.2.

export class TypedLevel {
  digits = "";

  constructor([lowest, highest]) {
    this.lowest = lowest;
    this.highest = highest;
  }

  get #wholePlaces() {
    return this.digits.startsWith("1") ? 3 : 2;
  }

  get text() {
    const padded = this.digits.padEnd(this.#wholePlaces + 1, "_");
    return `${padded.slice(0, -1)}.${padded.at(-1)}`;
  }

  get value() {
    return Number(this.digits) / 10;
  }

  set value(level) {
    this.digits = level === null ? "" : String(Math.round(level * 10));
  }

  get complete() {
    return this.digits.length > this.#wholePlaces;
  }

  // Why it cannot be saved, or "". Two digits are never taken as whole decibels: a tap may have been missed.
  get fault() {
    if (!this.digits) return "Type the level first.";
    if (this.digits.length < this.#wholePlaces) return "Type the rest of the level: 674 for 67.4.";
    if (this.digits.length === this.#wholePlaces) return `Type the tenths too: ${this.digits}0 for ${this.digits}.0.`;
    const possible = this.value >= this.lowest && this.value <= this.highest;
    return possible ? "" : `${this.text} is not a passby’s level. It must be from ${this.lowest} to ${this.highest} dB.`;
  }

  // Returns why the digit was not taken, or "".
  type(digit) {
    if (this.complete) return `${this.text} is complete. Save it or delete it.`;
    this.digits += digit;
    return "";
  }

  backspace() {
    this.digits = this.digits.slice(0, -1);
  }
}
