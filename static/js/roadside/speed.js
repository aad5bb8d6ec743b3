// A speed being typed, as a whole number in the jurisdiction's unit. Entries hold it in mph.

export function speedText(mph, { symbol, factor }) {
  return mph ? `${Math.round(mph * factor)} ${symbol}` : "";
}

export class TypedSpeed {
  digits = "";

  constructor(unit) {
    this.unit = unit;
  }

  get text() {
    return this.digits || "__";
  }

  get value() {
    return this.digits ? Number(this.digits) / this.unit.factor : null;
  }

  set value(mph) {
    this.digits = mph ? String(Math.round(mph * this.unit.factor)) : "";
  }

  // Returns why the digit was not taken, or "".
  type(digit) {
    const speed = Number(this.digits + digit);
    if (!speed || speed / this.unit.factor > this.unit.fastest) return `${speed} ${this.unit.symbol} is not a passby’s speed.`;
    this.digits += digit;
    return "";
  }

  backspace() {
    this.digits = this.digits.slice(0, -1);
  }
}
